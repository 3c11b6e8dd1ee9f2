"""Design in real Chromium, and what becomes of a page whose server goes away."""

import json
import re
import signal
from urllib.parse import urlsplit

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from sapg_core import load_problem
from sapg_core.cli import main
from tests.browsing import Tab, sapg_serve
from tests.cases import TEN_BAR_OPTIMUM, ten_bar_files

pytestmark = pytest.mark.browser


def pick(tab, label, option):
    tab.page.get_by_label(label, exact=True).select_option(option)


def place(tab, tool, row, start, end=None):
    tab.use(tool)
    tab.drag(start, end)
    expect(tab.box(f"{row}: x")).to_be_visible()


def checked(tab, folder):
    """The downloaded design's problem, once the command line has agreed with the page."""
    tab.press("Size and check →")
    expect(tab.page.locator(".verdict")).to_contain_text("It passes every check.")
    (path := folder / "design.json").write_bytes(tab.download("JSON"))
    outcome = CliRunner().invoke(main, ["analyze", str(path), "--json"])
    report = json.loads(outcome.stdout)
    assert outcome.exit_code == 0 and report["verdict"]["text"].startswith("It passes every check.")
    expect(tab.page.locator(".verdict")).to_contain_text(report["verdict"]["text"])
    expect(tab.page.locator(".report")).to_contain_text(f"{report['mass']:,.3g} kg")
    return load_problem(path), report


def test_a_wall_bracket_from_nothing(visit, tmp_path):
    tab = visit("?iterations=5")
    tab.press("Design")
    pick(tab, "Start from", "drawn")
    expect(tab.messages.last).to_contain_text("still needs")
    expect(tab.page.get_by_role("button", name="Optimise →")).to_be_disabled()
    expect(tab.page.get_by_text("mu0").locator("visible=true")).to_have_count(0)
    pick(tab, "Units", "mm, N")
    tab.type("Width (mm)", 600)
    tab.type("Height (mm)", 400)
    expect(tab.box("Corners")).to_have_value("0 0; 600 0; 600 400; 0 400")
    pick(tab, "Material", "aluminium")
    place(tab, "Pin", "Support 1", (0, 0), (0, 0.4))
    place(tab, "Load", "Load 1", (0.6, 0.4))
    tab.type("Load 1: Fy", "-5 kN")
    expect(tab.box("Load 1: Fy")).to_have_value("-5,000")
    place(tab, "Hole", "Load 1", (0.1, 0.25), (0.2, 0.3))
    expect(tab.box("Corners")).to_have_value(re.compile("100 250"))
    tab.page.keyboard.press("Control+z")
    expect(tab.box("Corners")).not_to_have_value(re.compile("100 250"))

    tab.press("Optimise →")
    expect(tab.page.get_by_text("Proven: no truss")).to_be_visible()
    tab.page.get_by_role("slider", name="From the optimum").press("End")
    expect(tab.page).to_have_url(re.compile("members=2"))
    problem, report = checked(tab, tmp_path)
    assert len(problem.truss.bars) == 2 and problem.units["length"].symbol == "mm"
    tie = 5000 * 0.6 / 0.4 / 140e6 * 0.6 * 2700
    assert 2 * tie < report["mass"] < 4.5 * tie  # most of it is the strut


@pytest.mark.filterwarnings("ignore:Part of load case")  # the deck load ends on the supports
def test_a_footbridge_with_a_deck_load_and_wind(visit, tmp_path):
    tab = visit("?workspace=design&example=drawn")
    tab.type("Width (m)", 12)
    tab.type("Height (m)", 2)
    tab.type("Spacing (m)", 2)
    expect(tab.box("Corners")).to_have_value("0 0; 12 0; 12 2; 0 2")
    place(tab, "Pin", "Support 1", (0, 0))
    place(tab, "Roller", "Support 2", (12, 0))
    place(tab, "Load", "Load 1", (0, 0), (12, 0))
    tab.type("Load 1: Fy", -5)
    place(tab, "Load", "Load 2", (6, 2))
    pick(tab, "Load 2: acts", "either way")
    tab.type("Load 2: Fx", 8)
    tab.type("Load 2: Fy", 0)
    expect(tab.page.locator(".picture").get_by_text("8 kN", exact=True)).to_be_visible()
    tab.press("Optimise →")
    problem, report = checked(tab, tmp_path)
    [case] = problem.load_cases
    assert sum(force[1] for force in case.steady.values()) == pytest.approx(-60e3)
    assert abs(case.forces).max() == 8e3
    expect(tab.page.get_by_text("-8 to 8 kN", exact=True)).to_be_visible()
    tab.page.locator(".picture .bar").first.hover(force=True)
    expect(tab.page.locator(".main .tip")).to_contain_text("utilisation")

    shared = visit("?" + urlsplit(tab.page.url).query)
    expect(shared.page.locator(".report")).to_contain_text(f"{report['mass']:,.3g} kg")
    shared.press("Learn")
    assert shared.finished("Auto") > 0 and shared.data("supports", "x") == [0, 12]


def test_a_column_that_is_not_understood_is_named_on_the_page(visit):
    tab = visit("?workspace=design")
    tab.upload(ten_bar_files(loads="node,Last [kN],acts\nE,-40,steady\n"))
    expect(tab.messages.last).to_contain_text("no header with the columns")
    tab.press("How it was read")
    tab.box("Say what a file, column, setting or layer is").fill("Last [kN]=fy")
    tab.page.keyboard.press("Tab")
    expect(tab.page.locator(".account")).to_contain_text(re.compile(r"column fy \[kN\] +fy, in kN"))
    expect(tab.box("Load 1: Fy")).to_have_value("-40")


def test_an_upload_and_its_edits_outlive_the_server_which_ctrl_c_ends_at_once(browser):
    with sapg_serve() as (address, server):
        tab = Tab(browser, address + "?iterations=5")
        tab.finished()
        tab.upload(ten_bar_files())
        tab.finished("Auto")
        tab.type("Volume", 2 * float(tab.box("Volume").input_value()))
        tab.type("Iterations", 100_000)
        tab.open("Sweeps")
        tab.press("Start the sweep")
        expect(tab.page.get_by_text("0 of 49")).to_be_visible()
        server.send_signal(signal.SIGINT)
        server.wait(30)
        expect(tab.page.get_by_text("The server cannot be reached")).to_be_visible()
    with sapg_serve(port=urlsplit(address).port):
        expect(tab.page.get_by_text("The server cannot be reached")).to_have_count(0)
        expect(tab.box("Iterations")).to_have_value("100,000")
        assert tab.finished("Auto") == pytest.approx(TEN_BAR_OPTIMUM / 2, rel=1e-3)
        asked = []
        tab.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
        tab.press("Stop")
        tab.page.reload()
        assert asked == ["beforeunload"]
        tab.page.close()


def test_the_factor_of_safety_and_the_braces_reach_the_design(visit, tmp_path):
    tab = visit("?workspace=design&example=drawn")
    tab.type("Spacing (m)", 1.5)
    place(tab, "Pin", "Support 1", (0, 0), (0, 3))
    place(tab, "Load", "Load 1", (6, 0))
    place(tab, "Brace", "Brace 1", (6, 0))
    expect(tab.page.locator(".picture .brace")).to_have_count(1)
    tab.type("Factor of safety", 2)
    tab.press("Optimise →")
    problem, report = checked(tab, tmp_path)
    assert report["verdict"]["text"].endswith("The factor of safety is 2.") and problem.checks.tension == 235e6
    assert problem.truss.nodes[list(problem.braced)].tolist() == [[6, 0]]
    expect(tab.page.locator(".picture .brace")).to_have_count(1)

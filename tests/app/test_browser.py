"""The dashboard in real Chromium, against `panel serve app`."""

import io
import json
import re

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sapg_app.limits import MAX_UPLOAD_BYTES
from sapg_core import example, load_ellipse, read_problem, solve, verify
from tests.browsing import wait_until
from tests.cases import TEN_BAR, TEN_BAR_OPTIMUM, ten_bar_files

pytestmark = pytest.mark.browser

QUICK = "?iterations=60&animate=false"
AUTO = "?methods=auto&animate=false"


def test_the_paper_runs_without_a_click_and_fits_the_screen(visit):
    tab, seen = visit(), set()
    wait_until(lambda: seen.add(tab.row()[2]) or "4,000" in seen)
    assert len(seen) > 5
    assert tab.finished() == pytest.approx(9.3985414, rel=1e-5) and tab.finished("S-PG") > 9.8
    assert len(tab.data("bars", "area")) == 6
    assert tab.curve("error", "S-APG")[-1] < 1e-4 < 1e-2 < tab.curve("error", "S-PG")[-1]
    expect(tab.page.get_by_text("f* = 9.3982")).to_be_visible()
    for part in (*map(tab.box, ("mu0", "Lipschitz", "Volume", "axis a", "axis b", "Tilt")), tab.status):
        expect(part).to_be_in_viewport(ratio=1)
    tab.click_at(1.25, 0.5)
    expect(tab.page.get_by_text("1 – 12")).to_be_visible()  # the hover names the bar
    for canvas in tab.page.locator("canvas").all():
        expect(canvas).to_be_in_viewport(ratio=1)


def test_each_control_changes_the_result_and_two_tabs_are_independent(visit):
    tab, other = visit(QUICK), visit(QUICK)
    value = untouched = tab.finished()
    changes = {"mu0": 3, "Lipschitz": "2e6", "Volume": 0.2, "axis a": 6e4, "axis b": 1.2e5, "Tilt": 25}
    for label, typed in changes.items():
        tab.type(label, typed)
        value = tab.finished(unlike=value)
    problem = example("paper").replace(volume_limit=0.2, load_cases=load_ellipse(12, 6e4, 1.2e5, 25))
    assert value == pytest.approx(solve(problem, "sapg", mu0=3, L=2e6, iterations=60).objective, rel=1e-6)
    tab.page.get_by_role("slider", name="mu0").press("End")
    expect(tab.box("mu0")).to_have_value("1,000")
    tab.finished(unlike=value)
    assert other.finished() == untouched

    tab.type("mu0", "lots")
    expect(tab.page.get_by_text("Give a number above zero")).to_be_visible()
    tab.type("Volume", "1e-9")
    expect(tab.messages.get_by_text("Raise volume_limit")).to_be_visible()
    assert tab.curve("error", "S-APG") == []


def test_a_run_that_blows_up_names_its_control_and_one_click_mends_it(visit):
    tab = visit(QUICK + "&tilt=45&step=1e-6")
    expect(tab.status).to_contain_text("Lower Subgradient step")
    tab.press("Mend")
    expect(tab.page).not_to_have_url(re.compile("step="))
    wait_until(lambda: tab.row("Subgradient")[-1].startswith("iteration limit"))


def test_editing_undo_and_the_link(visit):
    tab = visit(AUTO)
    values = [tab.finished("Auto")]
    for tool, x, y in (("Pin", 0, 0), ("Load", 4, 2), ("Shape", 4.5, 1.7), ("Move", 3, 2)):
        tab.press(tool)
        tab.click_at(x, y)
        values.append(tab.finished("Auto", unlike=values[-1]))
    assert len(tab.data("supports", "x")) == 4
    assert float(tab.box("Tilt").input_value()) == pytest.approx(-31, abs=2)
    shared = visit("?" + tab.page.url.partition("?")[2])
    assert shared.finished("Auto") == values[-1]

    tab.click_at(2, 0)
    expect(tab.messages.get_by_text("Node 2 is pinned")).to_be_visible()
    assert tab.data("marked", "x") == [2] and tab.finished("Auto") == values[-1]
    tab.press("Undo")
    assert tab.finished("Auto", unlike=values[-1]) == values[-2]
    tab.press("Redo")
    assert tab.finished("Auto", unlike=values[-2]) == values[-1]


def test_the_controls_and_the_optimum_follow_the_example(visit):
    tab = visit(QUICK)
    tab.finished()
    tab.choose(0, "Bridge")
    expect(tab.page.get_by_text("f* = 3,177.5")).to_be_visible()
    expect(tab.menu(1).locator("option:checked")).to_have_text("1: lorry at 6 m")
    tab.choose(1, "2: lorry at 12 m")
    expect(tab.page).to_have_url(re.compile("case=1"))
    tab.choose(0, "3D tower")  # from several load cases to one
    expect(tab.page.get_by_text("f* = 184.4")).to_be_visible()
    expect(tab.box("axis a")).to_have_value("0")


def test_building_from_nothing(visit):
    tab = visit(AUTO)
    tab.finished("Auto")
    tab.press("Clear")
    expect(tab.messages).to_contain_text("still needs supports")
    expect(tab.page).to_have_url(re.compile("unfinished"))
    tab = visit("?" + tab.page.url.partition("?")[2])
    expect(tab.messages).to_contain_text("still needs supports")
    for name, words in (
        ("Compare", "74 bars of equal area"),
        ("Inside", "Top eigenvalues"),
        ("Robustness", "Complete the problem first"),
        ("Bars and files", "when the run pauses"),
        ("Optimise", "The ground structure"),  # clicks must still work after the return
    ):
        tab.open(name)
        expect(tab.page.get_by_text(words).first).to_be_visible()
    for tool, x, y in (("Load", 2, 2), ("Pin", 1, 0), ("Pin", 3, 0)):
        tab.press(tool)
        tab.click_at(x, y)
    assert tab.finished("Auto") > 9.398 and tab.data("supports", "x") == [1, 3]


def test_a_bad_link_is_reported_and_the_rest_applies(visit):
    tab = visit(AUTO + "&mu0=<b>x</b>&volume_limit=0.2")
    assert tab.finished("Auto") == pytest.approx(9.398255 / 2, rel=2e-4)
    expect(tab.messages.get_by_text("mu0=<b>x</b>")).to_be_visible()


def test_uploads_and_downloads(visit, tmp_path):
    tab, markup = visit(QUICK), "<img src=x onerror=alert(1)>"
    paper = tab.finished()
    for files, words in (
        ({f"{markup}.json": b"{"}, f"{markup}.json: Line 1"),
        (ten_bar_files(supports="node,fixed\nA,xy\n"), "too few supports"),
        ({"big.json": b" " * (2 * MAX_UPLOAD_BYTES)}, "too large"),
    ):
        tab.upload(files)
        expect(tab.messages.get_by_text(words)).to_be_visible()
        assert tab.finished() == paper
        assert tab.messages.locator("circle[r='16']").count() == 5 * (words == "too few supports")
    renamed = {f"{name}.csv": re.sub(r"\bA\b|wind", markup, text).encode("utf-16") for name, text in TEN_BAR.items()}
    tab.upload(renamed)
    assert tab.finished("Auto") == pytest.approx(TEN_BAR_OPTIMUM, rel=1e-4)

    tab.open("Bars and files")
    expect(tab.page.locator(".listing td").get_by_text(markup).first).to_be_visible()
    tab.page.get_by_text("Length", exact=True).click()
    expect(tab.page.locator(".listing td:nth-child(4)").first).to_have_text("3")
    assert tab.page.locator("img[src=x]").count() == 0
    (tmp_path / "r.json").write_bytes(tab.download("JSON"))
    assert verify(tmp_path / "r.json").gap <= 1e-4
    assert len(pd.read_csv(io.BytesIO(tab.download("CSV")))) == 10
    assert read_problem({"r.xlsx": tab.download("XLSX")}).truss.labels[0] == markup
    assert b"<svg" in tab.download("SVG") and b"ENTITIES" in tab.download("DXF")
    tab.press("Share")
    assert json.loads(tab.download("Problem file"))["labels"][0] == markup


def test_stepping_replay_and_pinning(visit):
    tab = visit("?iterations=60")
    final = tab.finished()
    tab.page.get_by_role("slider", name="Replay").press("Home")
    expect(tab.status).to_contain_text("replay")
    assert tab.row()[0] == "67.79228" and len(tab.data("bars", "area")) == 74
    assert tab.page.evaluate("Bokeh.documents[0].get_model_by_name('cursor').visible")
    tab.page.get_by_role("slider", name="Replay").press("End")
    assert tab.finished() == final
    tab.press("Pin this run")
    for k in "012":
        tab.press("Step")
        wait_until(lambda k=k: tab.row()[2::2] == [k, "paused"])
    expect(tab.page.get_by_role("button", name="Clear pins")).to_be_visible()
    tab.press("Run")
    assert tab.finished() == final


def test_every_view_draws_in_the_dark_on_a_tablet(visit):
    tab = visit(QUICK + "&example=tower&theme=dark", size=(820, 1180))
    tab.finished("Auto")
    before = tab.data("bars", "x0")
    tab.type("Turn", 80)
    wait_until(lambda: tab.data("bars", "x0") != before)
    for name, words in (
        ("Compare", "340 bars of equal area"),
        ("Inside", "has to stop"),
        ("Theory", "times the error"),
        ("Robustness", "times as soft"),
        ("Optimise", "Auto at iteration"),
    ):
        tab.open(name)
        expect(tab.page.get_by_text(words)).to_be_visible()
    assert tab.page.url.endswith("theme=dark")
    tab.page.get_by_label("Toggle theme").click()
    expect(tab.page).not_to_have_url(re.compile("theme"))


def test_sweeps_fill_in_load_a_cell_cancel_and_download(visit):
    tab = visit(QUICK)
    value = tab.finished()
    tab.open("Sweeps")
    tab.type("Values per axis", 3)
    tab.press("Start the sweep")
    expect(tab.page.get_by_text("9 of 9 runs")).to_be_visible()
    tab.click_at(1e3, 1e8, plot="sweep")
    expect(tab.box("Lipschitz")).to_have_value("1e8")
    table = pd.read_csv(io.BytesIO(tab.download("Table")))
    assert tab.finished(unlike=value) == pytest.approx(table.objective.iloc[-1], rel=1e-6)
    tab.type("Iterations", 100_000)
    tab.press("Start the sweep")
    tab.press("Cancel")
    expect(tab.page.get_by_text("Stopped after")).to_be_visible()
    tab.press("Stop")
    for kind, words in (("Volume limit", "3 of 3 runs"), ("Ellipse", "9 of 9 runs")):
        tab.press(kind)
        tab.press("Start the sweep")
        expect(tab.page.get_by_text(words)).to_be_visible()


def test_the_tour_moves_by_the_arrow_keys_and_each_scene_is_a_link(visit):
    tab = visit(QUICK)
    tab.finished()
    tab.press("Take the tour")
    expect(tab.page.locator(".tour")).to_contain_text("1 of 9.")
    for key in ["ArrowRight"] * 7 + ["ArrowLeft"] * 3:  # without waiting for any scene
        tab.page.keyboard.press(key)
    expect(tab.page.locator(".tour")).to_contain_text("5 of 9.")
    expect(tab.page.locator(".algorithm")).to_contain_text("So z is projected")
    tab = visit("?tour=4")
    expect(tab.page.get_by_text("steps out of the set, to where f does not exist")).to_be_visible()
    assert min(tab.data("plane exit", "x") + tab.data("plane exit", "y")) < 0
    tab.press("Leave the tour")
    expect(tab.page).not_to_have_url(re.compile("tour"))
    tab.page.get_by_role("checkbox", name="S-APG").last.check()
    tab.press("Next line")
    expect(tab.page.locator(".algorithm")).to_contain_text("z takes a long step")
    tab.click_at(1.0, 0.5, plot="plane")
    wait_until(lambda: tab.data("plane paths", "xs")[0][0] == pytest.approx(1, abs=0.05))


def test_the_start_follows_a_drag_and_play_runs_to_the_end(visit):
    tab = visit("?tab=steps&iterations=1")
    grip, goal = tab.pixel_at(0.8, 0.25, "plane"), tab.pixel_at(0.5, 1.2, "plane")
    tab.page.mouse.move(*grip)
    tab.page.mouse.down()
    tab.page.mouse.move(*goal, steps=5)
    wait_until(lambda: tab.data("plane paths", "ys")[0][0] == pytest.approx(1.2, abs=0.05))
    tab.page.mouse.up()
    tab.type("Iteration k", 150)
    tab.press("Play")
    expect(tab.box("Iteration k")).to_have_value("199")
    expect(tab.page.get_by_role("button", name="Play")).to_be_visible()
    assert tab.curve("plane error", "S-APG")[-1] < 0.01


def test_one_iteration_shows_on_the_log_charts(visit):
    tab = visit("?iterations=1")
    tab.finished()
    wait_until(lambda: tab.data("error points", "x") == [1, 1, 1])
    tab.open("Inside")
    wait_until(lambda: tab.data("mu points", "y") == pytest.approx([1 / 2, 1 / 2**0.5]))


@pytest.mark.parametrize("theme", ["default", "dark"])
def test_axe_finds_nothing_serious_on_any_tab(visit, theme):
    tab = visit(f"{QUICK}&theme={theme}")
    tab.finished()
    for fold in ("More loads", "More settings", "Picture", "Share"):
        tab.press(fold)
    tab.type("mu0", "lots")
    for name, words in (
        ("Optimise", "Give a number"),
        ("Compare", "74 bars of equal area"),
        ("Inside", "Top eigenvalues"),
        ("Step by step", "Grey contours"),
        ("Theory", "times the error"),
        ("Robustness", "times as soft"),
        ("Bars and files", "Buckling ratio"),
        ("Sweeps", "Start the sweep to fill"),
        ("Design", "drag along an edge"),
    ):
        (tab.press if name == "Design" else tab.open)(name)
        expect(tab.page.get_by_text(words)).to_be_visible()
        found = Axe().run(tab.page).response["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        assert [(name, fault["id"], fault["nodes"][0]["html"]) for fault in serious] == []

"""One's own truss in real Chromium: kinds, members by hand, the three choices and the report."""

import json
import re

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import sapg_core as sapg
from sapg_core.cli import main
from tests.app.test_design_page import pick, place
from tests.browsing import wait_until
from tests.cases import weak_warren

pytestmark = [pytest.mark.browser, pytest.mark.filterwarnings("ignore:Part of load case")]

# Pairs of texts that overlap, as the browser lays them out.
_OVERPRINTS = """(svg) => {
    const texts = [...svg.querySelectorAll("text")]
    const inside = (text, point) => {
        const [box, at] = [text.getBBox(), point.matrixTransform(text.getScreenCTM().inverse())]
        return at.x > box.x && at.x < box.x + box.width && Math.abs(at.y - box.y - box.height / 2) < box.height / 3
    }
    const middleLine = (text, box = text.getBBox()) => [0.05, 0.25, 0.5, 0.75, 0.95].map((way) =>
        new DOMPoint(box.x + way * box.width, box.y + box.height / 2).matrixTransform(text.getScreenCTM()))
    return texts.flatMap((one) => texts
        .filter((other) => other !== one && middleLine(one).some((point) => inside(other, point)))
        .map((other) => [one.textContent, other.textContent]))
}"""


def red_members(tab):
    return tab.page.locator('.main .bar[stroke="#D7191C"]')


def test_a_roof_goes_from_an_empty_page_to_its_report_in_eleven_actions(visit, browser, tmp_path):
    tab = visit("?example=drawn")
    tab.press("Design")
    pick(tab, "Start from", "kind: roof")
    for label, value in {
        "Span": 20,
        "Rise": 4,
        "Panels": 10,
        "Dead load": 1.5,
        "Snow (kN/m)": 4,
        "Wind suction": 2,
    }.items():
        tab.type(label, value)
    expect(tab.page.locator(".main .load").filter(has_text="2 kN/m")).to_have_count(2)
    assert tab.page.locator(".main .picture svg").evaluate(_OVERPRINTS) == []
    tab.press("Find a better one →")
    expect(tab.page.locator(".beside")).to_contain_text("Yours")
    expect(tab.page.locator(".verdict.passes")).to_be_visible()
    report = tab.download("Report").decode()

    (path := tmp_path / "roof.json").write_bytes(tab.download("JSON"))
    roof = sapg.load_problem(path)
    analysis, (x, y) = sapg.analyze(roof), roof.truss.nodes.T
    assert analysis.verdict.passes and analysis.broken_rules == [] and len(roof.truss.bars) <= 41
    assert np.all(y <= 4 - 0.4 * abs(x - 10) + 1e-6) and np.isclose(y, 4 - 0.4 * abs(x - 10)).sum() >= 11
    assert sorted(x) == pytest.approx(sorted(20 - x)) and len(set(roof.sections)) <= 5
    assert sum(force[1] for force in roof.load_cases[1].steady.values()) == pytest.approx(-80e3)

    page = browser.contexts[0].new_page()
    page.set_content(tab.download("SVG").decode())
    assert page.locator("svg").first.evaluate(_OVERPRINTS) == []
    page.set_viewport_size({"width": 680, "height": 900})  # what A4 leaves between its margins
    page.emulate_media(media="print")
    page.set_content(report)
    expect(page.locator(".member")).to_have_count(len(roof.truss.bars))
    assert page.locator("svg").first.evaluate(_OVERPRINTS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    page.close()


def test_an_upload_that_fails_is_red_until_its_sections_are_changed_by_hand(visit, tmp_path):
    sapg.save_problem(weak_warren(), path := tmp_path / "warren.json")
    truth = json.loads(CliRunner().invoke(main, ["analyze", str(path), "--json"]).stdout)
    tab = visit("?workspace=design")
    tab.upload({path.name: path.read_bytes()})
    expect(tab.page.locator(".verdict.fails")).to_contain_text(truth["verdict"]["text"])
    expect(tab.page.locator(".report")).to_contain_text(f"{truth['mass']:.3g} kg")
    expect(tab.page.locator(".whose")).to_have_text("Your truss, as it is")
    expect(red_members(tab)).to_have_count(3)
    tab.drag((6, 1.5))
    pick(tab, "Section", "CHS 88.9 x 4")
    expect(tab.page.locator(".verdict.passes")).to_be_visible()
    expect(red_members(tab)).to_have_count(0)
    (path := tmp_path / "mended.json").write_bytes(tab.download("JSON"))
    mended = sapg.load_problem(path)
    assert sapg.analyze(mended).verdict.passes
    assert mended.sections == tuple(name.replace("33.7 x 2.6", "88.9 x 4") for name in weak_warren().sections)


def test_a_truss_is_drawn_moved_and_erased_and_back_keeps_it(visit):
    tab = visit("?workspace=design&example=drawn")
    bars, page = tab.page.locator(".main .bar"), tab.page
    place(tab, "Pin", "Support 1", (0, 0))
    place(tab, "Roller", "Support 2", (6, 0))
    place(tab, "Load", "Load 1", (3, 3))
    tab.use("Member")
    tab.drag((0, 0), (3, 3))
    expect(bars).to_have_count(2)
    expect(page.locator(".moving")).to_have_count(1)
    tab.drag((0, 0), (6, 0))
    expect(page.locator(".verdict")).to_be_visible()
    tab.use("Move")
    tab.drag((3, 3), (3, 2))
    expect(tab.box("Load 1: y")).to_have_value("2")

    tab.press("Check mine →")
    expect(page.get_by_role("button", name="Check and export")).to_be_focused()
    expect(page).to_have_url(re.compile("stage=check"))
    tab.use("Erase")
    tab.drag((3, 0))
    expect(bars).to_have_count(2)
    page.go_back()
    expect(tab.box("Load 1: y")).to_have_value("2")
    expect(page.locator(".moving")).to_have_count(1)


def test_combinations_and_rules_on_the_page_reach_the_check(visit, tmp_path):
    tab = visit("?workspace=design")
    pick(tab, "Start from", "kind: bracket")
    expect(tab.page.locator(".verdict.passes")).to_be_visible()
    tab.type("Combination 2: Live", 40)
    expect(tab.page.locator(".verdict.fails")).to_contain_text("under '40 Live'")
    expect(tab.page.get_by_label("Combine the cases by")).to_have_value("own")
    tab.press("Rules for a design")
    tab.type("Least angle", 45)
    tab.press("Check mine →")
    expect(tab.page.locator(".warning").filter(has_text="the limit is 45")).to_be_visible()
    tab.type("Deflection", "L/500")
    expect(tab.page.get_by_text("The deflection limit is L/500")).to_be_visible()
    assert b"the limit is 45" in tab.download("Report")


def test_the_tour_ends_with_two_modes_that_meet_and_move(visit):
    tab = visit("?tour=9")
    before = tab.finished("Adaptive")
    first, second = (line[-1] for line in tab.data("frequencies", "ys")[:2])
    assert first == pytest.approx(118.648, rel=1e-3) and second == pytest.approx(first, rel=2e-3)
    shape = tab.page.locator(".vibration .swinging").first
    width = shape.evaluate("(path) => path.getBBox().width + path.getTotalLength()")
    wait_until(lambda: shape.evaluate("(path) => path.getBBox().width + path.getTotalLength()") != width)
    tab.type("Added mass", 8000)
    assert tab.finished("Adaptive", unlike=before) > 3 * before
    for name in ("Compare", "Inside", "Robustness"):
        tab.open(name)
    expect(tab.page.get_by_text("the goal here is the frequency")).to_be_visible()

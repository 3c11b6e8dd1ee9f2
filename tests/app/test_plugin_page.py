"""One file's method and problem on the page, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

import sapg_core as sapg
from tests.browsing import Tab, sapg_serve, serve_app, wait_until
from tests.lab import LAB, place

pytestmark = pytest.mark.browser

QUICK = "iterations=40&animate=false"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with log.open("w") as stream, serve_app("--args", "--with", LAB, stderr=stream) as (address, _):
        yield address, log


def solved(problem, **settings):
    return pytest.approx(sapg.solve(problem, "damped", iterations=40, **settings).objective, rel=1e-6)


def test_their_sliders_rerun_the_race_and_the_link_restores_it(lab, visit):
    tab = visit(f"?example=circle&points=50&methods=damped,adaptive&{QUICK}")
    value = tab.finished("damped")
    assert value == solved("circle", points=50) and len(tab.curve("error", "damped")) > 30
    expect(tab.page.get_by_text("Normalised steps that shrink.").first).to_be_visible()
    expect(tab.page.get_by_role("tab")).to_have_text(["Optimise", "Inside", "Step by step", "Theory", "Sweeps"])
    expect(tab.page.get_by_role("button", name="Design")).to_be_hidden()
    for name, key, shown in (("pace", "End", "10"), ("points", "Home", "3")):
        tab.page.get_by_role("slider", name=name).press(key)
        expect(tab.box(name)).to_have_value(shown)
        value = tab.finished("damped", unlike=value)
    assert value == solved("circle", points=3, pace=10)
    drawn = "[...Bokeh.documents[0].all_models].some(m => m.data?.x?.length == 3 && m.data.x[0] == 1.3)"
    wait_until(lambda: tab.page.evaluate(drawn))
    expect(tab.page).to_have_url(re.compile("points=3&pace=10"))
    assert visit("?" + tab.page.url.partition("?")[2]).finished("damped") == value


def test_a_method_joins_the_papers_race_and_a_mistake_ends_its_curve_alone(lab, visit):
    tab = visit(f"?{QUICK}")
    paper = tab.finished()
    for name in ("damped", "faulty"):
        tab.page.get_by_role("checkbox", name=name).check()
        expect(tab.status).to_contain_text(name)
    expect(tab.status).to_contain_text(f"{place('raises')} raised IndexError at step 7")
    assert (tab.finished("damped"), tab.finished()) == (solved("paper"), paper)
    wait_until(lambda: len(tab.curve("error", "faulty")) == 6)
    tab.choose(0, "valley")
    expect(tab.page.get_by_text("the entries of x")).to_be_visible()
    tab.choose(0, "The paper's truss")
    assert tab.finished(unlike=-2) == paper


def test_sapg_serve_takes_the_file_too_and_sweeps_its_settings(lab, browser):
    with sapg_serve("--with", LAB) as (address, _):
        tab = Tab(browser, f"{address}?example=circle&methods=damped&tab=sweeps&{QUICK}")
        assert tab.finished("damped") == solved("circle")
        tab.type("Values per axis", 2)
        tab.page.get_by_role("combobox", name="Up").select_option(label="Nothing")
        tab.press("Start the sweep")
        expect(tab.page.get_by_text("2 of 2 runs")).to_be_visible()
        tab.click_at(10, 5, plot="sweep")
        expect(tab.box("pace")).to_have_value("10")
        assert tab.faults == []
        tab.page.close()

"""Registered methods and problems in the dashboard's models and widgets, without a browser."""

import ast
from dataclasses import dataclass

import numpy as np
import panel as pn
import pytest

import sapg_core as sapg
from sapg_app import RaceModel, TrussModel, views
from sapg_app.race import sweeps
from sapg_app.race.runs import LeastSeen
from sapg_core import InputError, optimize
from tests.browsing import ROOT
from tests.lab import LAB, place

LINK = "example=circle&points=50&pace=0.3&iterations=40&methods=damped,adaptive"


@pytest.mark.parametrize("kind", [RaceModel, TrussModel])
def test_a_link_a_keyword_and_an_attribute_give_what_solve_gives(lab, kind):
    linked, assigned = kind(), kind("circle", iterations=40, methods=["damped", "adaptive"])
    assert linked.follow(LINK) == []
    assigned.points, assigned.settings["damped"].pace = 50, 0.3
    given = kind(lab.Circle(points=50), pace=0.3, iterations=40, methods=["damped", "adaptive"])
    expected = sapg.solve("circle", "damped", points=50, pace=0.3, iterations=40).objective
    for model in (linked, assigned, given):
        assert model.run()["damped"].objective == expected and model.link == LINK and model.pace == 0.3
        assert model.optimum.tight and model.optimum.value == pytest.approx(1)


@pytest.mark.parametrize("example", ["paper", "circle", "valley", "arch"])
def test_every_declared_setting_comes_back_from_a_link_and_from_undo(lab, example):
    model = TrussModel(example=example, methods=["sapg", "spg", "damped", "faulty"])
    links = [model.link]
    for owner in (example, *model.methods):
        for name, setting in sapg.running.settings_of((sapg.running.METHODS | sapg.running.PROBLEMS)[owner]).items():
            value = getattr(model.settings[owner], name)
            other = setting.choices[-1] if setting.choices else not value if setting.kind is bool else 2 * value or 1
            setattr(model.settings[owner], name, other)
            copy = TrussModel()
            assert copy.follow(model.link) == [] and getattr(copy.settings[owner], name) == other
            links.append(model.link)
    for link in links[-2::-1]:
        model.undo()
        assert model.link.split("&shown")[0] == link.split("&shown")[0]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ("pace=2", "valley.pace or damped.pace"),
        ("size=1e9", "from 1 to 10000"),
        ("decay=slow", "root, harmonic"),
        ("tilt=3", "no such setting"),
        (f"with={LAB}", "no such setting"),
    ],
)
def test_a_bad_value_in_a_link_is_refused_with_the_choices(lab, bad, words):
    model = TrussModel()
    [fault] = model.follow(f"example=valley&methods=damped&{bad}&damped.pace=3")
    assert words in fault and model.link == "example=valley&damped.pace=3&methods=damped"


def test_neither_a_link_nor_an_upload_loads_code(registry):
    model = TrussModel()
    assert len(model.follow(f"with={LAB}&example={LAB}&methods=damped")) == 3
    model.upload({"my_lab.py": LAB.read_bytes()})
    assert model.error and "damped" not in sapg.running.METHODS


def test_a_plug_in_takes_no_name_from_a_released_link(registry):
    @sapg.register
    @dataclass(frozen=True)
    class Mine(sapg.Adaptive):
        name = "mine"
        step: float = sapg.setting(0.5, 0, 1)
        iterations: int = sapg.setting(3, 1, 9)

    model = TrussModel()
    assert model.follow("step=2e-6&iterations=7") == []
    assert (model.step, model.iterations, model.settings["mine"].step) == (2e-6, 7, 0.5)
    assert model.follow("methods=mine&step=0.25&mine.iterations=4") == []
    copy = TrussModel()
    assert copy.follow(model.link) == [] and (copy.step, copy.iterations) == (2e-6, 7)
    assert copy.run()["mine"].method == Mine(0.25, 4)


def test_the_papers_methods_fit_their_settings_until_one_is_set(lab):
    model = RaceModel("circle", methods=["sapg"], iterations=20)
    fitted = model.run()["sapg"].method
    assert fitted == sapg.suggest_settings("circle").sapg and (model.mu0, model.L) == (fitted.mu0, fitted.L)
    model.L = 2 * fitted.L
    assert model.run()["sapg"].method == sapg.SAPG(fitted.mu0, 2 * fitted.L)
    model.suggest()
    assert model.run()["sapg"].method == fitted


@pytest.mark.parametrize("fault", ["raises", "at once", "nan", "outside"])
@pytest.mark.parametrize("example", ["paper", "circle"])
def test_a_mistake_shows_in_its_own_row_and_every_view_draws(lab, example, fault):
    model = TrussModel(example=example, methods=["damped", "faulty"], shown="faulty", fault=fault, iterations=20)
    plain = ("Slider", "NumberSlider", "TheoryView", "TwoUnknowns")
    shown = {name: getattr(views, name)(model) for name in views.__all__ if name not in plain}
    assert model.run()["damped"].iterations == 20 and not model.error
    table = shown["StatusTable"].layout.object
    assert place(fault) in table and "<b>early" not in table


def test_a_problem_that_cannot_be_built_says_where_and_recovers(lab):
    model = TrussModel(example="valley", methods=["adaptive"], iterations=50)
    model.pace = 0
    assert place("builds") in model.error and not model.valid
    model.pace = 2
    assert model.run()["adaptive"].objective == pytest.approx(-2, abs=1e-3)


def test_a_faulty_picture_says_where_and_gives_way_to_a_plain_one(lab, monkeypatch):
    monkeypatch.setattr(lab.Circle, "draw", lambda self, x: 1 / 0)
    model = RaceModel("circle", methods=["damped"], iterations=3)
    picture = views.Picture(model)
    x = model.run()["damped"].x
    assert "test_race.py, line" in picture.layout[2].object and "ZeroDivisionError" in picture.layout[2].object
    assert picture.layout[1][0].object.renderers[-1].data_source.data["entry"].tolist() == x.tolist()


def test_an_objective_without_a_proof_races_against_the_least_value_seen():
    x = optimize.variable(2, 2)
    model = RaceModel(optimize.norm1(x - np.eye(2)) + 1, iterations=30, methods=["adaptive", "auto"])
    shown = views.ConvergenceChart(model), views.Picture(model), views.Controls(model)
    model.run()
    assert isinstance(model.optimum, LeastSeen) and model.optimum.value == pytest.approx(1, abs=1e-3)
    assert "No lower bound is proven" in shown[0].layout[-1].object and model.link == ""


def test_a_problem_that_is_no_truss_has_no_tab_or_workspace_that_needs_one(lab):
    model = TrussModel(tab="bars", workspace="design")
    model.example = "circle"
    assert (model.tab, model.workspace) == ("optimise", "learn") and model.analysis() is None
    model.tilt = 5
    assert "belongs to a truss" in model.error and model.valid
    model.example = "arch"
    assert (model.tab, model.is_truss) == ("bars", True)
    with pytest.raises(InputError, match="no parameter 'pase'"):
        TrussModel(pase=1)


def test_a_sweep_over_declared_settings_and_its_failures(lab):
    model = TrussModel(example="circle", methods=["damped"], iterations=20, radius=2)
    model.sweep.count = 2
    rows = model.sweep.run()
    assert model.sweep.vary == {"damped.pace": [1e-4, 10], "circle.points": [3, 500]}
    assert rows[-1]["objective"] == sapg.solve(lab.Circle(500, 2), lab.Damped(10), iterations=20).objective
    model.sweep.take({"damped.pace": 10.0, "circle.points": 3})
    assert (model.pace, model.points, model.sweep.rows) == (10, 3, rows)
    model.iterations = 21
    assert model.sweep.rows == []
    model.methods = ["faulty"]
    model.sweep.run()
    assert model.sweep.message.startswith("4 of 4 runs failed") and place("raises") in model.sweep.message


def test_a_sweep_that_breaks_says_why(monkeypatch):
    monkeypatch.setattr(sweeps, "sweep", lambda *_, **__: {}["row"])
    model = TrussModel()
    model.sweep.run()
    assert "raised KeyError: 'row'" in model.sweep.message


def test_the_controls_are_panel_widgets_that_can_be_taken_and_linked(lab):
    model = TrussModel(methods=["sapg", "damped"])
    controls = views.Controls(model)
    widgets = controls.widgets
    assert all(isinstance(widget, pn.widgets.WidgetBase) for widget in widgets.values())
    assert {"mu0", "L", "volume_limit", "ellipse_a", "ellipse_b", "tilt", "damped.pace", "methods"} <= widgets.keys()
    own = pn.widgets.FloatSlider.from_param(model.settings["damped"].param.pace)
    own.value = 2.0
    widgets["volume_limit"].value, model.mu0 = 0.2, 5
    assert (model.pace, widgets["damped.pace"].value, model.volume_limit, widgets["mu0"].value) == (2, 2, 0.2, 5)
    box, slider = widgets["L"].parts
    assert {box, slider} <= set(controls.layout.select(pn.widgets.Widget))
    slider.value = slider.end
    assert (model.L, box.value) == (1e8, "1e8")
    box.value = "12,500"
    assert model.L == 12500


def test_ones_own_method_stays_in_the_race_on_another_problem(lab):
    model = TrussModel(example="circle", methods=["damped", "spg"], pace=2)
    model.example = "paper"
    assert (model.methods, model.pace) == (["sapg", "spg", "subgradient", "damped"], 2)


def test_the_chart_counts_iterations_evaluations_or_seconds():
    model = TrussModel(methods=["adaptive", "quasi-newton", "entropic"], iterations=30, x_axis="evaluations")
    plot = views.ConvergenceChart(model).layout[1].object
    results = model.run()
    for axis in ("evaluations", "seconds", "iterations"):
        model.x_axis = axis
        ends = [xs[-1] for xs in plot.select_one({"name": "error"}).data["xs"]]
        assert ends == [getattr(result, axis) for result in results.values()]


def test_step_by_step_takes_any_method_and_says_why_one_cannot_walk(lab):
    view = views.TwoUnknowns(methods=["quasi-newton", "polyak", "damped", "faulty", "primal-dual"], iteration=20)
    words = view.figures[0][1].object
    assert place("raises") in words and "primal-dual" in words and "polyak" not in words


def test_a_field_that_is_no_setting_is_not_lost(lab):
    @sapg.register
    @dataclass(frozen=True)
    class Shifted(lab.Circle):
        name = "shifted"
        shift: float = 0.0

        def places(self):
            return super().places() + self.shift

    assert RaceModel(Shifted(shift=0.5), methods=["auto"]).run()["auto"].x == pytest.approx([0.8, 0.7], abs=1e-3)


def test_the_row_of_methods_follows_the_model_and_sets_nothing_by_itself():
    model = TrussModel(methods=["auto"])
    row = views.Playback(model).widgets["shown"]
    row.get_root()
    model.methods = ["spg", "adaptive"]
    assert (row.value, model.shown) == ("spg", "sapg")
    row.value = "adaptive"
    assert model.shown == "adaptive"


def test_the_dashboard_overrides_only_what_panel_documents():
    documented = {"_esm", "_bundle", "_stylesheets", "_handle_msg", "_send_msg"}
    of_panel = {name for kind in (pn.custom.JSComponent, pn.custom.PyComponent, pn.pane.HTML) for name in dir(kind)}
    private = {name for name in of_panel if name.startswith("_") and not name.startswith("__")} - documented
    for path in (ROOT / "app").rglob("*.py"):
        classes = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ClassDef)]
        for kind in (one for one in classes if any(word in ast.unparse(one.bases) for word in ("pn.", "Component"))):
            names = {getattr(node, "attr", getattr(node, "name", None)) for node in ast.walk(kind)}
            assert not names & private, path

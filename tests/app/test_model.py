"""The dashboard's model and links, without a browser."""

import threading

import numpy as np
import psutil
import pytest

from sapg_app import TrussModel, limits, views
from sapg_app.race import shared_runs
from sapg_core import EXAMPLES, InputError, Status, example, load_ellipse, solve
from sapg_core.files import problem_document
from sapg_core.running import Race
from tests.browsing import wait_until
from tests.cases import PAPER_OPTIMUM, TEN_BAR_OPTIMUM, ten_bar_files

LARGE = {"example": "grid", "grid_columns": 21, "grid_rows": 11}


def jobs():
    return [thread for thread in threading.enumerate() if thread.name == "sapg-job"]


def workers():
    return [c for c in psutil.Process().children() if c.status() != "zombie" and "Loky" in str(c.cmdline())]


def test_a_script_gets_what_solve_gives():
    model = TrussModel(mu0=2, volume_limit=0.2, tilt=20, iterations=200)
    problem = example("paper").replace(volume_limit=0.2, load_cases=load_ellipse(12, 1e5, 1.39e5, 20))
    assert model.run()["sapg"].objective == solve(problem, "sapg", mu0=2, iterations=200).objective
    assert model.optimum.tight and model.optimum.value == pytest.approx(solve(problem, "conic").objective, rel=2e-6)
    model.L = 1e6
    assert (model.results, model.optimum) == ({}, None)


@pytest.mark.parametrize("name", [*EXAMPLES, "grid"])
def test_every_example_opens_with_working_settings_in_every_view(name):
    model = TrussModel(example=name, iterations=120, colour="force", deformation=5, use_direction=True)
    shown = {
        view: getattr(views, view)(model)
        for view in views.__all__
        if view not in ("Slider", "NumberSlider", "TheoryView", "TwoUnknowns")
    }
    results = model.run()
    model.robustness.run()
    assert all(result.objective < result.history[0].objective for result in results.values())
    assert f"{results['sapg'].objective:,.7g}" in shown["StatusTable"].layout.object


def test_after_200_changes_one_run_is_alive_and_it_is_the_last():
    model = TrussModel(live=True, iterations=limits.MAX_ITERATIONS)
    for value in np.linspace(0.11, 0.3, 200):
        model.volume_limit = value
        model.poll()
        assert all(result.problem.volume_limit == value for result in model.results.values())
    wait_until(lambda: len(jobs()) == 1 and model.poll() and model.results)
    assert model.results["sapg"].problem.volume_limit == 0.3
    model.close()
    assert model.results["sapg"].status is Status.CANCELLED
    wait_until(lambda: not jobs())


def test_stepping_and_replay():
    model = TrussModel(iterations=30)
    for k in range(3):
        model.single_step()
        wait_until(lambda k=k: model.poll() and model.results and model.results["sapg"].iterations == k)
    model.resume()
    wait_until(lambda: not model.poll())
    model.frame = 1
    assert model.on_show["sapg"].objective == pytest.approx(2633969.3) and model.results["sapg"].iterations == 30


def test_a_volume_that_is_too_small_is_explained_and_recovers():
    model = TrussModel(iterations=5)
    model.run()
    model.volume_limit = 1e-9
    assert "Raise volume_limit" in model.error and not model.results and model.problem.volume_limit == 0.1
    with pytest.raises(InputError, match="Raise volume_limit"):
        model.run()
    model.tilt = 10
    model.volume_limit = 0.3
    assert not model.error and model.run()["sapg"].problem.load_cases[0].forces[0, 0, 1] > 0


def test_edits_undo_and_redo():
    model = TrussModel()
    states = [problem_document(model.problem)]
    for edit in (
        lambda: model.toggle_support(0),
        lambda: model.toggle_load(14),
        lambda: [setattr(model, "ellipse_a", size) for size in (2e4, 3e4, 4e4)],  # one drag is one step
        lambda: model.move_load(13),
        lambda: setattr(model, "small_loads", 1e3),
        lambda: model.toggle_load(12),
        lambda: setattr(model, "example", "bridge"),
    ):
        edit()
        states.append(problem_document(model.problem))
        assert not model.error and states[-1] != states[-2]
    for state in states[-2::-1]:
        model.undo()
        assert problem_document(model.problem) == state
    assert not model.can_undo() and (model.example, model.mu0, model.ellipse_a) == ("paper", 1, 1e5)
    for state in states[1:]:
        model.redo()
        assert problem_document(model.problem) == state


def test_a_faulty_edit_or_source_keeps_the_last_good_problem():
    model = TrussModel(example="bridge")
    good = model.problem
    model.toggle_support(12, "y")
    assert "too few supports" in model.error and 12 in model.marked and model.problem is good
    model.param.update(example="grid", grid_columns=40, grid_rows=20)
    assert "dashboard's limit" in model.error and model.problem is good and model.example == "bridge"
    model.upload({"big.json": b" " * (limits.MAX_UPLOAD_BYTES + 1)})
    assert "too large" in model.error and model.problem is good
    model.upload(ten_bar_files())
    assert model.run()["auto"].objective == pytest.approx(TEN_BAR_OPTIMUM, rel=1e-4) and model.link == ""


@pytest.mark.parametrize("source", [{}, {"example": "bridge", "case": 1}, {"example": "grid", "grid_rows": 3}])
@pytest.mark.parametrize("edited", [False, True])
def test_a_link_restores_everything(source, edited):
    model = TrussModel(**source)
    if edited:
        model.toggle_support(5, "y")
        model.tilt = 33
        model.toggle_load(14)
    model.param.update(ellipse_b=1e5 / 3, small_loads=10, L=3e7, methods=["auto", "spg"], animate=False, colour="force")
    copy = TrussModel()
    assert copy.follow(model.link) == []
    assert copy.link == model.link and (copy.L, copy.methods, copy.animate) == (3e7, ["auto", "spg"], False)
    for ours, theirs in zip(model.problem.load_cases, copy.problem.load_cases, strict=True):
        assert ours.on(model.problem.truss) == pytest.approx(theirs.on(copy.problem.truss))
    assert copy.problem.truss.supports == model.problem.truss.supports
    assert TrussModel().link == ""


@pytest.mark.parametrize(
    "bad",
    ["mu0=abc", "mu0=-1", "mu0=nan", "iterations=1.5", "iterations=1e9", "volume_limit=1e-12", "example=moon", "case=4",
     "methods=sapg,magic", "edits={", 'edits={"supports":[]}', 'edits={"supports":3}', "colur=force", "example=own"],
)  # fmt: skip
def test_a_bad_value_in_a_link_is_named_and_the_rest_apply(bad):
    model = TrussModel()
    [fault] = model.follow(f"L=2e+5&{bad}&tilt=15")
    assert bad.partition("=")[0] in fault
    assert model.link == "tilt=15&L=200000" and model.valid


def test_the_robust_design_beside_the_nominal_one():
    study = TrussModel().robustness
    study.run()
    upright, across = study.compliances("nominal", np.array([90, 0]))
    assert upright == pytest.approx((1.39e5 * 2) ** 2 / (200e9 * 0.1), rel=2e-4)  # one column, 2 m tall
    assert across > 100 * PAPER_OPTIMUM
    assert study.compliances("robust", np.arange(360)) == pytest.approx(PAPER_OPTIMUM, rel=2e-4)


def test_a_visitor_has_one_helper_process_and_closing_ends_it():
    before = set(workers())
    model = TrussModel(**LARGE, iterations=limits.MAX_ITERATIONS, live=True)
    wait_until(lambda: model.poll() and model.results and model.results["sapg"].iterations > 1)
    assert not model.optimum.tight
    [first] = set(workers()) - before
    model.sweep.start()
    wait_until(lambda: not first.is_running() and set(workers()) - before)
    model.poll()
    assert model.results["sapg"].status is Status.CANCELLED and model.sweep.running
    model.close()
    wait_until(lambda: not set(workers()) - before)
    assert "Stopped after 0 of 49" in model.sweep.message


@pytest.mark.parametrize("seed", range(6))
def test_the_baselines_survive_any_load_and_volume(seed):
    a, b, tilt, volume = np.random.default_rng(seed).uniform((0, 0, -90, 0.01), (3e5, 3e5, 90, 0.5))
    model = TrussModel(ellipse_a=a, ellipse_b=b, tilt=tilt, volume_limit=volume, iterations=300)
    results = model.run()
    assert all(results[name].objective < 2.5 * model.optimum.value for name in ("spg", "subgradient"))


def test_a_step_follows_the_problem_until_it_is_set():
    model = TrussModel(tilt=45)
    assert model.step < 1e-6 and model.link == "tilt=45"
    model.tilt = 0
    assert (model.step, model.spg_L) == (1e-6, 1e6)
    held = TrussModel(tilt=45, step=1e-6)
    assert held.step == 1e-6 and held.spg_L > 1e6 and "step=1e-06" in held.link
    model.step = 2e-6
    model.volume_limit = 0.2
    assert model.step == 2e-6 and model.spg_L != 1e6
    model.suggest()
    assert "step" not in model.link


def test_mending_s_apg_changes_l_alone():
    model = TrussModel(example="mast", mu0=1, L=1e-3, iterations=60)
    assert model.run()["sapg"].status is Status.DIVERGED
    model.mend()
    assert model.run()["sapg"].status is Status.ITERATION_LIMIT and model.mu0 == 1


def test_a_class_shares_its_opening_run_and_each_can_still_step(monkeypatch):
    begun = []
    monkeypatch.setattr(shared_runs, "Race", lambda *arguments: begun.append(1) or Race(*arguments))
    models = [TrussModel(iterations=123, animate=False, tilt=tilt) for tilt in (7, 7, 7, 8)]
    for model in models:
        model.open_to_class()
    wait_until(lambda: not any([model.poll() for model in models]))  # noqa: C419
    assert len(begun) == 2
    for model in models:
        assert model.results["sapg"].objective == solve(model.problem, "sapg", iterations=123).objective
        assert model.results["sapg"].problem is model.problem
    late = TrussModel(iterations=123, tilt=7)
    late.open_to_class()
    late.pause()
    for k in (1, 2):
        late.single_step()
        wait_until(lambda k=k: late.poll() and late.results and late.results["sapg"].iterations == k)
    late.close()


def test_in_a_crowd_each_gets_their_own_answer_and_a_paused_run_stands_still():
    models = [TrussModel(iterations=400, volume_limit=0.1 + index / 100) for index in range(7)]
    paused = models.pop()
    paused.start(paused=True)
    for model in models:
        model.start()
    wait_until(lambda: not any([model.poll() for model in models]))  # noqa: C419
    for model in models:
        assert model.results["sapg"].objective == pytest.approx(solve(model.problem, "sapg", iterations=400).objective)
        assert {result.iterations for result in model.results.values()} == {400} and model.optimum.tight
    assert paused.poll() and paused.results["sapg"].iterations == 0
    paused.close()


def test_a_control_shows_the_method_that_it_tunes():
    model = TrussModel(example="bracket")
    model.iterations = 50
    assert model.shown == "auto"
    for name, method in (("L", "sapg"), ("spg_L", "spg"), ("mu0", "spg"), ("step", "subgradient"), ("mu0", "sapg")):
        setattr(model, name, 2 * getattr(model, name))
        assert model.shown == method
    model.param.update(L=2 * model.L, shown="auto")
    assert model.shown == "auto"
    model.methods = ["auto"]
    model.L *= 2
    assert model.shown == "auto"

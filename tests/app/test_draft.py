"""The statement, and all that is derived from it."""

import numpy as np
import pytest

from sapg_app import TrussModel
from sapg_app.race import undo
from sapg_app.truss.stating import edits
from sapg_core import InputError, example, solve
from sapg_core.truss import as_ellipse

SOURCES = ["paper", "bridge", "mast", "tower", "roof", "grid", "grid"]


def random_step(model, rng):
    nodes = len(model.draft.restraints.fixed)

    def slide(name, *values):
        return lambda: setattr(model, name, values[rng.integers(len(values))])

    def click(edit, *more):
        return lambda: edit(int(rng.integers(nodes)), *more)

    steps = [
        *(click(model.toggle_support), click(model.toggle_support, "y"), click(model.move_load)),
        *(click(model.toggle_load), click(model.toggle_load), model.undo, model.undo, model.redo),
        *(
            slide("example", *SOURCES),
            slide("grid_columns", 2, 4, 7),
            slide("grid_rows", 2, 3, 4),
            slide("case", 0, 1, 3),
        ),
        *(slide("ellipse_a", 0.0, 1e5 / 3), slide("ellipse_b", 0.0, 5e4), slide("tilt", -20.0, 270.0)),
        *(slide("volume_limit", 1e-9, 0.05, 0.3), slide("L", 1e7, 1e9), slide("colour", "force", "method")),
        lambda: model.param.update(example=SOURCES[rng.integers(len(SOURCES))], volume_limit=0.7, mu0=3.0),
        lambda: rng.random() < 0.3 and model.clear(),
    ]
    steps[rng.integers(len(steps))]()


def assert_parameters_describe_the_problem(model):
    problem = model.problem
    assert (problem.volume_limit, problem.truss.supports) == (model.volume_limit, model.draft.supports)
    if model.example == "grid":
        assert len(problem.truss.nodes) == model.grid_columns * model.grid_rows
    else:
        assert problem.name == example(model.example).name
    ellipse = as_ellipse(case := problem.load_cases[model.case])
    if ellipse:
        drawn = ellipse._replace(a=model.ellipse_a, b=model.ellipse_b, tilt=model.tilt).in_place_of(case)
        shapes = [np.einsum("anx,any->xy", each.forces, each.forces) for each in (case, drawn)]
        assert shapes[0] == pytest.approx(shapes[1], abs=1e-9 * shapes[0].max())
    else:
        assert (model.ellipse_a, model.ellipse_b, model.tilt) == (0, 0, 0)


def assert_the_link_restores(model):
    copy = TrussModel()
    assert copy.follow(model.link) == [] and copy.link == model.link
    assert (copy.draft.values, copy.valid, copy.L, copy.mu0) == (model.draft.values, model.valid, model.L, model.mu0)
    ours, theirs = model.draft, copy.draft
    assert ours.supports == theirs.supports
    for first, second in zip(ours.load_cases, theirs.load_cases, strict=True):
        assert first.on(ours.ground) == pytest.approx(second.on(theirs.ground), abs=1e-5)


@pytest.mark.parametrize("seed", range(2))
def test_after_each_step_of_a_random_walk_everything_agrees(seed):
    model, rng = TrussModel(iterations=3, grid_columns=4, grid_rows=3), np.random.default_rng(seed)
    for _ in range(30):
        random_step(model, rng)
        assert {name: getattr(model, name) for name in model.draft.values} == model.draft.values
        assert_the_link_restores(model)
        if not model.valid:
            assert model.error and (model.results, model.optimum) == ({}, None)
            continue
        assert_parameters_describe_the_problem(model)
        for name, result in (model.results or model.run()).items():
            assert result.problem is model.problem
            assert name != "sapg" or (result.method.mu0, result.method.L) == (model.mu0, model.L)
        assert model.optimum.value == pytest.approx(solve(model.problem).objective, rel=2e-4)


def test_an_edit_leaves_its_draft_as_it_was():
    draft = TrussModel().draft
    edited = edits.toggle_load(edits.toggle_support(draft, 5), 14)
    assert (len(edited.supports), len(edited.loads), edited.case) == (6, 2, 1)
    assert (len(draft.supports), len(draft.loads), draft.case) == (5, 1, 0)


def test_a_slider_does_not_check_stability_again():
    model = TrussModel()
    model.toggle_support(5)
    truss = model.problem.truss
    model.param.update(volume_limit=0.2, ellipse_a=5e4)
    assert model.problem.volume_limit == 0.2 and model.problem.truss is truss


def test_selecting_a_load_case_is_no_undo_step_and_starts_no_run():
    model = TrussModel()
    model.toggle_load(12)
    model.forget_past()
    problem, revision = model.problem, model.revision
    model.case = 0
    assert (model.draft.case, model.revision, model.can_undo()) == (0, revision, False)
    assert model.problem is problem and model.draft.statement.edited is problem


def test_undo_counts_each_truss_once_against_its_bound(monkeypatch):
    model = TrussModel()
    monkeypatch.setattr(undo, "MAX_UNDO_BARS", 2 * len(model.draft.ground.bars))
    model.volume_limit = 0.2
    model.tilt = 10.0
    model.toggle_support(5)
    for _ in range(3):
        model.undo()
    assert model.link == ""
    model.toggle_support(5)
    model.toggle_support(6)
    model.undo()
    assert not model.can_undo() and 5 in model.draft.supports


def test_a_problem_can_be_built_from_nothing():
    model = TrussModel(methods=["auto"])
    model.clear()
    with pytest.raises(InputError, match=r"still needs supports.*and a load"):
        model.run()
    model.toggle_load(12)
    model.toggle_support(0)
    assert "too few supports" in model.error and not model.valid
    model.toggle_support(4)
    assert model.valid and model.run()["auto"].problem.truss.supports == {0: "xy", 4: "xy"}


def test_a_resized_grid_keeps_the_supports_loads_and_volume():
    model = TrussModel(example="grid", volume_limit=0.3, ellipse_b=1234.0, mu0=5.0, methods=["auto"])
    model.toggle_support(8, "y")  # the lower right corner
    model.toggle_load(40)  # the middle of the top
    for columns, rows in ((2, 2), (13, 7)):  # the first merges nodes
        model.param.update(grid_columns=columns, grid_rows=rows)
        assert model.mu0 == 5 and any("share a node" in note for note in model.notes) == (rows == 2)
    truss, cases = model.problem.truss, model.problem.load_cases
    assert truss.supports == dict.fromkeys(range(0, 91, 13), "xy") | {12: "y"}
    assert [truss.nodes[case.nodes].tolist() for case in cases] == [[[12, 3]], [[6, 6]]]
    assert (model.problem.volume_limit, model.ellipse_b, model.case, model.methods) == (0.3, 1234, 1, ["auto"])


def test_no_watcher_sees_one_problem_with_the_optimum_of_another():
    model, seen = TrussModel(iterations=2), []
    model.run()
    model.param.watch(lambda _: seen.append(model.optimum), "problem", precedence=0)
    model.param.watch(lambda _: setattr(model, "volume_limit", 1.0), "opened_with")  # an edit in the midst of one
    model.example = "bridge"
    model.run()
    assert seen == [None, None] and model.optimum.value == pytest.approx(
        solve(example("bridge")).objective / 2, rel=2e-4
    )

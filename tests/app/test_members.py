"""One's own members in the model: kinds, edits by hand, and checks that change nothing."""

import json

import numpy as np
import pytest

import sapg_core as sapg
from sapg_app.truss.model import TrussModel
from sapg_app.truss.stating.kinds import TRUSS_TYPES, is_as_generated, with_kind
from sapg_app.truss.stating.member_edits import dragged, drawn, erased, grouped, kept_mirrors, with_section
from sapg_app.truss.stating.plan import STEADY, Force, Kind, Support
from sapg_app.truss.stating.plan_edits import (
    with_case_renamed,
    with_code,
    with_item,
    with_material,
    without_combinations,
)
from tests.browsing import wait_until
from tests.cases import weak_warren

pytestmark = pytest.mark.filterwarnings("ignore:Part of load case")


def started(kind, *numbers):
    model = TrussModel(workspace="design")
    model.start_from(kind)
    if numbers:
        model.replan(lambda plan: with_kind(plan, Kind(kind, numbers)))
    return model


def edit(model, change, *arguments, mirrored=True):
    model.replan(lambda plan: change(plan, kept_mirrors(plan) if mirrored else [], *arguments))


def totals(problem):
    return {case.name: np.sum([*case.steady.values()], axis=0) for case in problem.load_cases if case.steady}


def sketch(model):
    return model.draft.present_plan.sketch


def uploaded(problem, tmp_path):
    sapg.save_problem(problem, path := tmp_path / "mine.json")
    model = TrussModel(workspace="design")
    model.upload({"mine.json": path.read_bytes()})
    return model


@pytest.mark.parametrize("kind", TRUSS_TYPES)
def test_each_kind_stands_is_checked_at_once_and_returns_from_its_link(kind):
    model, other = started(kind), TrussModel()
    assert model.valid and not model.warnings and is_as_generated(model.draft.present_plan)
    assert other.follow(model.link) == [] and other.layout == "mine"
    assert np.array_equal(*(each.design.check().analysis.verdict.utilisation for each in (model, other)))


@pytest.mark.parametrize(
    ("kind", "numbers", "expected"),
    [
        ("bridge", (30, 2.5, 10, 2e3, 6e3), {"Dead": -60e3, "Live left": -90e3, "Live right": -90e3}),
        ("floor", (12, 1, 7, 5e3, 3e3), {"Dead": -60e3, "Live": -36e3}),
        ("roof", (16, 6, 6, 1e3, 2e3, 4e3), {"Dead": -20e3, "Snow": -32e3, "Wind left": 48e3, "Wind right": 48e3}),
        ("canopy", (5, 1, 3, 1e3, 2e3, 3e3), {"Dead": -5e3, "Snow": -10e3, "Wind": 15e3}),
        ("space frame", (9, 1, 3, 500, 1000), {"Dead": -40.5e3, "Snow": -81e3}),
    ],
)
def test_a_kinds_loads_add_up_to_what_its_numbers_say(kind, numbers, expected):
    found = totals(started(kind, *numbers).problem)
    assert {name: total[-1] for name, total in found.items()} == pytest.approx(expected)


def test_a_number_that_makes_no_truss_is_refused():
    model = started("roof", 12, 3, 7, 1e3, 1e3, 1e3)
    assert "even number" in model.error and len(model.problem.truss.bars) == 29


def test_a_line_load_on_an_outline_goes_to_its_purlins_alone():
    model = TrussModel(example="drawn", workspace="design")
    supports = Support((0, 0), None, "xy"), Support((6, 0), None, "y")
    model.replan(
        lambda plan: plan._replace(supports=supports, loads=(Force("1", STEADY, (0, 3), (6, 3), (0, -1e3), 1.9),))
    )
    loads = {model.problem.truss.nodes[node, 0]: force[1] for node, force in model.problem.load_cases[0].steady.items()}
    assert loads == pytest.approx({0: -1e3, 2: -2e3, 4: -2e3, 6: -1e3})


def test_an_upload_is_checked_as_it_is_even_after_an_edit_of_something_else(tmp_path):
    problem = weak_warren()
    model, truth = uploaded(problem, tmp_path), sapg.analyze(problem).verdict
    assert (model.layout, model.stage) == ("mine", "check") and not truth.passes
    for _ in range(2):
        mine = model.design.check()
        assert str(mine.analysis.verdict) == str(truth) and mine.problem.sections == problem.sections
        assert mine.analysis.verdict.utilisation == pytest.approx(truth.utilisation)
        model.replan(lambda plan: plan._replace(units="ft, kip"))


def test_an_upload_may_leave_out_its_modulus_and_is_told(tmp_path):
    sapg.save_problem(weak_warren(), path := tmp_path / "mine.json")
    document = {key: value for key, value in json.loads(path.read_text()).items() if key != "youngs_modulus"}
    model = TrussModel(workspace="design")
    model.upload({"mine.json": json.dumps(document).encode()})
    assert model.problem.truss.youngs_modulus[0] == 210e9 and "no modulus" in model.warnings[0]


def test_sizing_leaves_mine_alone_until_it_is_adopted_and_undo_brings_it_back(tmp_path):
    model = uploaded(problem := weak_warren(), tmp_path)
    model.param.update(layout="given", live=True)
    ours = wait_until(lambda: not model.poll() and model.design.sizing.found, 300)
    assert ours.passes and np.array_equal(model.design.check().areas, problem.areas)
    model.adopt()
    mine = model.design.check()
    assert model.layout == "mine" and mine.analysis.verdict.passes and mine.mass == pytest.approx(ours.mass)
    assert mine.analysis.verdict.utilisation == pytest.approx(ours.verdict.utilisation)
    model.undo()
    assert np.array_equal(model.design.check().areas, problem.areas)
    model.close()


def test_members_are_drawn_with_their_images_and_a_mechanism_shows_its_motion():
    model = TrussModel(example="drawn", workspace="design")
    supports = Support((0, 0), None, "xy"), Support((6, 0), None, "y")
    model.replan(lambda plan: plan._replace(supports=supports, loads=(Force("1", STEADY, (2, 2), None, (0, -1e3)),)))
    for line in [((0, 0), (6, 0)), ((0, 0), (2, 2)), ((2, 2), (4, 2)), ((2, 2), (2, 0))]:
        edit(model, drawn, *line, model.draft.given)
    mine, motion = sketch(model), model.draft.motion
    assert len(mine.members) == 8 and "mechanism" in model.error and model.design.check() is None
    stretch = np.sum(np.diff(mine.nodes[mine.ends], axis=1) * np.diff(motion[mine.ends], axis=1), axis=(1, 2))
    assert abs(motion).max() > 0.1 and abs(stretch).max() < 1e-6
    edit(model, drawn, (2, 0), (4, 2), model.draft.given, mirrored=False)
    assert model.design.check().members == 9
    edit(model, erased, {sketch(model).member_between((0, 0), (2, 2))})
    assert sketch(model).member_between((6, 0), (4, 2)) is None and not model.valid


def test_a_section_reaches_the_image_and_the_group():
    model = started("roof")
    first, second = (sketch(model).member_between((x, 0), (x + 1.5, 0)) for x in (0, 3))
    edit(model, grouped, {first, second}, "tie")
    edit(model, with_section, {first}, "CHS 21.3 x 2.3", sapg.Section.tube("", 0.0213, 0.0023).area)
    mine = model.design.check()
    middles = mine.problem.truss.nodes[mine.problem.truss.bars].mean(axis=1)[:, 0]
    assert sorted(middles[np.equal(mine.problem.sections, "CHS 21.3 x 2.3")]) == [0.75, 3.75, 8.25, 11.25]
    assert not mine.analysis.verdict.passes and not is_as_generated(model.draft.present_plan)


@pytest.mark.parametrize("spacing", [3.0, None])
def test_a_moved_node_keeps_its_share_of_a_line_load(spacing):
    model = started("bridge")
    model.replan(lambda plan: plan._replace(loads=(plan.loads[0]._replace(spacing=spacing),)))
    edit(model, dragged, (6.0, 0.0), (6.0, -4.0))
    loads = model.problem.load_cases[0].steady
    assert [loads[sketch(model).node_at((x, -4))][1] for x in (6, 18)] == pytest.approx([-10e3, -10e3])
    assert totals(model.problem)["Dead"][1] == pytest.approx(-2e3 * 32)
    assert model.design.check().analysis.broken_rules == []


def test_a_moved_support_takes_its_node_along_and_a_varying_line_load_is_not_bent():
    model = started("bridge")
    edit(model, dragged, (0.0, 0.0), (-1.0, 0.0))
    assert model.problem.truss.nodes[list(model.problem.truss.supports), 0].tolist() == [-1, 25]
    model = started("bridge")
    model.replan(lambda plan: with_item(plan, "loads", 1, plan.loads[1]._replace(acts="up to")))
    edit(model, dragged, (6.0, 0.0), (6.0, -1.0))
    assert "Load 2 varies as one" in model.error and sketch(model).node_at((6, 0)) is not None


def test_the_factor_of_safety_returns_when_the_combinations_go():
    model = started("floor")
    assert model.problem.checks.safety == 1
    model.replan(without_combinations)
    assert model.problem.checks.safety == 1.5 and not model.problem.combinations
    model.replan(lambda plan: with_code(plan, "asce7"))
    assert {"Dead": 1.2, "Live": 1.6, "weight": 1.2} in [each.factors for each in model.problem.combinations]
    model.replan(lambda plan: with_item(plan, "loads", 1, plan.loads[1]._replace(case="Crane")))
    assert not model.valid and "does not tell its kind" in model.error


def test_an_example_keeps_the_units_that_were_chosen():
    model = started("roof")
    model.replan(lambda plan: plan._replace(units="ft, kip"))
    model.start_from_example("footbridge")
    assert model.design.problem.units["length"].symbol == "ft"
    assert np.array_equal(model.problem.truss.nodes, sapg.example("footbridge").truss.nodes)


def with_two_cases():
    cases = [sapg.LoadCase(steady={1: (0, -1e3), 2: (0, -2e3)}, name=name) for name in ("Dead", "Live")]
    return weak_warren().replace(load_cases=cases, combinations=[sapg.Combination("ULS", {"Dead": 1.35, "Live": 1.5})])


def test_no_edit_of_a_case_drops_its_load_or_counts_it_twice(tmp_path):
    model = uploaded(with_two_cases(), tmp_path)
    for row in (2, 3):
        model.replan(lambda plan, row=row: with_case_renamed(plan, row, "Crowd", model.draft.given))
        assert model.design.check().analysis.worst.load.sum() == pytest.approx(-2.85 * 3e3)
    assert model.problem.combinations[0].factors == {"Dead": 1.35, "Crowd": 1.5}
    model.replan(lambda plan: with_item(plan, "loads", 4, plan.loads[0]._replace(case="Crane")))
    assert model.design.check() is None and "'Crane' is in no combination" in model.error
    model = uploaded(with_two_cases(), tmp_path)
    model.replan(lambda plan: with_item(plan, "loads", 0, plan.loads[0]._replace(case="all")))
    assert model.design.check() is None and "several times" in model.error


def test_a_line_load_that_meets_only_supports_is_refused():
    model = started("roof")
    model.replan(lambda plan: with_item(plan, "loads", 8, Force("Snow", STEADY, (0, 0), (12, 0), (0, -1e3), 12)))
    assert model.design.check() is None and "no node but supports" in model.error


def test_another_material_or_list_never_swaps_my_sections(tmp_path):
    model = uploaded(problem := weak_warren(), tmp_path)
    for name in ("aluminium", "timber", "steel"):
        model.replan(lambda plan, name=name: with_material(plan, name))
        assert model.design.check().problem.sections == problem.sections
    assert model.design.problem.checks.section == "chs"
    model.replan(lambda plan: plan._replace(section="tube"))
    assert "section not in the catalogue" in str(model.design.check().analysis.verdict)

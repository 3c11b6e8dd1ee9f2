"""Design's plan: shapes and places in, a problem out."""

import io

import ezdxf
import numpy as np
import psutil
import pytest

from sapg_app import TrussModel, limits
from sapg_app.design.quantities import PER_LENGTH, parse_quantity
from sapg_app.truss.stating.plan import Brace, Force, Support, from_text, to_text
from sapg_app.truss.stating.plan_edits import case_named, resized, with_item
from sapg_core import EXAMPLES, Checks, InputError, Units, analyze, example, export, solve
from sapg_core.files import problem_document
from tests.browsing import wait_until

WALL = Support((0, 0), (0, 3), "xy")
TIP = Force("1", "steady", (6, 0), None, (0, -1e4))


def planned(*loads, supports=(WALL,), **more):
    model = TrussModel(example="drawn", workspace="design")
    model.replan(lambda plan: plan._replace(supports=supports, loads=loads, **{"spacing": 1.5} | more))
    return model


def settle(model):
    wait_until(lambda: not model.poll() and not model.poll())


@pytest.mark.parametrize("spacing", [0.4, 1, 1.3, 3])
def test_a_line_load_keeps_its_total_and_its_moment_at_any_spacing(spacing):
    problem = planned(Force("deck", "steady", (1.1, 3), (5.2, 3), (0, -1e3)), spacing=spacing).problem
    forces = {problem.truss.nodes[node, 0]: force[1] for node, force in problem.load_cases[0].steady.items()}
    assert sum(forces.values()) == pytest.approx(-4.1e3)
    assert sum(x * force for x, force in forces.items()) == pytest.approx(-4.1e3 * 3.15)


def test_resizing_keeps_supports_and_loads():
    model = planned(TIP)
    model.replan(lambda plan: resized(resized(plan, 0, 0.6), 1, 0.4))
    truss = model.problem.truss
    assert truss.nodes[list(model.problem.load_cases[0].steady)].tolist() == [[pytest.approx(0.6), 0]]
    assert set(truss.supports) == set(np.flatnonzero(truss.nodes[:, 0] == 0))


def test_a_load_that_falls_outside_is_named_and_kept():
    model = planned(TIP, TIP._replace(start=(7, 0)))
    assert not model.valid and "Load 2 is outside" in model.error
    model.replan(lambda plan: with_item(plan, "loads", 1, None))
    assert model.valid


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_keeps_its_optimum_as_a_plan(name):
    model = TrussModel(example=name)
    before = solve(model.problem, tol=1e-3).objective
    model.replan(lambda plan: plan)
    assert solve(model.problem, tol=1e-3).objective == pytest.approx(before, rel=2e-3)


def test_a_link_restores_a_plan_and_what_learn_did_to_it():
    model = planned(TIP, Force("wind", "any direction", (3, 3), None, (2e3, 1e3)), deflection=0.02)
    model.toggle_support(model.problem.truss.nearest_node(3, 0), "y")
    model.param.update(stage="check", members=9)
    copy = TrussModel()
    assert copy.follow(model.link) == [] and (copy.draft.plan, copy.members) == (model.draft.plan, 9)
    assert problem_document(copy.design.problem) == problem_document(model.design.problem)
    assert "plan=" in copy.follow("plan=nonsense")[0]


def test_a_drawing_alone_waits_for_its_supports_and_loads():
    drawing, text = ezdxf.new(units=4), io.StringIO()
    drawing.modelspace().add_lwpolyline([(0, 0), (600, 0), (600, 400), (0, 400)], close=True)
    drawing.write(text)
    model = TrussModel()
    model.upload({"bracket.dxf": text.getvalue().encode()})
    assert not model.valid and "supports" in model.error
    wall, tip = WALL._replace(end=(0, 0.4)), TIP._replace(start=(0.6, 0))
    model.replan(lambda plan: plan._replace(supports=(wall,), loads=(tip,)))
    assert np.ptp(model.problem.truss.nodes, axis=0) == pytest.approx([0.6, 0.4])


def test_a_design_lasts_only_as_long_as_its_problem():
    model = planned(TIP, deflection=0.005)
    model.param.update(stage="check", live=True)
    settle(model)
    found = model.design.sizing.found
    assert found.passes and 0.004 < found.analysis.overview.largest_displacement < 0.005 * 2**0.5
    model.replan(lambda plan: plan._replace(deflection=None))
    assert model.design.sizing.found is None
    model.close()


def test_a_search_can_be_stopped_and_gives_its_best():
    model = planned(Force("deck", "up to", (0, 3), (6, 3), (0, -1e3)), spacing=0.4)
    model.param.update(stage="optimise", live=True)
    search = model.design.simplifying
    wait_until(lambda: model.poll() and "members" in search.message)
    search.stop()
    settle(model)
    assert search.found.stopped


def test_a_large_run_says_so_if_its_process_is_lost():
    before = set(psutil.Process().children())
    model = TrussModel(example="grid", grid_columns=21, grid_rows=11, iterations=limits.MAX_ITERATIONS, live=True)
    wait_until(lambda: model.poll() and model.results)
    [helper] = [c for c in set(psutil.Process().children()) - before if "Loky" in str(c.cmdline())]
    helper.kill()
    settle(model)
    assert "helper process ended" in model.error


def test_typed_quantities():
    units = Units(length="mm")
    typed = [parse_quantity("Width", text, units, "length") for text in ("1,200", "1.2 m", "1.2e3")]
    assert typed == pytest.approx([1.2] * 3)
    for text in ("1,2", "nan", "3 kN", ""):
        with pytest.raises(InputError, match="Width"):
            parse_quantity("Width", text, units, "length")


def test_a_load_along_a_line_is_typed_per_length():
    units = Units(length="mm", force="kN")
    typed = [parse_quantity("Fy", text, units, PER_LENGTH) for text in ("-2 kN/m", "-2 N/mm", "-0.002")]
    assert typed == pytest.approx([-2000] * 3)
    with pytest.raises(InputError, match="along a line"):
        parse_quantity("Fy", "-2 kN", units, PER_LENGTH)


def test_cases_are_not_parted_by_spelling_and_share_the_loads_of_all():
    model = planned(TIP._replace(case="all"), TIP._replace(case="snow"), TIP._replace(case="wind", force=(1e3, 0)))
    totals = [np.sum(list(case.steady.values()), axis=0).tolist() for case in model.problem.load_cases]
    assert totals == [[0, -2e4], [1e3, -1e4]]
    assert [case_named(model.draft.plan, typed) for typed in (" Snow", "ALL", "ice")] == ["snow", "all", "ice"]


def test_a_preset_has_its_real_strength_and_a_factor():
    checks = planned(TIP).design.problem.checks
    assert (checks.compression, checks.safety) == (235e6, 1.5)


def test_a_link_from_before_safety_keeps_its_allowed_stress_and_gets_its_factor():
    released = (
        "eNpNjcEOgkAMRH_FzHkkLQTkK_yBpgcIexI96G4if-9uXNAeXprpdMbMTChOGyq7TMl0pzY9cefpdgWtVTmmEV7GXq"
        "jDT_jbc8KeWpKI9wYvIhTEK4Zp2VAbH2ldi-2s9Tcb4zMFIqY54Hs_4B-qvy4R"
    )
    plan = from_text(released)
    assert plan.material.compression == 235e6 and plan.material.compression / plan.material.safety == pytest.approx(
        160e6
    )
    assert (plan.supports, plan.loads) == ((WALL,), (TIP,))
    typed = plan._replace(material=plan.material._replace(tension=160e6, compression=160e6, safety=None))
    assert from_text(to_text(typed)) == typed


def test_braces_stretch_with_the_outline():
    model = planned(TIP, braces=(Brace((0, 0), (6, 0)),))
    model.replan(lambda plan: resized(plan, 0, 9))
    problem = model.design.problem
    assert problem.truss.nodes[list(problem.braced)].tolist() == [[1.5 * bay, 0] for bay in range(7)]


def test_an_upload_keeps_its_checks_and_braces_through_an_edit():
    roof = example("roof")
    checks = Checks(np.linspace(2e8, 3e8, len(roof.truss.bars)), 2e8, safety=1.2, slenderness=250, buckling=False)
    model = TrussModel(workspace="design")
    model.upload({"roof.json": export(analyze(roof.replace(checks=checks, braced=[5, 7]), 1e-3), "json")})
    model.replan(lambda plan: plan._replace(has_weight=False))
    assert model.design.problem.checks == checks and model.design.problem.braced == (5, 7)

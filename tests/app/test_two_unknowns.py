"""The view with two unknowns, and the tour that uses it."""

from types import SimpleNamespace

import numpy as np
import pytest

from sapg_app import TrussModel, views
from sapg_app.lessons import landscapes, walks
from sapg_app.truss.scenes import SCENES
from sapg_core import InputError
from sapg_core.optimize import Ball, Box, is_feasible


def data(view, name):
    [source] = view.layout.get_root().select({"name": f"plane {name}"})
    return source.data


def test_extrapolation_steps_to_where_f_does_not_exist_and_s_apg_never_leaves():
    truss = landscapes.two_bars()
    foil, sapg = walks.walk(truss, "extrapolating"), walks.walk(truss, "sapg")
    assert foil.has_left and np.isnan(walks.value_at(truss.problem, foil.states[-1].y))
    assert all(is_feasible(truss.problem, point) for state in sapg.states for point in (state.x, state.y, state.z))
    assert walks.lowest_point(truss)[1] == pytest.approx(0.8)  # 1 / x₁ = 0.6 / x₂, with x₁ + x₂ = 2
    assert sapg.values[-1] == pytest.approx(0.8, rel=0.01)


def test_the_stages_show_the_points_of_one_iteration():
    view, states = views.TwoUnknowns(iteration=2), walks.walk(landscapes.two_bars(), "sapg").states
    view.step(2)
    marks = data(view, "marks")
    at = {name: (x, y) for name, x, y in zip(marks["text"], marks["x"], marks["y"], strict=True)}
    assert at["new z"] == pytest.approx(states[3].z) and sum(at["step"]) > 2
    view.step(2)
    assert (view.iteration, view.stage) == (3, 0)
    view.step(-99)
    assert (view.iteration, view.stage) == (0, 0)


def test_points_come_and_go_by_clicks():
    view = views.TwoUnknowns(example="points", points=[(-0.5, 0)], iteration=199)
    view.click(0.9, 0.4)
    paths = data(view, "paths")
    assert (paths["xs"][0][-1], paths["ys"][0][-1]) == pytest.approx((0.2, 0.2), abs=0.02)
    for point in list(view.points):
        view.click(*point)
    assert view.points == [(0.9, 0.4)]


def test_a_problem_of_ones_own_is_drawn_with_its_set():
    def smoothed(x, mu):
        if x[0] < -1.2:
            raise ValueError("outside its domain")
        return x[0] + x[1] ** 2, np.array([1, 2 * x[1]])

    problem = SimpleNamespace(smoothed=smoothed, project=Ball().project)
    view = views.TwoUnknowns(problem, start=(0.2, 0.5), L=4, iteration=199)
    assert np.hypot(data(view, "set")["x"], data(view, "set")["y"]) == pytest.approx(1)
    assert data(view, "undefined")["image"][0].any()
    assert data(view, "paths")["xs"][0][-1] == pytest.approx(-1, abs=0.01)
    with pytest.raises(InputError, match="start is None"):
        views.TwoUnknowns(problem)


@pytest.mark.parametrize("number", range(1, len(SCENES) + 1))
def test_a_scenes_link_restores_it(number):
    model, other = TrussModel(example="bracket"), TrussModel()
    assert model.follow(f"tour={number}") == other.follow(model.link) == []
    assert (other.tour, other.example, other.link) == (number, "tank" if number == 9 else "paper", model.link)
    assert bool(SCENES[number - 1].plane) == (model.tab == "steps")


def test_leaving_the_tour_brings_back_what_one_had():
    model = TrussModel(example="bridge", volume_limit=0.3, iterations=77, tab="inside")
    before = model.link
    for _ in range(4):
        model.move_in_tour(1)
    model.leave_tour()
    assert model.link == before


def test_the_window_frames_a_bounded_set():
    problem = SimpleNamespace(smoothed=lambda x, mu: (x @ x, 2 * x), project=Box(0, 10).project)
    assert landscapes.own_landscape(problem, (9, 9), None).window == ((-1.5, 11.5), (-1.5, 11.5))

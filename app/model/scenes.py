"""The guided tour: each scene is a link, and a few sentences."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

_PAPER = (
    "example=paper&workspace=learn&volume_limit=0.1&ellipse_a=1e5&ellipse_b=1.39e5&tilt=0&small_loads=0"
    "&mu0=1&L=1e5&iterations=4000&methods=sapg&shown=sapg&deformation=0&x_axis=iterations"
)


class Scene(NamedTuple):
    title: str
    words: str
    query: str = "tab=steps"
    plane: Mapping[str, Any] = {}  # the settings of the view with two unknowns


def _two_bars(iteration: int, stage: int, *methods: str) -> dict[str, Any]:
    return {"example": "truss", "methods": list(methods), "iteration": iteration, "stage": stage}


SCENES = (
    Scene(
        "What is the worst load?",
        "The load on this truss may be any point of the ellipse, and the arrow is the one that does most work. Call "
        "that work f. We share a fixed volume among the bars, so that f is least.",
        "tab=optimise&deformation=5",
    ),
    Scene(
        "The best design sits on a kink",
        "Keep just two bars, so that a design is a point x, and the green triangle holds those that we can afford. "
        "The grey contours of f have corners, where two loads are equally bad. The optimum is on such a corner, "
        "where f has no gradient.",
        plane=_two_bars(0, 0),
    ),
    Scene(
        "Round the kink off",
        "The blue contours are of a smooth stand-in for f. Much smoothing, μ, is easy to descend, but little is "
        "accurate, so the method shrinks μ as it goes. Drag the iteration, and watch blue close in on grey.",
        plane=_two_bars(1, 0),
    ),
    Scene(
        "The usual acceleration falls off the edge",
        "Nesterov's method gains speed by looking beyond its last point, the way that it was moving. Here that look, "
        "the red cross, lands on a bar with a negative area. There is no f there, so it has to stop.",
        plane=_two_bars(2, 0, "extrapolating"),
    ),
    Scene(
        "z runs ahead, and is projected",
        "S-APG keeps its speed in a second point, z, which takes long steps downhill. A step knows nothing of the "
        "triangle, and may leave it. So z is projected: put back on the nearest feasible point.",
        plane=_two_bars(2, 2, "sapg"),
    ),
    Scene(
        "x follows, and needs no projection",
        "x takes no step of its own: it only moves part of the way towards z. Both are in the triangle, and so is "
        "every point between them. The same holds for y, where the gradient is taken, so f always exists.",
        plane=_two_bars(1, 3, "sapg"),
    ),
    Scene(
        "The same, with 74 unknowns",
        "On the whole truss, the two worst loads end up equally bad: that is the kink. At the top right, extrapolation "
        "reaches a negative area in two steps. S-APG never does.",
        "tab=inside&methods=sapg,extrapolating",
    ),
    Scene(
        "The rate",
        "The older methods are sure only of an error that falls about as 1/√k, and S-APG of one that falls about as "
        "1/k. For one more digit, they may need 100 times the steps, and S-APG 10 times. On this truss it does better "
        "still.",
        "tab=optimise&methods=sapg,spg,subgradient",
    ),
)


def _scene_query(number: int) -> str:
    """The link of a scene, counted from 1."""
    return f"{_PAPER}&{SCENES[number - 1].query}&tour={number}"


def with_its_scene(query: str) -> str:
    """A link that names a scene, and no other setting, stands for all the settings of that scene."""
    given = dict(parse_qsl(query, keep_blank_values=True))
    if given.get("tour", "") not in map(str, range(1, len(SCENES) + 1)):
        return query
    return (
        query
        if len(given.keys() - {"theme"}) > 1
        else urlencode(dict(parse_qsl(_scene_query(int(given["tour"])))) | given)
    )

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
    problem: str = _PAPER


def _two_bars(iteration: int, stage: int, *methods: str, **more: float) -> dict[str, Any]:
    return {"example": "truss", "methods": list(methods), "iteration": iteration, "stage": stage, **more}


SCENES = (
    Scene(
        "What is the worst load?",
        "The load is an arrow from the top node to anywhere in the ellipse. The more the truss gives way, the more "
        "work the load does, and f is the work of the worst one. We share a fixed volume of bars so that f is least.",
        "tab=optimise",
    ),
    Scene(
        "The best design sits on a kink",
        "With just two bars, a design is a point x in this plane, and we can afford those in the green triangle. "
        "f falls towards the top right. Its grey contours have corners where two loads are equally bad, and the best "
        "design, the star, is on one. There f has no gradient.",
        plane=_two_bars(0, 0, mu0=2, L=8),
    ),
    Scene(
        "Round the kink off",
        "The dashed contours are of a smooth stand-in for f. A large μ makes it easy to descend, and a small μ makes "
        "it accurate, so the method starts at mu0 and shrinks μ. Drag the iteration k, and watch them close in.",
        plane=_two_bars(1, 0, mu0=2, L=8),
    ),
    Scene(
        "The usual acceleration falls off the edge",
        "Nesterov's method gains speed by extrapolating: it takes its gradient at a point y beyond x, the way that it "
        "was moving. After two steps that point, the cross, has a negative area. There is no f there, so it stops.",
        plane=_two_bars(2, 0, "extrapolating"),
    ),
    Scene(
        "z takes the step, and is projected",
        "S-APG keeps its speed in a second point, z, whose steps downhill grow ever longer. A step knows nothing of "
        "the triangle, and here it leaves it. So z is projected: put back on the nearest point of the triangle.",
        plane=_two_bars(2, 2, "sapg"),
    ),
    Scene(
        "x follows, and needs no projection",
        "x takes no step of its own: it only moves part of the way towards z. Both are in the triangle, and so is "
        "every point between them. The gradient is taken at such a point, y, so S-APG never meets the cross.",
        plane=_two_bars(2, 3, "sapg", "extrapolating"),
    ),
    Scene(
        "The same, with 74 unknowns",
        "Top left: on the whole truss, the two worst loads end up equally bad, which is the kink. Top right: "
        "extrapolation reaches a negative area in two steps, while S-APG's stay just above zero. Below, μ shrinks.",
        "tab=inside&methods=sapg,extrapolating",
    ),
    Scene(
        "The rate",
        "The chart shows how far f is above its least value, f*. Without z, S-PG and the subgradient method are sure "
        "only of an error like 1/√k: 100 times the steps for one more digit. S-APG overshoots at first, and then is "
        "sure of about 1/k: 10 times the steps.",
        "tab=optimise&methods=sapg,spg,subgradient",
    ),
    Scene(
        "The same kink, in vibration",
        "Put a mass where the load was, and f becomes 1 / ω², for the lowest frequency ω. Raising the lowest one "
        "takes material from the next, until the two meet: the mass then sways and bounces at one pitch. That is "
        "the kink again, and the same smoothing rounds it off.",
        "tab=modes&methods=adaptive&shown=adaptive&iterations=300",
        problem="example=tank&workspace=learn&volume_limit=0.1&added_mass=2000",
    ),
)


def _scene_query(number: int) -> str:
    """The link of a scene, counted from 1."""
    return f"{SCENES[number - 1].problem}&{SCENES[number - 1].query}&tour={number}"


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

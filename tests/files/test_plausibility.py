"""Values that can hardly be meant are questioned, and usual ones are not."""

import json

import pytest

import sapg_core as sapg

STRUT = {
    "units": "SI",
    "nodes": [[0, 0], [0, 3]],
    "supports": [{"node": 0, "fixed": "xy"}, {"node": 1, "fixed": "x"}],
    "load_cases": [{"steady": [{"node": 1, "force": [0, -1e4]}]}],
    "youngs_modulus": 11e9,
    "density": 420,
    "gravity": [0, -9.81],
    "areas": [0.01],
    "checks": {"tension": 14e6, "compression": 21e6, "displacement": 0.01},
}


def read(**changes):
    return sapg.read_problem({"strut.json": json.dumps(STRUT | changes).encode()})


def test_a_timber_post_raises_no_question():
    assert read().density == 420  # a warning would be an error


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"areas": [100]}, "thicker than it is long"),
        ({"checks": {"tension": 14, "compression": 21}}, "times the modulus"),
        ({"checks": {"tension": 14e6, "compression": 21e6, "displacement": 10}}, "deflection limit"),
        ({"nodes": [[0, 0], [0, 3000]]}, "The truss measures"),
        ({"youngs_modulus": 11e6, "checks": {"tension": 14e3, "compression": 21e3}}, "The modulus is"),
        ({"density": 78.5}, "The density is"),
        ({"gravity": [0, -9810]}, "Gravity is"),
        ({"gravity": [0, 9.81]}, "lifts the truss"),
    ],
)
def test_a_value_that_can_hardly_be_meant(changes, words):
    with pytest.warns(sapg.SapgWarning, match=f"{words}.*IS THAT MEANT"):
        read(**changes)

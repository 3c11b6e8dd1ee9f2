"""An analysis as tables, in the user's units."""

from typing import Any

from ..truss import Problem
from .json_file import names_units
from .tables import Rows, in_units

KIND_OF_FIGURE = {
    **dict.fromkeys(("force", "max_force", "max_tension", "max_compression", "checked_force", "resistance"), "force"),
    **{f"{end}_{axis}": "force" for end in ("min", "max") for axis in "xyz"},
    **{f"{what} {axis}": "force" for what in ("load", "reaction") for axis in "xyz"},
    **{f"displacement {axis}": "displacement" for axis in "xyz"},
    **dict.fromkeys(("length", "unbraced_length"), "length"),
    **dict.fromkeys(("max_stress", "largest_stress"), "stress"),
    **dict.fromkeys(("objective", "lower_bound", "compliance"), "energy"),
    **dict.fromkeys(("volume", "volume_bound"), "volume"),
    **{"area": "area", "youngs_modulus": "modulus", "mass": "mass", "largest_displacement": "displacement"},
}


def shown_rows(problem: Problem, table: Any) -> Rows:
    """From a DataFrame or from rows, header first."""
    rows = table if isinstance(table, list) else [tuple(table.columns), *table.itertuples(index=False, name=None)]
    kinds = (
        KIND_OF_FIGURE | dict.fromkeys(("objective", "lower_bound")) if problem.goal == "frequency" else KIND_OF_FIGURE
    )
    return in_units(rows, kinds, problem.units) if names_units(problem) else rows

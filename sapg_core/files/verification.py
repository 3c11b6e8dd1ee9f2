"""Checking every figure that a result file claims, from the file alone."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..analysis import Analysis, analyze
from ..arrays import as_floats
from ..errors import InputError, collect_warnings
from ..solvers import Certificate, relative_gap
from .json_file import problem_from_document, read_document
from .text import decode, inside, read_bytes

_REMEDY = "It was changed after solving; solve it again."


class Verification(NamedTuple):
    """Figures worked out afresh from a result file."""

    objective: float
    lower_bound: float
    gap: float


def verify(path: str | os.PathLike[str]) -> Verification:
    """Work out a JSON result's objective and bound from the file alone. Raises if its claims do not hold."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() in (".xlsx", ".csv", ".svg", ".dxf"):
        raise InputError("Only a JSON result holds a certificate. Save the result as FILE.json, and give that path.")
    text = decode(str(path), read_bytes(Path(path)))
    with inside(str(path)):
        document, units = read_document(text)
        problem, claimed = problem_from_document(document, units), document.result
        if claimed is None or problem.areas is None:
            raise InputError("It holds no result. Write one with `sapg solve PROBLEM --out FILE.json`.")
        if not problem.is_feasible(problem.areas):
            raise InputError("Its areas break volume_limit or min_area. Solve the problem again.")
        proof = Certificate(*(as_floats(name, values) for name, values in claimed.certificate))
        with collect_warnings():  # the file's summary has them
            analysis = analyze(problem)
        objective, bound = analysis.objective, proof.lower_bound(problem)
        if abs(objective / (claimed.objective or 1) - 1) > 1e-6 or not bound >= claimed.lower_bound * (1 - 1e-8):
            raise InputError(
                f"It claims {claimed.lower_bound:.7g} ≤ optimum ≤ {claimed.objective:.7g}, but its contents give "
                f"{bound:.7g} and {objective:.7g}. {_REMEDY}"
            )
        claims = claimed.model_extra or {}
        _check_gap(claims, relative_gap(claimed.objective, claimed.lower_bound))
        _check_figures(claims, analysis)
    return Verification(objective, bound, relative_gap(objective, bound))


def _check_gap(claims: Mapping[str, Any], gap: float) -> None:
    if claims.get("gap") is not None and not _agree(claims["gap"], gap, 1e-12):
        raise InputError(f"It claims a gap of {claims['gap']}, but its objective and bound give {gap:.3g}. {_REMEDY}")
    tol = _section(claims, "settings").get("tol")
    if claims.get("status") == "converged" and isinstance(tol, float) and gap > tol:
        raise InputError(f"It claims to have converged to {tol:g}, but its gap is {gap:.3g}. {_REMEDY}")


def _check_figures(claims: Mapping[str, Any], analysis: Analysis) -> None:
    stored, table = _section(claims, "bar_table"), analysis.bar_table()
    if "unbraced_length" not in stored:  # the first release took each bar alone, and all its force as compression
        euler_load = np.pi * analysis.problem.truss.youngs_modulus * table.area**2 / (4 * table.length**2)
        table["buckling_ratio"] = table.max_force / euler_load
    for name, values in stored.items():
        fresh = table[name].to_numpy() if name in table else None
        if not (_is_worst(values, analysis) if name == "force" else _agree(values, fresh, 0, analysis.members)):
            raise InputError(f"Its bar_table claims values of {name} that its design does not give. {_REMEDY}")
    overview = analysis.overview._asdict()
    fresh_figures = overview | {"passes": analysis.verdict and analysis.verdict.passes}
    verdict = {name: value for name, value in _section(claims, "verdict").items() if name == "passes"}
    own = {name: claims[name] for name in ("mass", "passes") if name in claims}
    for name, value in (*_section(claims, "summary").items(), *own.items(), *verdict.items()):
        if name != "warnings" and not _agree(value, fresh := fresh_figures.get(name), 0):
            raise InputError(f"It claims that {name} is {value}, but its design gives {fresh}. {_REMEDY}")
    reactions = analysis.reaction_table().set_index("node")
    for name, values in _section(claims, "reaction_table").items():
        fresh = reactions[name].to_numpy() if name in reactions else None
        if name != "node" and not _agree(values, fresh, 1e-6 * np.abs(reactions.to_numpy()).max()):
            raise InputError(f"Its reaction_table claims values of {name} that its design does not give. {_REMEDY}")


def _is_worst(forces: Any, analysis: Analysis) -> bool:
    """Whether these are the forces under some load of a case that is as bad as the worst. There may be many."""
    if (claimed := as_floats("The column force", forces)).shape != analysis.areas.shape:
        return False
    for index, case in enumerate(analysis.problem.load_cases):
        steady = analysis.under(index, np.zeros(len(case.forces))).forces
        axes = np.array([analysis.under(index, mix).forces - steady for mix in np.eye(len(case.forces))])
        mix = np.linalg.lstsq(axes.reshape(-1, len(steady)).T, np.nan_to_num(claimed) - steady, rcond=1e-9)[0]
        state = analysis.under(index, mix)
        if (
            mix @ mix <= 1 + 1e-6
            and _agree(forces, state.forces, 0)
            and _agree(state.compliance, analysis.objective, 0)
        ):
            return True
    return False


def _agree(claimed: Any, fresh: Any, slack: float, strictly: Any = True) -> bool:
    """To five digits of the largest value. Vanishing bars feel rounding more, and need not agree `strictly`."""
    if np.asarray(fresh, dtype=object).size == 0 or np.asarray(fresh).dtype.kind not in "fi":
        return claimed == (fresh.tolist() if isinstance(fresh, np.ndarray) else fresh)
    try:
        error, sizes = np.abs(np.array(claimed, dtype=float).reshape(np.shape(fresh)) - fresh), np.abs(fresh)
    except (TypeError, ValueError):
        return False
    return bool(np.all(error <= slack + 1e-5 * np.max(sizes * strictly) + np.where(strictly, 0, 0.01 * sizes)))


def _section(claims: Mapping[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(section := claims.get(name, {}), dict):
        raise InputError(f"Its {name} is not an object. {_REMEDY}")
    return section

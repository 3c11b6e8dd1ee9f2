"""Checking the figures that the file of a result or a design claims, from the file alone."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..analysis import Analysis, Verdict, analyze
from ..arrays import as_floats
from ..errors import InputError, collect_warnings, warn
from ..linalg import hertz
from ..solvers import Certificate, FrequencyCertificate, relative_gap
from ..truss import ROUND, euler_load
from .json_file import problem_from_document, read_document
from .schema import StoredResult
from .text import decode, inside, read_bytes

_REMEDY = "It was changed after it was written; solve or analyse it again."
_WITHOUT_PROOF = (".xlsx", ".csv", ".svg", ".dxf", ".html")
_BY_SEARCH = ("utilisation", "checked_force")
_SEARCHED = 5e-3  # of a utilisation: rounding may lead the search for its worst load to another
_DIGITS = 1e-5  # of a column's largest value: another machine's rounding stays within it
_VANISHING = 0.01  # of its own value, for a vanishing bar, whose figures are quotients of tiny numbers
_OBJECTIVE, _BOUND = 1e-6, 1e-8  # the same for those. The bound takes no factorisation, so it keeps more digits.
_NO_GAP, _NO_REACTION = 1e-12, 1e-6  # what rounding leaves of a zero. The second is of the largest reaction.
_ON_THE_ELLIPSOID = 1 + 1e-6  # the squared size of a worst load's mix, as it is found again from the forces


class Verification(NamedTuple):
    """Figures worked out afresh from a result file."""

    objective: float
    lower_bound: float
    gap: float


class FrequencyVerification(Verification):
    """The same, for the goal frequency, whose objective is 1 / ω₁²."""

    @property
    def frequency(self) -> float:
        return hertz(self.objective)

    @property
    def frequency_bound(self) -> float:
        return hertz(self.lower_bound)


class DesignVerification(NamedTuple):
    """A design's file, analysed afresh."""

    objective: float
    verdict: Verdict | None  # None if it has no checks

    @property
    def passes(self) -> bool | None:
        return self.verdict.passes if self.verdict else None


def verify(path: str | os.PathLike[str]) -> Verification | DesignVerification:
    """Work out the figures of a JSON result or design from the file alone. Raises if its claims do not hold.

    A result of `solve` gives its objective, lower_bound and gap. A design gives its objective, verdict and `passes`.
    A verdict that has changed because the checks were corrected is no fault of the file: a warning explains it.

    >>> save_result(solve(example("paper")), "paper.json")
    >>> verify("paper.json").gap <= 1e-4
    True
    """
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() in _WITHOUT_PROOF:
        raise InputError("Only a JSON result holds a certificate. Save the result as FILE.json, and give that path.")
    text = decode(str(path), read_bytes(Path(path)))
    with inside(str(path)):
        document, units = read_document(text)
        problem = problem_from_document(document, units)
        if problem.areas is None or not (document.result or document.analysis or problem.checks):
            raise InputError("It holds no result. Write one with `sapg solve PROBLEM --out FILE.json`, or with design.")
        if document.result and not problem.is_feasible(problem.areas):
            raise InputError("Its areas break volume_limit or min_area. Solve the problem again.")
        with collect_warnings():  # the file's summary has them
            analysis = analyze(problem)
        if document.result:
            return _verified_result(document.result, analysis)
        return _verified_design(document.analysis or {}, analysis)


def _verified_result(claimed: StoredResult, analysis: Analysis) -> Verification:
    parts = {name: as_floats(name, values) for name, values in claimed.certificate}
    proof: Certificate | FrequencyCertificate = Certificate(parts["mixes"], parts["displacements"])
    if analysis.problem.goal == "frequency":
        proof = FrequencyCertificate(parts["shapes"])
    objective, bound = analysis.objective, proof.lower_bound(analysis.problem)
    if abs(objective / (claimed.objective or 1) - 1) > _OBJECTIVE or not bound >= claimed.lower_bound * (1 - _BOUND):
        raise InputError(
            f"It claims {claimed.lower_bound:.7g} ≤ optimum ≤ {claimed.objective:.7g}, but its contents give "
            f"{bound:.7g} and {objective:.7g}. {_REMEDY}"
        )
    claims = claimed.model_extra or {}
    _check_gap(claims, relative_gap(claimed.objective, claimed.lower_bound))
    _check_figures(claims, analysis)
    if analysis.problem.goal != "frequency":
        return Verification(objective, bound, relative_gap(objective, bound))
    _check_claims(claims, {"frequency": hertz(claimed.objective), "frequency_bound": hertz(claimed.lower_bound)})
    if claims.get("frequency_bound", math.inf) < hertz(bound) * (1 - _BOUND):
        raise InputError(f"It claims a lower frequency_bound than its certificate proves. {_REMEDY}")
    return FrequencyVerification(objective, bound, relative_gap(objective, bound))


def _verified_design(claims: Mapping[str, Any], analysis: Analysis) -> DesignVerification:
    _check_claims(claims, {"objective": analysis.objective, "volume": analysis.overview.volume})
    _check_figures(claims, analysis)
    for message in analysis.broken_rules:
        warn(message)
    return DesignVerification(analysis.objective, analysis.verdict)


def _check_gap(claims: Mapping[str, Any], gap: float) -> None:
    if claims.get("gap") is not None and not _agree(claims["gap"], gap, _NO_GAP):
        raise InputError(f"It claims a gap of {claims['gap']}, but its objective and bound give {gap:.3g}. {_REMEDY}")
    tol = _section(claims, "settings").get("tol")
    if claims.get("status") == "converged" and isinstance(tol, float) and gap > tol:
        raise InputError(f"It claims to have converged to {tol:g}, but its gap is {gap:.3g}. {_REMEDY}")


def _check_figures(claims: Mapping[str, Any], analysis: Analysis) -> None:
    verdict, checks = _section(claims, "verdict"), analysis.problem.checks
    is_outdated = bool(verdict and analysis.verdict) and "revision" not in verdict
    stored, table = _section(claims, "bar_table"), analysis.bar_table()
    if "unbraced_length" not in stored:  # the first release took each bar alone, and all its force as compression
        bending = analysis.problem.truss.youngs_modulus * ROUND.inertia(table.area)
        table["buckling_ratio"] = table.max_force / euler_load(bending, table.length)
    for title, fresh_table, strictly in (
        ("bar_table", table, analysis.members),
        ("cut_list", analysis.cut_list(), True),
    ):
        for name, values in _section(claims, title).items():
            if name.endswith("_case") or (is_outdated and name in ("utilisation", "governing")):
                continue  # of two cases that are equally bad, rounding names one
            if name == "section" and not (checks and checks.catalogue):
                continue  # it only words the area, and releases differ in that
            fresh = fresh_table[name].to_numpy() if name in fresh_table else None
            slack = _SEARCHED * np.abs(fresh_table[name]).max() if name in _BY_SEARCH and name in fresh_table else 0
            if not (_is_worst(values, analysis) if name == "force" else _agree(values, fresh, slack, strictly)):
                raise InputError(f"Its {title} claims values of {name} that its design does not give. {_REMEDY}")
    overview = analysis.overview._asdict()
    _check_claims(claims, {"mass": analysis.mass})
    _check_frequencies(claims, analysis)
    summary = _section(claims, "summary")
    summary = {name: value for name, value in summary.items() if name != "warnings" and not name.endswith("_under")}
    _check_claims(summary, dict.fromkeys(summary) | overview)
    if is_outdated:
        _explain_correction(verdict, analysis)
    else:
        _check_verdict(claims, analysis)
    reactions = analysis.reaction_table().select_dtypes("number")
    for name, values in _section(claims, "reaction_table").items():
        fresh = reactions[name].to_numpy() if name in reactions else None
        if (
            name != "node"
            and not name.endswith("_case")
            and not _agree(values, fresh, _NO_REACTION * np.abs(reactions.to_numpy()).max())
        ):
            raise InputError(f"Its reaction_table claims values of {name} that its design does not give. {_REMEDY}")


def _check_frequencies(claims: Mapping[str, Any], analysis: Analysis) -> None:
    if "frequencies" in claims or "modes" in claims:
        _check_claims(claims, {"frequencies": analysis.frequencies})
        modes = claims.get("modes")
        listed = [mode.get("frequency") for mode in modes if isinstance(mode, dict)] if isinstance(modes, list) else []
        _check_claims({"each mode's frequency": listed}, {"each mode's frequency": analysis.frequencies})


def _check_claims(claims: Mapping[str, Any], fresh: Mapping[str, Any]) -> None:
    for name, value in fresh.items():
        if name in claims and not _agree(claims[name], value, 0):
            raise InputError(f"It claims that {name} is {claims[name]}, but its design gives {value}. {_REMEDY}")


def _check_verdict(claims: Mapping[str, Any], analysis: Analysis) -> None:
    stored, verdict = _section(claims, "verdict"), analysis.verdict
    for part in (claims, stored):
        _check_claims(part, {"passes": verdict and verdict.passes})
    _check_claims(stored, {"safety": verdict and verdict.safety})
    fresh = {outcome.name: outcome.utilisation for outcome in verdict.outcomes} if verdict else {}
    for name in (checks := _section(stored, "checks")):
        claimed, found = _section(checks, name).get("utilisation") or 0.0, fresh.get(name, 0.0)
        if found < math.inf and not _agree(claimed, found, _SEARCHED * max(found, 1)):
            raise InputError(f"It claims that {name} is at {claimed}, but its design gives {found:.5g}. {_REMEDY}")


def _explain_correction(stored: Mapping[str, Any], analysis: Analysis) -> None:
    assert analysis.verdict is not None
    if stored.get("passes") != analysis.verdict.passes:
        then = "passed" if stored.get("passes") else "failed"
        warn(
            f"The verdict has changed. An earlier release {then} this design by linear checks alone, which left out "
            "the deformed shape, crooked joints, local buckling and each section's own column curve. The file is "
            f"whole, and its other figures hold. {analysis.verdict} `sapg design FILE --keep-layout` sizes it again."
        )


def _is_worst(forces: Any, analysis: Analysis) -> bool:
    """Whether these are the forces under some load of a case that is as bad as the worst. There may be many."""
    if (claimed := as_floats("The column force", forces)).shape != analysis.areas.shape:
        return False
    for response in analysis.responses:
        columns = response.forces()
        mix = np.linalg.lstsq(columns[:, 1:], np.nan_to_num(claimed) - columns[:, 0], rcond=1e-9)[0]
        state = response.under(mix.astype(float))
        if (
            mix @ mix <= _ON_THE_ELLIPSOID
            and _agree(forces, state.forces, 0)
            and _agree(state.compliance, analysis.worst.compliance, 0)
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
    return bool(np.all(error <= slack + _DIGITS * np.max(sizes * strictly) + np.where(strictly, 0, _VANISHING * sizes)))


def _section(claims: Mapping[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(section := claims.get(name, {}), dict):
        raise InputError(f"Its {name} is not an object. {_REMEDY}")
    return section

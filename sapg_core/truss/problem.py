"""A truss, its loads and a volume to spend."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices, as_floats
from ..drawing import sketch
from ..errors import InputError, listing, require_positive, warn
from ..markup import html_card
from ..optimize import VolumeSet
from ..units import UNITLESS, Units
from .checks import Checks
from .combinations import Combination, Loading, doubts_about, fitting_combinations, loadings_of
from .domain import Domain
from .labelling import (
    Names,
    braced_nodes,
    group_names,
    names_by_bar,
    still_braced,
    still_listed,
    still_named,
    with_listed_areas,
)
from .loads import LoadCase, require_load_size
from .masses import Goal, Masses, fitting_goal, fitting_masses
from .ranges import RANGES
from .rules import StatedRules, fitting_rules
from .span import part_of_span
from .structure import Truss

DEFAULT_MIN_SHARE = 1e-6  # of the uniform area
NO_DENSITY = "Frequencies need the mass of the bars, but there is no density. Give one, such as 7850 kg/m³ for steel."
_ROUNDING = 1e-12  # of a limit, or of the largest force
_LEAST_IN_PASCALS = 1e9  # a modulus below this is in another unit
GRAVITY = 9.81  # m/s²
LOAD_ON_A_SUPPORT = "Part of load case"  # how that warning starts


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Minimise the worst compliance over all load cases, with Σ length · area ≤ volume_limit, area ≥ min_area.

    `volume_limit` is needed only to solve. `min_area` defaults to a millionth of the uniform area. `areas` is
    a design to analyse or start from. `density`, one number or one for each bar, gives designs a mass; with
    `gravity`, an acceleration such as (0, -9.81), their own weight joins every load case. `checks` are what
    `design` sizes for and `analyze` judges by. `domain` bounds a changed layout; by default the bars' own room does.
    `units` are those that results are shown in; a problem that has them holds its own numbers in SI.

    `sections` names each bar's section in the checks' catalogue, and `areas` may then be left out. Bars with one name
    in `groups` share a section. `braced` lists the nodes, beside the supports, where a plane truss is held out of
    its plane. `rules` are what a fabricator wants of a design: a `Rules`, or "none" to do without the defaults.

    Each load case acts alone, unless there are `combinations`. Then all loads act only through those.

    `masses`, by node, vibrate with the truss and add no load. With the `goal` "frequency", `solve` finds the highest
    first frequency in place of the least compliance. A problem about vibration needs a density, and no load case.

    >>> truss = Truss([(0, 0), (0, 3), (4, 0)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    >>> problem = Problem(truss, LoadCase(steady={2: (0, -5e4)}), volume_limit=0.01)
    >>> problem.is_feasible(problem.uniform_areas())
    True
    """

    truss: Truss
    load_cases: tuple[LoadCase, ...]
    volume_limit: float | None
    min_area: float
    name: str
    areas: Floats | None
    density: Floats | None
    gravity: Floats | None
    checks: Checks | None
    domain: Domain | None
    units: Units
    sections: Names | None
    groups: Names | None
    braced: tuple[int, ...] | None
    rules: StatedRules
    combinations: tuple[Combination, ...]
    masses: dict[int, float]
    goal: Goal
    _min_area_given: float | None

    def __init__(
        self,
        truss: Truss,
        load_cases: LoadCase | Sequence[LoadCase] = (),
        volume_limit: float | None = None,
        min_area: float | None = None,
        *,
        name: str = "",
        areas: ArrayLike | None = None,
        density: ArrayLike | None = None,
        gravity: ArrayLike | None = None,
        checks: Checks | None = None,
        domain: Domain | None = None,
        units: Units = UNITLESS,
        sections: Sequence[str | None] | None = None,
        groups: Sequence[str | None] | None = None,
        braced: Iterable[int] | None = None,
        rules: StatedRules = None,
        combinations: Sequence[Combination] | None = None,
        masses: Masses | None = None,
        goal: Goal = "compliance",
    ) -> None:
        if not isinstance(truss, Truss):
            raise InputError(f"truss is a {type(truss).__name__}. Give a Truss(nodes, supports=…, youngs_modulus=…).")
        if not isinstance(units, Units):
            raise InputError(f'units is {units!r}. Give Units(length="mm", force="kN"), and the numbers in SI.')
        cases = tuple(_each_case(load_cases))
        if not cases and gravity is not None:
            cases = (LoadCase(name="self-weight", steady={0: np.zeros(truss.dimension)}),)
        checks = None if checks is None else _fitting_checks(checks, truss)
        if names := names_by_bar("sections", sections, truss):
            names, areas = with_listed_areas(names, areas, checks)
        added = fitting_masses(() if masses is None else masses, truss)
        self.__dict__.update(
            truss=truss,
            load_cases=cases,
            volume_limit=None if volume_limit is None else require_positive("volume_limit", volume_limit),
            name=str(name),
            areas=None if areas is None else truss.per_bar("areas", areas, or_zero=True),
            density=None if density is None else truss.per_bar("density", density),
            gravity=None if gravity is None else _checked_gravity(gravity, density, truss.dimension),
            checks=checks,
            domain=None if domain is None else _fitting_domain(domain, truss),
            units=units,
            sections=names,
            groups=group_names(groups, truss),
            braced=braced_nodes(braced, truss),
            rules=fitting_rules(rules, truss.dimension),
            combinations=fitting_combinations(combinations, cases, has_weight=gravity is not None),
            masses=added,
            goal=fitting_goal(goal, truss, added),
            _min_area_given=min_area,
        )
        if self.is_about_vibration and density is None:
            raise InputError(NO_DENSITY)
        default = DEFAULT_MIN_SHARE * self._typical_volume() / float(truss.lengths.sum())
        self.__dict__.update(min_area=require_positive("min_area", default if min_area is None else min_area))
        if self.volume_limit is not None:
            VolumeSet(truss.lengths, self.volume_limit, self.min_area)  # refuses an empty set
        try:
            if cases or not self.is_about_vibration:
                self._check_loads()
        except InputError as error:
            error.geometry = (truss.nodes, truss.bars)
            raise
        for doubt in self.doubts:
            warn(doubt)

    @cached_property
    def loadings(self) -> tuple[Loading, ...]:
        """What the truss must stand: each load case alone, or else what the combinations make of them."""
        nothing = LoadCase(name="no load", steady={0: np.zeros(self.truss.dimension)})
        return loadings_of(self.load_cases or (nothing,), self.combinations, self.truss.dimension)

    @property
    def is_about_vibration(self) -> bool:
        """Whether it has added masses, or a limit on its frequencies."""
        return bool(self.masses or (self.checks and self.checks.frequencies))

    @property
    def doubts(self) -> list[str]:
        """About its combinations."""
        has_weight = self.gravity is not None
        return list(doubts_about(self.combinations, self.load_cases, self.loadings, has_weight=has_weight))

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some of the constructor's arguments changed. The truss is not checked again.

        A bar that gets another area loses the name of its section, and new sections bring their own areas.
        """
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        kept["min_area"] = kept.pop("_min_area_given")  # a default follows the volume limit
        truss = changes.get("truss", self.truss)
        if changes.get("sections") is None:
            names = still_named(self.sections, self.areas, changes.get("areas", self.areas))
            kept["sections"] = still_listed(names, self.checks, changes.get("checks", self.checks))
        elif self.areas is not None and (new := names_by_bar("sections", changes["sections"], truss)):
            kept["areas"] = _areas_without(self.areas, new, self.sections)
        if isinstance(truss, Truss) and len(truss.bars) != len(self.truss.bars):
            kept["sections"] = kept["groups"] = None
        if "braced" not in changes:
            kept["braced"] = still_braced(self.braced, self.truss, truss)
        return Problem(**(kept | changes))

    def on_bars(self, truss: Truss, like: Indices, **changes: Any) -> "Problem":
        """On another truss, each of whose bars takes all that is stated by bar from the one that it is `like`."""
        own = {name: getattr(self, name) for name in ("areas", "density", "sections", "groups")}
        taken: dict[str, Any] = {
            name: None if each is None else [each[bar] for bar in like] for name, each in own.items()
        }
        if self.checks:
            strengths = {name: getattr(self.checks, name) for name in ("tension", "compression")}
            by_bar: Any = {name: [each[bar] for bar in like] for name, each in strengths.items() if np.ndim(each)}
            taken["checks"] = replace(self.checks, **by_bar)
        return self.replace(truss=truss, **(taken | changes))

    def uniform_areas(self) -> Floats:
        """The design that spends the whole volume on equal areas."""
        lengths = self.truss.lengths
        return np.full(len(lengths), max(require_volume(self) / lengths.sum(), self.min_area))

    def mass(self, areas: ArrayLike) -> float | None:
        """Of a design. None without a density."""
        volumes = self.truss.per_bar("areas", areas, or_zero=True) * self.truss.lengths
        return None if self.density is None else float(self.density @ volumes)

    def is_feasible(self, areas: ArrayLike) -> bool:
        """Whether a design keeps to min_area and volume_limit, up to rounding."""
        design = self.truss.per_bar("areas", areas, or_zero=True)
        within_volume = design @ self.truss.lengths <= (self.volume_limit or math.inf) * (1 + _ROUNDING)
        return bool(within_volume and design.min() >= self.min_area * (1 - _ROUNDING))

    def case_of_axis(self) -> Indices:
        """For the axes of all load cases in turn, the index of the case."""
        return np.repeat(range(len(self.load_cases)), [len(case.forces) for case in self.load_cases])

    def to_svg(self, areas: ArrayLike | None = None) -> str:
        """A drawing of a design; by default of the problem's own, or else of the ground structure."""
        chosen = self.areas if areas is None else self.truss.per_bar("areas", areas, or_zero=True)
        return sketch(self.truss, self.load_cases, chosen, self.name, braced=self.braced or (), masses=self.masses)

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, {self.truss!r}, {self.load_cases!r}, volume_limit={self._volume_text()})"

    def _repr_html_(self) -> str:
        truss = self.truss
        rows = [
            ("problem", self.name or "unnamed"),
            ("truss", f"{len(truss.nodes):,} nodes and {len(truss.bars):,} bars in {truss.dimension}D"),
            (
                "load cases",
                listing(
                    [
                        f"{case.name} ({'steady, ' if case.steady else ''}axes: {len(case.forces)})"
                        for case in self.load_cases
                    ]
                ),
            ),
            *([("added mass", self.units.text("mass", sum(self.masses.values())))] if self.masses else []),
            ("goal", "the highest first frequency" if self.goal == "frequency" else "the least compliance"),
            ("volume limit", self._volume_text()),
            *([("combinations", listing([each.name for each in self.combinations]))] if self.combinations else []),
            *([] if self.gravity is None else [("self-weight", "is included")]),
            ("smallest area", f"{self.min_area:g}"),
        ]
        return html_card(rows, self.to_svg())

    def _volume_text(self) -> str:
        return "None" if self.volume_limit is None else f"{self.volume_limit:g}"

    def _typical_volume(self) -> float:
        """The limit, or else the design's own, or else that of bars a hundredth as thick as they are long."""
        lengths = self.truss.lengths
        own = 0.0 if self.areas is None else float(self.areas @ lengths)
        return self.volume_limit or own or float(np.sum(lengths**3)) / 1e4

    def _check_loads(self) -> None:
        truss = self.truss
        _require_few_columns(self.load_cases, truss)
        freedoms, volume = truss.restraints.freedoms, self._typical_volume()
        loads = [freedoms.to_own(np.vstack([case.on(truss), [case.steady_on(truss)]])) for case in self.load_cases]
        _require_few_columns([loading.case for loading in self.loadings], truss)
        force = max((_largest_free_force(loading.case, truss) for loading in self.loadings), default=0.0)
        if self.gravity is not None and self.density is not None and any(each.weight for each in self.loadings):
            force = max(force, volume * self.density.max() * np.abs(self.gravity).max())
        if not force:
            loaded = sorted({int(node) for case in self.load_cases for node in case.nodes})
            where = f" at node {listing([truss.labels[node] for node in loaded])}" if loaded else ""
            raise InputError(
                f"There is no load on any free direction: the load cases{where} are empty, zero or act on "
                "supports. Put a force on a node that can move.",
                loaded,
            )
        logarithm = 2 * math.log10(force) + 2 * math.log10(truss.lengths.sum())
        logarithm -= math.log10(truss.youngs_modulus.max()) + math.log10(volume)
        if abs(logarithm) > 90 or abs(math.log10(volume)) > 90:
            raise InputError(
                f"The compliance would be about 1e{logarithm:.0f}, too extreme to compute with. "
                "Check the units of the forces, youngs_modulus and volume_limit."
            )
        for case, load in zip(self.load_cases, loads, strict=True):
            is_loaded = (np.abs(load) > _ROUNDING * force).any(axis=0)
            if len(held := np.flatnonzero((is_loaded & freedoms.held).any(axis=1))):
                warn(
                    f"{LOAD_ON_A_SUPPORT} {case.name!r} acts on the support at node "
                    f"{listing([truss.labels[node] for node in held])}. It shows in the reactions, and loads no bar."
                )


def require_volume(problem: Problem) -> float:
    if problem.volume_limit is None:
        raise InputError(
            "The problem has no volume_limit. Give one, to say how much material there is to share among the bars. "
            "A design with areas of its own can be analysed without it."
        )
    return problem.volume_limit


def require_loads(problem: Problem) -> None:
    if not problem.load_cases:
        raise InputError('There is no load to be stiff against. Give a load case, or set the goal to "frequency".')


def _require_few_columns(cases: Sequence[LoadCase], truss: Truss) -> None:
    require_load_size(sum(len(case.forces) + (case.centre is not None) for case in cases), truss.nodes.size)


def _largest_free_force(case: LoadCase, truss: Truss) -> float:
    freedoms = truss.restraints.freedoms.at(case.nodes)
    forces = case.forces if case.centre is None else np.vstack([case.forces, [case.centre]])
    return float(np.abs(freedoms.to_own(forces)[:, ~freedoms.held]).max(initial=0))


def _areas_without(areas: Floats, names: Names, before: Names | None) -> Floats | None:
    """With NaN, which leaves an area out, for each bar that gets another section."""
    if len(names) != len(areas):
        return None
    renamed = [name not in (None, old) for name, old in zip(names, before or (None,) * len(names), strict=True)]
    return np.where(renamed, np.nan, areas)


def _each_case(cases: object) -> Iterator[LoadCase]:
    """Lists may be nested, as when several results of `combine_loads` are listed."""
    if isinstance(cases, LoadCase):
        yield cases
    elif isinstance(cases, Iterable) and not isinstance(cases, Mapping | str):
        for case in cases:
            yield from _each_case(case)
    else:
        raise InputError(
            f"A load case is a {type(cases).__name__}. Give a LoadCase, such as LoadCase(steady={{node: force}})."
        )


def _checked_gravity(gravity: ArrayLike, density: object, dimension: int) -> Floats:
    vector = as_floats("gravity", gravity)
    if vector.shape != (dimension,) or not np.isfinite(vector).all():
        usual = [0] * (dimension - 1) + [-GRAVITY]
        raise InputError(f"gravity is {vector.tolist()}. Give an acceleration with {dimension} parts, such as {usual}.")
    if density is None:
        raise InputError("There is gravity, but no density for it to act on. Give density, or remove gravity.")
    return vector


def _fitting_checks(checks: object, truss: Truss) -> Checks:
    if not isinstance(checks, Checks):
        raise InputError(f"checks is a {type(checks).__name__}. Give Checks(tension=…, compression=…).")
    if checks.section in RANGES and truss.youngs_modulus.max() < _LEAST_IN_PASCALS:
        raise InputError(
            f"The sections {checks.section!r} are in metres, but a youngs_modulus of {truss.youngs_modulus.max():g} "
            "is not in Pa. State the problem in m, N and Pa, or give a catalogue of your own."
        )
    for name in ("tension", "compression"):
        truss.per_bar(f"The check {name}", getattr(checks, name))
    if isinstance(checks.displacement, str):
        return replace(checks, displacement=part_of_span(checks.displacement, truss))
    return checks


def _fitting_domain(domain: object, truss: Truss) -> Domain:
    if not isinstance(domain, Domain) or truss.dimension != 2:
        raise InputError("domain must be a Domain(outline, holes), and the truss a plane one. Otherwise leave it out.")
    return domain

"""A truss, its loads and a volume to spend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices
from ..drawing import html_card, sketch
from ..errors import InputError, listing, require_positive, warn
from ..optimize import VolumeSet
from .loads import LoadCase, require_load_size
from .structure import Truss

DEFAULT_MIN_SHARE = 1e-6  # of the uniform area


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Minimise the worst compliance over all load cases, with Σ length · area ≤ volume_limit, area ≥ min_area.

    `min_area` defaults to a millionth of the uniform area. `areas` is a design to analyse or start from.
    """

    truss: Truss
    load_cases: tuple[LoadCase, ...]
    volume_limit: float
    min_area: float
    name: str
    areas: Floats | None
    _min_area_given: float | None

    def __init__(
        self,
        truss: Truss,
        load_cases: LoadCase | Sequence[LoadCase],
        volume_limit: float,
        min_area: float | None = None,
        *,
        name: str = "",
        areas: ArrayLike | None = None,
    ) -> None:
        volume_limit = require_positive("volume_limit", volume_limit)
        default = DEFAULT_MIN_SHARE * volume_limit / float(truss.lengths.sum())
        self.__dict__.update(
            truss=truss,
            load_cases=(load_cases,) if isinstance(load_cases, LoadCase) else tuple(load_cases),
            volume_limit=volume_limit,
            min_area=require_positive("min_area", default if min_area is None else min_area),
            name=str(name),
            areas=None if areas is None else truss.per_bar("areas", areas, or_zero=True),
            _min_area_given=min_area,
        )
        VolumeSet(truss.lengths, self.volume_limit, self.min_area)  # refuses an empty set
        try:
            self._check_loads()
        except InputError as error:
            error.geometry = (truss.nodes, truss.bars)
            raise

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some of the constructor's arguments changed. The truss is not checked again."""
        kept = {name: getattr(self, name) for name in ("truss", "load_cases", "volume_limit", "name", "areas")}
        kept["min_area"] = self._min_area_given  # a default follows the volume limit
        return Problem(**(kept | changes))

    def uniform_areas(self) -> Floats:
        """The design that spends the whole volume on equal areas."""
        lengths = self.truss.lengths
        return np.full(len(lengths), max(self.volume_limit / lengths.sum(), self.min_area))

    def is_feasible(self, areas: ArrayLike) -> bool:
        """Whether a design keeps to min_area and volume_limit, up to rounding."""
        design = self.truss.per_bar("areas", areas, or_zero=True)
        within_volume = design @ self.truss.lengths <= self.volume_limit * (1 + 1e-12)
        return bool(within_volume and design.min() >= self.min_area * (1 - 1e-12))

    def case_of_axis(self) -> Indices:
        """For the axes of all load cases in turn, the index of the case."""
        return np.repeat(range(len(self.load_cases)), [len(case.forces) for case in self.load_cases])

    def to_svg(self, areas: ArrayLike | None = None) -> str:
        """A drawing of a design; by default of the problem's own, or else of the ground structure."""
        chosen = self.areas if areas is None else self.truss.per_bar("areas", areas, or_zero=True)
        return sketch(self.truss, self.load_cases, chosen, self.name)

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, {self.truss!r}, {self.load_cases!r}, volume_limit={self.volume_limit:g})"

    def _repr_html_(self) -> str:
        truss = self.truss
        rows = [
            ("problem", self.name or "unnamed"),
            ("truss", f"{len(truss.nodes):,} nodes and {len(truss.bars):,} bars in {truss.dimension}D"),
            ("load cases", listing([f"{case.name} (axes: {len(case.forces)})" for case in self.load_cases])),
            ("volume limit", f"{self.volume_limit:g}"),
            ("smallest area", f"{self.min_area:g}"),
        ]
        return html_card(rows, self.to_svg())

    def _check_loads(self) -> None:
        truss = self.truss
        require_load_size(sum(len(case.forces) for case in self.load_cases), truss.nodes.size)
        fields = [case.on(truss) for case in self.load_cases]
        force = max((np.abs(field[:, ~truss.fixed]).max() for field in fields), default=0.0)
        if not force:
            loaded = sorted({int(node) for case in self.load_cases for node in case.nodes})
            where = f" at node {listing([truss.labels[node] for node in loaded])}" if loaded else ""
            raise InputError(
                f"There is no load on any free direction: the load cases{where} are empty, zero or act on "
                "supports. Put a force on a node that can move.",
                loaded,
            )
        logarithm = 2 * math.log10(force) + 2 * math.log10(truss.lengths.sum())
        logarithm -= math.log10(truss.youngs_modulus.max()) + math.log10(self.volume_limit)
        if abs(logarithm) > 90 or abs(math.log10(self.volume_limit)) > 90:
            raise InputError(
                f"The compliance would be about 1e{logarithm:.0f}, too extreme to compute with. "
                "Check the units of the forces, youngs_modulus and volume_limit."
            )
        for case, field in zip(self.load_cases, fields, strict=True):
            if len(held := np.flatnonzero((field.any(axis=0) & truss.fixed).any(axis=1))):
                warn(
                    f"Part of load case {case.name!r} acts on the support at node "
                    f"{listing([truss.labels[node] for node in held])}. It shows in the reactions, and loads no bar."
                )

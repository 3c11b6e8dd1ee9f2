"""Finding the nodes that a row names, by label or by coordinates."""

import unicodedata
from collections import Counter

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Floats, Indices
from ...errors import InputError, did_you_mean, warn
from ...truss import nodes_along
from .sheet import Cell, label_of, text_of
from .table import Table

SAME_END = 1e-4  # of the truss's size


def folded(text: str) -> str:
    """Alike for texts that differ only in letter case, or in how Unicode spells them."""
    return unicodedata.normalize("NFKC", text).casefold()


def node_labels(table: Table, bars: Table | None) -> list[str]:
    if "id" not in table.cells:
        ends = {label_of(cell) for end in ("from", "to") for cell in bars.cells.get(end, ())} if bars else set()
        first = 0 if "0" in ends else 1
        warn(f"{table.name} has no column id, so its nodes are numbered from {first}, in the order of its rows.")
        return [str(number) for number in range(first, first + len(table))]
    cells = [table.filled(row, "id") for row in range(len(table))]
    labels = list(map(label_of, cells))
    spellings = Counter(label for label, _ in set(zip(labels, map(text_of, cells), strict=True)))
    labels = [text_of(cell) if spellings[label] > 1 else label for cell, label in zip(cells, labels, strict=True)]
    rows: dict[str, int] = {}  # 1 and 1.0 may be two nodes, but 1 and 1 may not
    for row, label in enumerate(labels):
        if rows.setdefault(label, row) != row:
            raise table.error(row, f"node {label} is also in row {table.lines[rows[label]]}. Give each its own id.")
    return labels


def coordinates(table: Table, axes: str, suffix: str = "") -> Floats:
    table.require_alike([axis + suffix for axis in "xyz" if axis + suffix in table.cells])
    return np.column_stack([table.numbers(axis + suffix, np.nan if suffix else None) for axis in axes])


def end_points(bars: Table, axes: str) -> Floats:
    """(bars, 2, dimension)"""
    bars.require_alike([name for axis in axes for end in "12" if (name := axis + end) in bars.cells])
    return np.stack([np.column_stack([bars.numbers(axis + end) for axis in axes]) for end in "12"], axis=1)


def nodes_at_ends(bars: Table, axes: str) -> Floats:
    """In the order in which they come. Ends that differ only by rounding are one node."""
    points = end_points(bars, axes).reshape(-1, len(axes))
    points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
    pairs = KDTree(points).query_pairs(SAME_END * np.ptp(points, axis=0).max(), output_type="ndarray")
    return np.delete(points, pairs[:, 1], axis=0)


class Places:
    """Letter case in a label is ignored, unless it alone tells two nodes apart."""

    def __init__(self, source: str, points: Floats, labels: list[str], axes: str, tolerance: float) -> None:
        """`axes` are the tables' letters for those of the points: an elevation may be in x and z."""
        self.axes, self._source, self._points, self._tolerance = axes, source, points, tolerance
        self._exact = {label: index for index, label in enumerate(labels)}

    def by_label(self, table: Table, column: str) -> Indices:
        cells = table.column(column)
        found = {cell: self._exact.get(text_of(cell), -1) for cell in set(cells)}
        if missed := [cell for cell, index in found.items() if index < 0]:
            counts = Counter(map(folded, self._exact))
            alike = {folded(label): index for label, index in self._exact.items() if counts[folded(label)] == 1}
            found |= {cell: self._exact.get(label_of(cell), alike.get(folded(label_of(cell)), -1)) for cell in missed}
        indices = np.array(list(map(found.__getitem__, cells)), dtype=np.intp)
        if len(faulty := np.flatnonzero(indices < 0)):
            row = faulty[0]
            raise self._unknown(table, row, table.filled(row, column))
        return indices

    def ends(self, bars: Table) -> Indices:
        """By their labels, or else by their coordinates."""
        if {"from", "to"} <= bars.cells.keys():
            return np.column_stack([self.by_label(bars, end) for end in ("from", "to")])
        distances, ends = KDTree(self._points).query(end_points(bars, self.axes))
        if len(missed := np.flatnonzero(distances.max(axis=1) > SAME_END * np.ptp(self._points, axis=0).max())):
            raise bars.error(missed[0], f"an end is at none of the nodes of {self._source}. Correct its coordinates.")
        return ends

    def of_rows(self, table: Table) -> list[list[int]]:
        """One node for each row, or for a support that gives a second point, all between the two."""
        if table.kind == "nodes":
            return [[row] for row in range(len(table))]
        if table.uses("node") or not table.uses("x"):
            return self.by_label(table, "node")[:, None].tolist() if len(table) else []
        starts = coordinates(table, self.axes)
        ends = coordinates(table, self.axes, "2") if table.uses("x2") else starts
        found = []
        for row, (start, end) in enumerate(zip(starts, np.where(np.isnan(ends), starts, ends), strict=True)):
            try:
                found.append(nodes_along("It", self._points, start, end, self._tolerance))
            except InputError as error:
                raise type(error)(*table.error(row, str(error)).args) from None
        return found

    def _unknown(self, table: Table, row: int, cell: Cell) -> InputError:
        return table.error(
            row, f"node {label_of(cell)} is not in {self._source}. {did_you_mean(label_of(cell), self._exact)}"
        )

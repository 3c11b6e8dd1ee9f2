"""All of a problem's loads as columns: for each loading, its centre and then its axes.

The solvers, the analysis and the search all take their loads from here.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from .problem import Problem


class LoadColumns(NamedTuple):
    fields: Floats  # (columns, nodes, dimension), without self-weight
    case: Indices  # among the problem's loadings
    is_centre: Flags
    weight: Floats  # the factor with which the self-weight joins each
    is_stated: Flags  # False for the centre of a loading that has no steady load and no self-weight

    @property
    def blocks(self) -> list[slice]:
        """The columns of each loading."""
        edges = np.r_[np.unique(self.case, return_index=True)[1], len(self.case)].tolist()
        return list(map(slice, edges[:-1], edges[1:]))

    def stated(self) -> "LoadColumns":
        """Without the centres that are not there, as certificates count them."""
        return LoadColumns._make(values[self.is_stated] for values in self)


def load_columns(problem: Problem) -> LoadColumns:
    truss, loadings = problem.truss, problem.loadings
    fields = [np.concatenate([[each.case.steady_on(truss)], each.case.on(truss)]) for each in loadings]
    case = np.repeat(range(len(fields)), list(map(len, fields)))
    is_centre = np.diff(case, prepend=-1) > 0
    weights = np.array([each.weight for each in loadings])
    has_centre = np.array([each.case.centre is not None or problem.gravity is not None for each in loadings])
    return LoadColumns(
        np.concatenate(fields), case, is_centre, is_centre * weights[case], ~is_centre | has_centre[case]
    )


def end_weights(problem: Problem) -> Floats:
    """(bars, dimension): what each bar puts on each of its ends, for a unit of area. That is half its weight."""
    if problem.gravity is None or problem.density is None:
        return np.zeros(problem.truss.directions.shape)
    return np.outer(problem.density * problem.truss.lengths / 2, problem.gravity)


def self_weight(problem: Problem, areas: Floats) -> Floats:
    """(nodes, dimension): a design's own weight."""
    weight = np.zeros(problem.truss.nodes.shape)
    if problem.gravity is not None:
        np.add.at(weight, problem.truss.bars, (areas[:, None] * end_weights(problem))[:, None])
    return weight

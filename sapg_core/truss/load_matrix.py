"""All of a problem's loads as columns: for each case, its centre if it has one, and then its axes."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from .problem import Problem


class LoadColumns(NamedTuple):
    fields: Floats  # (columns, nodes, dimension), without self-weight
    case: Indices
    is_centre: Flags


def load_columns(problem: Problem) -> LoadColumns:
    """With self-weight every case has a centre, which that weight joins."""
    truss, fields, is_centre = problem.truss, [], []
    for case in problem.load_cases:
        centre = [case.steady_on(truss)[None]] if case.centre is not None or problem.gravity is not None else []
        fields.append(np.concatenate([*centre, case.on(truss)]))
        is_centre += [True] * len(centre) + [False] * len(case.forces)
    return LoadColumns(
        np.concatenate(fields), np.repeat(range(len(fields)), list(map(len, fields))), np.array(is_centre)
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

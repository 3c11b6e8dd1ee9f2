"""Which joints are held sideways, and so how long each bar is when it buckles."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..arrays import Flags, Floats, Indices
from ..linalg import Stiffness
from ..truss import Truss, mechanisms

_STRAIGHT = 0.02  # radians: a smaller kink is taken as a straight line

_MOVES = 1e-6  # in a mode of unit size: less is rounding
_RIGID = 1e3  # times a joint's own stiffness: the spring that stands for its support


class Bracing(NamedTuple):
    chain: Indices  # a number for each bar, shared by bars in line whose joints are not held sideways
    unbraced_lengths: Floats
    loose_joints: Indices  # the nodes of members that only vanishing bars hold


def find_bracing(truss: Truss, areas: Floats, members: Flags, compression: Floats) -> Bracing:
    """A joint between two members in line is unbraced if the members let it kink, or if its braces are too soft."""
    real = np.flatnonzero(members)
    modes = _free_motions(truss, real)
    joint, first, second, before, after = _straight_joints(truss, real)
    along, lengths = truss.directions[first], truss.lengths

    def sideways(vectors: Floats) -> Floats:
        return np.linalg.norm(vectors - along * np.sum(vectors * along, axis=-1, keepdims=True), axis=(0, 2))

    share = (lengths[first] / (lengths[first] + lengths[second]))[:, None]
    kink = modes[:, joint] - (1 - share) * modes[:, before] - share * modes[:, after]
    # Twice what holds a single joint. A long row of them needs that much.
    needed = 2 * (compression[first] / lengths[first] + compression[second] / lengths[second])
    unbraced = (sideways(kink) > _MOVES) & (sideways(modes[:, joint]) > _MOVES)
    unbraced |= _sideways_stiffness(truss, areas, joint, along) < needed

    links = sparse.coo_array((np.ones(unbraced.sum()), (first[unbraced], second[unbraced])), (len(lengths),) * 2)
    count, chain = connected_components(links, directed=False)
    low, high = np.full((2, count, truss.dimension), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(low, chain, truss.nodes[truss.bars].min(axis=1))
    np.maximum.at(high, chain, truss.nodes[truss.bars].max(axis=1))
    loose = np.flatnonzero(np.linalg.norm(modes, axis=(0, 2)) > _MOVES)
    return Bracing(chain, np.linalg.norm(high - low, axis=1)[chain], loose)


def _free_motions(truss: Truss, real: Indices) -> Floats:
    """(modes, nodes, dimension): random motions that stretch no member. A random one shows all that any can do."""
    if len(real) in (0, len(truss.bars)):  # a Truss is stable
        return np.zeros((0, *truss.nodes.shape))
    used, ends = np.unique(truss.bars[real], return_inverse=True)
    bars, freedoms = ends.reshape(-1, 2), truss.restraints.freedoms.at(used)
    if freedoms.held.all():
        return np.zeros((0, *truss.nodes.shape))
    found = mechanisms(bars, Stiffness(truss.nodes[used], bars, freedoms, truss.directions[real]))
    modes = np.zeros((len(found), *truss.nodes.shape))
    modes[:, used] = found
    return modes


def _straight_joints(truss: Truss, real: Indices) -> tuple[Indices, ...]:
    """Each node where one member goes straight on as another: the node, the two members, and their far ends."""
    bar, near, far = np.tile(real, 2), truss.bars[real].T.ravel(), truss.bars[real, ::-1].T.ravel()
    outwards = np.vstack([truss.directions[real], -truss.directions[real]])
    tree = KDTree(np.column_stack([near, outwards]))
    _, other = tree.query(np.column_stack([near, -outwards]), distance_upper_bound=_STRAIGHT)
    one = np.flatnonzero(other < len(bar))
    return near[one], bar[one], bar[other[one]], far[one], far[other[one]]


def _sideways_stiffness(truss: Truss, areas: Floats, joints: Indices, along: Floats) -> Floats:
    """Across a line, in its softest direction, of all bars at a joint, if their other ends stood still."""
    unit, directions = np.eye(truss.dimension), truss.directions
    each = (truss.youngs_modulus * areas / truss.lengths)[:, None, None] * directions[:, :, None] * directions[:, None]
    blocks = np.zeros((len(truss.nodes), *unit.shape))
    np.add.at(blocks, truss.bars, each[:, None])
    held = truss.restraints.freedoms.at(joints).held_part(unit[:, None] + np.zeros(along.shape)).transpose(1, 0, 2)
    rigid = _RIGID * blocks[joints].trace(axis1=1, axis2=2)[:, None, None]
    return np.linalg.eigvalsh(blocks[joints] + rigid * held)[:, 0]

"""What any changed layout must keep to, judged without the product's own geometry or mechanics."""

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from tests.textbook import Textbook


def assert_buildable(found, original, polygon=None):
    old, new = original.truss, found.truss
    assert Textbook(found, found.areas).is_stable()
    for node, hold in new.supports.items():
        assert (
            old.supports[old.nearest_node(*new.nodes[node])] == hold and new.nodes[node].tolist() in old.nodes.tolist()
        )
    for ours, theirs in zip(found.load_cases, original.load_cases, strict=True):
        for placed, given in zip([ours.steady, *ours.axes], [theirs.steady, *theirs.axes], strict=True):
            assert _by_place(new, placed) == _by_place(old, given)
    if polygon := polygon or (original.domain and original.domain.polygon):
        assert polygon.buffer(1e-7).covers(shapely.multilinestrings(new.nodes[new.bars]))
    faces = ConvexHull(old.nodes).equations
    assert np.max(new.nodes @ faces[:, :-1].T + faces[:, -1]) < 1e-7


def _by_place(truss, forces):
    return {tuple(truss.nodes[node]): force for node, force in forces.items() if any(force)}

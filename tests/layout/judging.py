"""What any changed layout must keep to, judged without the product's own geometry or mechanics."""

import itertools

import numpy as np
import shapely
from scipy.optimize import lsq_linear
from scipy.spatial import ConvexHull

from sapg_core import Analysis
from tests.opensees import Peer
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


def assert_stands(problem, seed=0):
    """By OpenSees: under sampled loads, with joints crooked at random, and at their worst for the thinnest members."""
    peer, rng, checks = Peer(problem), np.random.default_rng(seed), problem.checks
    worst, under = np.zeros(len(problem.areas)), {}
    for load in peer.sampled_loads(rng, 25):
        _, moved = peer.deformed(load, 0 * load)
        assert np.abs(moved).max() <= (checks.displacement or np.inf) * 1.001
        forces, _ = peer.deformed(checks.safety * load, peer.offsets(rng.normal(size=load.shape)))
        for bar in np.flatnonzero((used := peer.utilisations(forces)) > worst):
            worst[bar], under[bar] = used[bar], (checks.safety * load, np.sign(forces[bar]))
    for bar in sorted(under, key=problem.areas.__getitem__)[:3]:
        load, sign = under[bar]
        worst = np.maximum(worst, peer.utilisations(peer.deformed(load, peer.worst_offsets(load, bar, sign))[0]))
    assert worst.max() <= 1.002  # the verdict's climb stops at a gain of 0.1 %
    if problem.truss.dimension == 2:
        assert problem.braced is not None
        # The frame is rigid in the plane too, which can push a thread into a harmless bow, if it starts bent.
        has_threads = np.max(peer.lengths * np.sqrt(peer.areas / peer.inertias)) > 500
        for load in peer.sampled_loads(rng, 3):
            assert peer.out_of_plane(checks.safety * load) or (
                has_threads and peer.out_of_plane(checks.safety * load, rng)
            )


def _by_place(truss, forces):
    return {tuple(truss.nodes[node]): force for node, force in forces.items() if any(force)}


def assert_keeps(problem, *, mirror_at=None, least_angle=0, most_sections=None, keep=(), slenderness=None):
    """No crossings, and these rules, member by member. `mirror_at` is the x of an upright mirror."""
    segments, areas = problem.truss.nodes[problem.truss.bars], problem.areas
    for (one, first), (other, second) in itertools.combinations(zip(problem.truss.bars, segments, strict=True), 2):
        if shared := set(one) & set(other):
            u, v = (ends.sum(axis=0) - 2 * problem.truss.nodes[min(shared)] for ends in (first, second))
            assert u @ v / np.linalg.norm(u) / np.linalg.norm(v) <= np.cos(np.radians(least_angle - 1e-3))
        else:
            between = np.column_stack([first[1] - first[0], second[0] - second[1]])
            assert lsq_linear(between, second[0] - first[0], (0, 1), "bvls").cost > 1e-6
    assert len(set(areas.round(12))) <= (most_sections or np.inf)
    for start, end in np.array(keep):
        detours = np.linalg.norm(segments - start, axis=2) + np.linalg.norm(segments - end, axis=2)
        on_it = np.all(detours < np.linalg.norm(end - start) + 1e-9, axis=1)
        assert np.isclose(problem.truss.lengths[on_it].sum(), np.linalg.norm(end - start))
    for ends, area in zip(segments, areas, strict=True) if mirror_at is not None else ():
        image = np.column_stack([2 * mirror_at - ends[:, 0], ends[:, 1:]])
        apart = np.minimum(*(np.abs(segments - each).max(axis=(1, 2)) for each in (image, image[::-1])))
        assert apart.min() < 1e-7 and np.isclose(areas[apart.argmin()], area, rtol=1e-9, atol=0)
    if slenderness:
        peer, is_strut = Peer(problem), Analysis(problem, areas).bar_table().max_compression > 1
        assert np.all(peer.lengths * np.sqrt(peer.areas / peer.inertias) <= np.where(is_strut, *slenderness))

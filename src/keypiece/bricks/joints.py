"""A brick model's connection graph, from mated connectors, inferred joints and friction fits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from keypiece.bricks.connectors import Connector
from keypiece.bricks.fits import friction_fits
from keypiece.bricks.inference import inferred_joints
from keypiece.bricks.mating import ConnectorSites, Joint, mate
from keypiece.geometry.directions import dot, unit
from keypiece.geometry.sweeps import Solids
from keypiece.model.assembly import Connection, Part
from keypiece.model.plan import Vector

# In LDraw units of 0.4 mm.
TOLERANCE = 1.2  # parts may overlap this deep without being in each other's way
_EASY_SNAP = 2.6  # a snap joint may always flex this far
_HARDEST_SNAP = 6.0  # and never further than this, unless it is a rubber tyre
_HARDEST_TYRE = 20.0
_MARGIN = 0.5

_PEGS = ("peg", "bar")
_SAME = 0.9999  # the cosine between directions that are one


def _distinct(ways: Iterable[Sequence[float]]) -> list[Vector]:
    kept: list[Vector] = []
    for way in ways:
        vector = unit([round(value, 9) for value in way])
        if all(dot(vector, other) < _SAME for other in kept):
            kept.append(vector)
    return kept


def _easiest(joint: Joint, solids: Solids) -> tuple[list[Vector], float]:
    """The ways in which a snap joint opens with the least flexing, and how much that is."""
    limit = _HARDEST_TYRE if joint.kind == "tyre" else _HARDEST_SNAP
    sideways = _distinct(joint.ways[: len(joint.ways) - joint.sliding].tolist())
    ways = _distinct(joint.ways.tolist())
    depths = {way: solids.scene.overlap(joint.target, joint.source, way, limit) for way in ways}
    easiest = min(sideways, key=depths.__getitem__)
    give = min(max(depths[easiest] + _MARGIN, _EASY_SNAP), limit)
    possible = [way for way in dict.fromkeys([easiest, *ways]) if depths[way] <= give]
    return possible or [easiest], give


def _oriented(joint: Joint, solids: Solids) -> Joint:
    """The joint, reversed if the parts only come apart the other way: connectors have slips too."""
    if joint.snaps or len(joint.ways) > 1:
        return joint
    x, y, z = joint.ways[0]
    overlap = partial(solids.scene.overlap, joint.target, joint.source)
    if (
        overlap((x, y, z), _HARDEST_SNAP)
        > _HARDEST_SNAP
        >= 2 * overlap((-x, -y, -z), _HARDEST_SNAP)
    ):
        return replace(joint, ways=-joint.ways)
    return joint


def _sprung(joints: list[Joint], solids: Solids) -> Iterator[Joint]:
    """The joints, but with a part that is held between two opposite pegs snapped in instead."""
    pegs: dict[tuple[int, int], list[Joint]] = defaultdict(list)
    for joint in joints:
        if not joint.snaps and len(joint.ways) == 1 and joint.kind in _PEGS:
            pegs[joint.source, joint.target].append(joint)
    for joint in joints:
        others = pegs.get((joint.source, joint.target), ())
        if joint in others and any(joint.ways[0] @ one.ways[0] < -_SAME for one in others):
            axes = solids.rigid[joint.source, :3, :3].T
            joint = replace(joint, kind="snap", ways=np.concatenate([axes, -axes]), snaps=True)
        yield joint


def _connection(joint: Joint, ids: Sequence[str], solids: Solids) -> Connection:
    ways, give = _easiest(joint, solids) if joint.snaps else (_distinct(joint.ways), joint.give)
    ends = ids[joint.source], ids[joint.target]
    if joint.kind == "ball":
        return Connection(*ends, None, kind="ball", give=give, other_ways=tuple(ways))
    if len(ways) == 2 and dot(*ways) < -_SAME:
        return Connection(*ends, ways[0], either_way=True, kind=joint.kind, give=give)
    return Connection(*ends, ways[0], kind=joint.kind, give=give, other_ways=tuple(ways[1:]))


def connect(parts: Sequence[Part], connectors: Sequence[list[Connector]]) -> tuple[Connection, ...]:
    """One connection for each pair of parts and each way in which they are joined."""
    sites = ConnectorSites(
        connectors, [np.eye(4) if p.transform is None else p.transform for p in parts]
    )
    solids = Solids(parts, TOLERANCE)
    neighbours = solids.neighbours()  # first, since it refuses a pile of parts in one place
    joints = list(mate(sites))
    joined = {pair for j in joints for pair in ((j.source, j.target), (j.target, j.source))}
    joints += inferred_joints(sites, parts, solids, joined)
    joints += list(friction_fits(parts, solids, sites, neighbours, joints))
    distinct: dict[object, Joint] = {}
    for joint in _sprung(joints, solids):
        flip = -1 if joint.source > joint.target else 1
        ways = frozenset(map(tuple, (joint.ways * (50 * flip)).round().tolist()))
        distinct.setdefault((frozenset((joint.source, joint.target)), ways, joint.give), joint)
    ids = [part.id for part in parts]
    return tuple(_connection(_oriented(joint, solids), ids, solids) for joint in distinct.values())

"""The directional blocking graph: which parts keep a part from moving along a direction.

A part is blocked by a connection that does not open that way, and by any part that it would hit.
Arcs of the second kind are found on demand, by sweeps.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from keypiece.decomposition.component_graph import connection_ends
from keypiece.geometry.directions import TOLERANCE, dot, opposite, scaled, unit
from keypiece.geometry.overlaps import JoinedPair, Overlaps, find_overlaps
from keypiece.geometry.sweeps import Solids
from keypiece.instructions.rules import Rules
from keypiece.model.assembly import Assembly, Connection
from keypiece.model.manual import Approach
from keypiece.model.plan import AXES, Vector

Mask = NDArray[np.bool_]

_STEPS = 1000  # directions that round alike to this many steps are numbered alike
_CHORD = 2 * math.sin(math.radians(TOLERANCE) / 2)
_IN_PLACE = (0.0, 0.0, 0.0)
_ACROSS = 0.5  # the greatest cosine between the two legs of a path


@dataclass(frozen=True, eq=False, slots=True)
class Link:
    """A connection as one of its parts sees it. Directions go by their numbers in the graph.

    Attributes:
        connection: Its place in the assembly.
        ways: The directions along which `part` comes off `other`.
        allowed: Those and all that are near enough. None if any direction will do.
    """

    part: int
    other: int
    connection: int
    ways: tuple[int, ...]
    allowed: frozenset[int] | None

    def allows(self, direction: int) -> bool:
        return self.allowed is None or direction in self.allowed


class BlockingGraph:
    """The connections and solids of an assembly, with parts and directions numbered.

    Attributes:
        directions: Unit vectors. The opposite of number d is d ^ 1.
        axes: The numbers of straight up and of the six axis directions.
        solids: None if no part has a mesh.
    """

    def __init__(self, assembly: Assembly, rules: Rules) -> None:
        self.assembly, self._depths = assembly, rules.kinds.depths
        self.directions: list[Vector] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self.axes = tuple(dict.fromkeys(map(self._number, [assembly.up, *AXES.values()])))
        ends = connection_ends(assembly)
        ways = [self._ways(link) for link in assembly.connections]
        self._tree = KDTree(self.directions)
        self._near: dict[tuple[int, ...], frozenset[int]] = {}
        self.links: list[list[Link]] = [[] for _ in assembly.parts]
        for number, link in enumerate(assembly.connections):
            source, target = ends[number]
            for part, other, flip in ((target, source, 0), (source, target, 1)):
                own = tuple(way ^ flip for way in ways[number])
                allowed = None if link.direction is None else self._around(own)
                if part != other:
                    self.links[part].append(Link(part, other, number, own, allowed))
        drawn = any(part.mesh is not None for part in assembly.parts)
        self.solids = Solids(assembly.parts, assembly.tolerance) if drawn else None
        self.overlaps = Overlaps({}, {}, {})
        self._lipped = {
            pair
            for (a, b), link in zip(ends, assembly.connections, strict=True)
            if link.give and link.kind in rules.kinds.lipped and rules.exact_meshes
            for pair in ((a, b), (b, a))
        }
        if self.solids:
            self.overlaps = find_overlaps(
                self.solids, self._joined(), rules.exact_meshes, self._turns_aside
            )

    def _joined(self) -> dict[tuple[int, int], JoinedPair]:
        between: dict[tuple[int, int], list[Link]] = {}
        for link in (link for links in self.links for link in links if link.part < link.other):
            between.setdefault((link.part, link.other), []).append(link)
        joined = {}
        for ends, links in between.items():
            ways = [way for link in links for way in link.ways]
            ways = [way for way in ways if all(link.allows(way) for link in links)] or ways
            give = max(self.assembly.connections[link.connection].give for link in links)
            joined[ends] = JoinedPair([self.directions[way] for way in ways], give)
        return joined

    def _number(self, direction: Sequence[float]) -> int:
        vector = unit(direction)
        key = tuple(round(value * _STEPS) for value in vector)
        if key not in self._numbers:
            self._numbers[key] = len(self.directions)
            self._numbers[tuple(-value for value in key)] = len(self.directions) + 1
            self.directions += [vector, opposite(vector)]
        return self._numbers[key]

    def _ways(self, link: Connection) -> tuple[int, ...]:
        given = [*([] if link.direction is None else [link.direction]), *link.other_ways]
        ways = [self._number(way) for way in given] or list(self.axes)
        return tuple(dict.fromkeys([*ways, *([ways[0] ^ 1] if link.either_way else [])]))

    def _around(self, ways: tuple[int, ...]) -> frozenset[int]:
        if ways not in self._near:
            balls = (self._tree.query_ball_point(self.directions[way], _CHORD) for way in ways)
            self._near[ways] = frozenset(near for ball in balls for near in ball)
        return self._near[ways]

    def nearest(self, direction: Sequence[float]) -> int:
        """The number of the closest known direction."""
        return int(self._tree.query(direction)[1])

    def rise(self, direction: int, up: int) -> float:
        """1 for straight up and -1 for straight down."""
        return round(dot(self.directions[direction], self.directions[up]), 2)

    def mask(self, parts: Iterable[int] = ()) -> Mask:
        """One flag for each part, set for these."""
        flags = np.zeros(len(self.links), bool)
        flags[list(parts)] = True
        return flags

    def overlap(self, part: int, other: int, direction: int, limit: float) -> float:
        """How deep `part` would cut into `other`, measured no further than `limit`."""
        assert self.solids is not None
        return self.solids.scene.overlap(part, other, self.directions[direction], limit)

    def blockers(
        self, part: int, direction: int, among: Mask, approach: Approach | None = None
    ) -> list[int]:
        """As `hit_by`, along a numbered direction."""
        return self.hit_by(part, self.directions[direction], among, approach)

    def hit_by(
        self, part: int, direction: Vector, among: Mask, approach: Approach | None = None
    ) -> list[int]:
        """The parts that `part` would hit if it slid away for ever, or left by its `approach`."""
        if self.solids is None:
            return []
        if approach is None:
            return self._hit_sliding(part, direction, among, math.inf)
        start, aside = scaled(direction, approach.distance), opposite(approach.direction)
        hit = self._hit_sliding(part, direction, among, approach.distance)
        return list(dict.fromkeys([*hit, *self.solids.scene.blockers(part, aside, among, start)]))

    def _hit_sliding(self, part: int, direction: Vector, among: Mask, distance: float) -> list[int]:
        """One does not count if their joint's give, or an overlap in the model, lets it pass."""
        assert self.solids is not None
        scene, allowed = self.solids.scene, self.overlaps.allowance.get(part, {})
        return [
            other
            for other in scene.blockers(part, direction, among, _IN_PLACE, distance)
            if other not in allowed
            or scene.overlap(part, other, direction, allowed[other], _IN_PLACE, distance)
            > allowed[other]
            or self._hits_again(part, other, direction, distance)
        ]

    def _hits_again(self, part: int, other: int, direction: Vector, distance: float) -> bool:
        """A pin's give serves in its own hole, and not for its collar in the frame's far side."""
        assert self.solids is not None
        if (part, other) not in self._lipped:
            return False
        clear = self.solids.length_of_smaller(part, other, direction)
        start, limit = scaled(direction, clear), self.solids.tolerance
        return (
            clear < distance
            and self.solids.scene.overlap(part, other, direction, limit, start, distance - clear)
            > limit
        )

    def _sidesteps(self, parts: Iterable[int], direction: Vector, up: Vector) -> list[Approach]:
        """The approaches worth trying, along these parts' axes: the shortest first, from above."""
        assert self.solids is not None
        axes = (unit(a) for part in parts for a in self.solids.rigid[part, :3, :3].T.round(6))
        across = [axis for axis in axes if abs(dot(axis, direction)) < _ACROSS]
        ways = sorted(dict.fromkeys([*across, *map(opposite, across)]), key=partial(dot, up))
        return [Approach(way, depth) for depth in self._depths for way in ways]

    def _turns_aside(self, part: int, other: int, direction: Vector, allowed: float) -> bool:
        assert self.solids is not None
        overlap, limit = partial(self.solids.scene.overlap, part, other), self.solids.tolerance
        for leg in self._sidesteps([part, other], direction, self.assembly.up):
            if overlap(opposite(leg.direction), limit, scaled(direction, leg.distance)) <= limit:
                return overlap(direction, allowed, _IN_PLACE, leg.distance) <= allowed
        return False

    def approach(
        self, parts: Sequence[int], direction: int, among: Mask, up: int
    ) -> Approach | None:
        """A free first leg for parts whose last leg closes their joints, if there is one."""
        if self.solids is None:
            return None
        way, scene, reached = self.directions[direction], self.solids.scene, 0.0
        link = next(k for part in parts for k in self.links[part] if among[k.other])
        for leg in self._sidesteps([link.part, link.other], way, self.directions[up]):
            if leg.distance > reached:
                if any(self._hit_sliding(part, way, among, leg.distance) for part in parts):
                    break
                reached = leg.distance
            start, aside = scaled(way, leg.distance), opposite(leg.direction)
            if not any(scene.blockers(part, aside, among, start) for part in parts):
                return leg
        return None

    def is_free(
        self, parts: Sequence[int], direction: int, among: Mask, approach: Approach | None = None
    ) -> bool:
        """Whether these parts can slide away together from those in `among`."""
        return all(
            all(link.allows(direction) for link in self.links[part] if among[link.other])
            and not self.blockers(part, direction, among, approach)
            for part in parts
        )

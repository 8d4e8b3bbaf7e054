"""The remaining assembly: what is left of a cluster during disassembly, in rigid units."""

import heapq
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import filterfalse

from keypiece.geometry.flood_fill import connected_components
from keypiece.instructions.blocking_graph import BlockingGraph, Link
from keypiece.instructions.layout import Layout
from keypiece.instructions.paths import ways_off


@dataclass(eq=False, slots=True)
class Unit:
    """Connected parts that move as one: a single part, a submodel, or a stuck core.

    Attributes:
        rank: Sorts first what should come off first.
        links: Its connections to other units.
        blockers: By direction, the parts found in its way so far, and its parts not yet swept.
        ways: As `RemainingAssembly.ways` last gave them, unless a neighbour has gone since.
        locks: For the neighbours that were tested, whether the two alone cannot be parted.
    """

    parts: list[int]
    weight: float
    rank: tuple[float, ...]
    links: list[Link]
    blockers: dict[int, tuple[dict[int, None], list[int]]] = field(default_factory=dict)
    ways: list[int] | None = None
    locks: dict["Unit", bool] = field(default_factory=dict)
    _tied: dict[int, list[int]] = field(default_factory=dict)

    def tied(self, direction: int) -> list[int]:
        """The parts whose connections to it do not open along a direction."""
        if direction not in self._tied:
            self._tied[direction] = [k.other for k in self.links if not k.allows(direction)]
        return self._tied[direction]

    def relink(self, links: list[Link]) -> None:
        self.links, self.ways, self._tied = links, None, {}


Group = dict[Unit, None]  # a set that keeps its order, so that plans repeat exactly


class RemainingAssembly:
    """The units that are still in place, and which of them block which."""

    def __init__(self, graph: BlockingGraph, layout: Layout, parts: list[int]) -> None:
        self.graph, self.layout = graph, layout
        self.up = layout.up_of(parts)
        self.rise = cache(partial(graph.rise, up=self.up))
        self.present = graph.mask(parts)
        self.units: Group = {}
        self.unit_of: dict[int, Unit] = {}
        self.weight = 0.0
        self.anchor = parts[0]  # the part that should be left last
        self.grounds: set[int] = set()  # parts that lie on the table, and never come from below
        self.baseplates: list[int] = []  # those of them that need not be connected
        self.adrift: set[int] = set()  # parts that are connected to nothing that stands
        self.bottom = dict(zip(parts, layout.bottoms(parts, self.up), strict=True))

    def add(self, parts: list[int]) -> Unit:
        """Make a unit of parts that are present."""
        inside = set(parts)
        links = [link for part in parts for link in self.graph.links[part]]
        links = [link for link in links if link.other not in inside and self.present[link.other]]
        weight = sum(self.layout.weights[part] for part in parts)
        bottom = min(self.bottom[part] for part in parts)
        first = not links or self.layout.goes_last(parts)
        place = min(self.layout.places[part] for part in parts)
        unit = Unit(parts, weight, (-first, -bottom, weight, place), links)
        self.units[unit] = None
        self.unit_of.update(dict.fromkeys(parts, unit))
        self.weight += weight
        return unit

    def forget(self, unit: Unit) -> None:
        """Drop a unit but leave its parts, for new units to be made of."""
        del self.units[unit]
        self.weight -= unit.weight

    def remove(self, unit: Unit) -> None:
        self.forget(unit)
        self.present[unit.parts] = False
        for part in unit.parts:
            del self.unit_of[part]
        for other in {
            self.unit_of[link.other] for link in unit.links if link.other in self.unit_of
        }:
            other.relink([link for link in other.links if link.other in self.unit_of])

    def standing(self) -> set[Unit]:
        """The units that need no other: the anchor's and the baseplates'."""
        return {self.unit_of[p] for p in (self.anchor, *self.baseplates) if p in self.unit_of}

    def outer_links(self, group: Group) -> list[Link]:
        links = (link for unit in group for link in unit.links)
        return [link for link in links if self.unit_of[link.other] not in group]

    def neighbours(self, unit: Unit) -> Iterator[Unit]:
        return (self.unit_of[link.other] for link in unit.links)

    def blockers(self, unit: Unit, direction: int) -> Iterator[int]:
        """The parts in the unit's way, but for those that it clashes with whichever way it goes.

        Only as many of its parts are swept as the caller asks results of.
        """
        if direction not in unit.blockers:
            unit.blockers[direction] = {}, list(unit.parts)
        found, unswept = unit.blockers[direction]
        for gone in list(filterfalse(self.unit_of.__contains__, found)):
            del found[gone]
        yield from list(found)
        if unswept:
            others = self.present.copy()
            others[unit.parts] = others[list(found)] = False
        while unswept:
            part = unswept.pop()
            forceable = self.graph.overlaps.forceable.get(part, ())
            hit = [p for p in self.graph.blockers(part, direction, others) if p not in forceable]
            found.update(dict.fromkeys(hit))
            others[hit] = False
            yield from hit

    def ways(self, unit: Unit) -> list[int]:
        """The directions in which the unit comes off some neighbour, the most upward first."""
        if unit.ways is None:
            unit.ways = ways_off(self.graph, unit.links, self.up)
        return unit.ways

    def disconnected_by(self, group: Group) -> list[Unit]:
        """What would come away from all that stands, or else the heaviest rest, without `group`.

        Searches from all its neighbours are interleaved, lightest first, until one is left, so
        the cost is that of the smaller sides.
        """
        starts = dict.fromkeys(self.unit_of[link.other] for link in self.outer_links(group))
        owner = {unit: number for number, unit in enumerate(starts)}
        found, fronts = [[unit] for unit in starts], [deque([unit]) for unit in starts]
        standing = self.standing()
        stands = [unit in standing for unit in starts]
        weights = [unit.weight + self.weight * (unit in standing) for unit in starts]
        turns = sorted((weight, number) for number, weight in enumerate(weights))
        running, loose = len(starts), []
        while running > 1:
            weight, search = heapq.heappop(turns)
            if not found[search] or weight != weights[search]:
                continue
            if stands[search] and all(stands[k] for k, some in enumerate(found) if some):
                break
            if not fronts[search]:
                loose += found[search] * (not stands[search])
                found[search] = []
                running -= 1
                continue
            for other in self.neighbours(fronts[search].popleft()):
                if other in group or (rival := owner.get(other)) == search:
                    continue
                if rival is None:
                    owner[other] = search
                    found[search].append(other)
                    fronts[search].append(other)
                    weights[search] += other.weight + self.weight * (other in standing)
                    stands[search] |= other in standing
                    continue
                if len(found[rival]) > len(found[search]):
                    search, rival = rival, search
                owner.update(dict.fromkeys(found[rival], search))
                found[search] += found[rival]
                fronts[search] += fronts[rival]
                weights[search] += weights[rival]
                stands[search] |= stands[rival]
                found[rival] = []
                running -= 1
            heapq.heappush(turns, (weights[search], search))
        return list(dict.fromkeys([*loose, *self._undermined(starts, group)]))

    def _undermined(self, starts: Group, group: Group) -> list[Unit]:
        """The pieces of a separate object that would be left without the studs under them."""
        found = [
            unit
            for unit in starts
            if unit.parts[0] in self.adrift
            and any(self.unit_of[k.other] in group and self.layout.rests_on(k) for k in unit.links)
        ]
        if not found:
            return found
        pieces = self.components(
            {
                unit: None
                for unit in self.units
                if unit.parts[0] in self.adrift and unit not in group
            }
        )
        return [unit for piece in pieces if piece.keys() & found for unit in piece]

    def components(self, group: Group) -> list[Group]:
        """The connected sets among some units."""
        return [dict.fromkeys(some) for some in connected_components(group, self.neighbours)]

    def allow_forcing(self, unit: Unit, other: Unit, direction: int) -> None:
        """From now on, let `unit` be forced past `other` along this direction."""
        for one, two, way in ((unit, other, direction), (other, unit, direction ^ 1)):
            for part in set(self.blockers(one, way)).intersection(two.parts):
                del one.blockers[way][0][part]
            opened = [
                replace(link, ways=(*link.ways, way), allowed=(link.allowed or frozenset()) | {way})
                if self.unit_of[link.other] is two and not link.allows(way)
                else link
                for link in one.links
            ]
            one.relink(opened)

    def closure(
        self,
        seeds: Iterable[Unit],
        direction: int,
        most: int,
        excluded: Collection[Unit] = (),
        *,
        hanging: bool = True,
    ) -> Group | None:
        """All that must go along if the seeds move, with all that would be left `hanging`.

        None if that is more than `most` units, everything, or takes in an `excluded` one.
        """
        group: Group = {}
        order: list[Unit] = []
        more, tied, swept, unit_of = seeds, 0, 0, self.unit_of
        most = min(most, len(self.units) - 1)
        while True:
            for unit in more:
                if unit not in group:
                    if unit in excluded or len(order) == most:
                        return None
                    group[unit] = None
                    order.append(unit)
            if tied < len(order):  # connections first, since they cost least
                more = map(unit_of.__getitem__, order[tied].tied(direction))
                tied += 1
            elif swept < len(order):
                more = map(unit_of.__getitem__, self.blockers(order[swept], direction))
                swept += 1
            elif not (hanging and (more := self.disconnected_by(group))):
                return group

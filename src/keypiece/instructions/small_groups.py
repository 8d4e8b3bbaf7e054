"""Moves parts into the small sub-assembly that they sit on, after an order has been found.

A pair that cannot go on singly is then worth its step, and what hangs below a part is put on while
that is still in the hand, so the model need not be turned over.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.foundations import IN_HAND
from keypiece.instructions.paths import Path
from keypiece.instructions.removal import Removal

_ENOUGH = 6  # parts, past which a group takes in only what would come from below
_LEAST = 3  # parts that make a new sub-assembly worth while
_BELOW = -0.7  # the cosine with up


class _Grower:
    def __init__(self, graph: BlockingGraph, base: list[int], additions: list[Removal], up: int):
        self.graph, self.additions = graph, list(additions)
        self.owner = dict.fromkeys(base, -1)
        self.from_below: set[int] = set()
        for number, one in enumerate(additions):
            if graph.rise(one.path.direction, up) < _BELOW and len(self.owner) > IN_HAND:
                self.from_below.add(number)
            self.owner.update(dict.fromkeys(one.parts, number))

    def supports(self, rider: int) -> set[int]:
        """The earlier additions that it connects to."""
        links = (link for part in self.additions[rider].parts for link in self.graph.links[part])
        return {n for link in links if (n := self.owner.get(link.other, rider)) < rider}

    def _can_ride(self, host: int, rider: int, group: Collection[int]) -> bool:
        """Whether a later addition could come in with the host's group, and be in nobody's way."""
        graph, one, path = self.graph, self.additions[rider], self.additions[host].path
        others = self.supports(rider).difference(group)
        if len(group) == 1 and len(self.additions[host].parts) == 2 and one.path == path:
            others = {other for other in others if other > host}  # it is pressed on with the pair
        if one.forced or len(one.parts) > _ENOUGH or others:
            return False
        there = graph.mask(part for part, number in self.owner.items() if number < host)
        between: dict[Path, list[int]] = defaultdict(list)
        for number in range(host + 1, rider):
            if number not in group:
                between[self.additions[number].path] += self.additions[number].parts
        return graph.is_free(one.parts, path.direction, there, path.approach) and not any(
            way.approach or graph.blockers(part, way.direction ^ 1, graph.mask(parts))
            for way, parts in between.items()
            for part in one.parts
        )

    def grow(self, host: int) -> None:
        group, parts = [host], list(self.additions[host].parts)
        for link in (link for part in parts for link in self.graph.links[part]):
            rider = self.owner.get(link.other, -1)
            small = len(parts) < _ENOUGH and len(self.additions[rider].parts) == 1
            wanted = rider > host and rider not in group and (small or rider in self.from_below)
            if wanted and self._can_ride(host, rider, group):
                group.append(rider)
                parts += self.additions[rider].parts
        needed = len(self.additions[host].parts) > 1 or not self.from_below.isdisjoint(group[1:])
        if needed and len(parts) >= _LEAST:
            for rider in group[1:]:
                self.additions[rider] = replace(self.additions[rider], parts=[])
            self.additions[host] = replace(self.additions[host], parts=parts)
            self.owner.update(dict.fromkeys(parts, host))


def grown(
    graph: BlockingGraph, base: list[int], additions: list[Removal], groups: set[int], up: int
) -> list[Removal]:
    """The additions, regrouped. `groups` are the places of those that are no author's submodels."""
    grower = _Grower(graph, base, additions, up)
    hosts = {number for number in groups if len(additions[number].parts) == 2}
    for rider in grower.from_below:
        if len(supports := grower.supports(rider)) == 1:
            hosts |= supports - {-1}
    for host in sorted(hosts):
        one = grower.additions[host]
        if (len(one.parts) == 1 or (one.parts and host in groups)) and not (
            one.loose or one.forced
        ):
            grower.grow(host)
    return [one for one in grower.additions if one.parts]

"""Orders the additions of one of an author's steps, which the file leaves open, by disassembly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from keypiece.instructions.authored import Item
from keypiece.instructions.blocking_graph import BlockingGraph, Mask
from keypiece.instructions.foundations import ground_plates
from keypiece.instructions.layout import Layout
from keypiece.instructions.paths import (
    Path,
    bent_path,
    easiest_path,
    free_path,
    links_to,
    obstacles,
    straight_path,
    ways_off,
)

_DOWNWARD = -0.5  # the cosine with up, below which an addition comes from underneath


@dataclass(frozen=True, slots=True)
class Placing:
    """An item, the path that it takes, and whether anything is in its way there."""

    item: Item
    path: Path
    blocked: bool = False


class _Step:
    """Takes a step's items off what was there before, the last in the file first."""

    def __init__(
        self, graph: BlockingGraph, layout: Layout, items: Sequence[Item], earlier: Mask, up: int
    ) -> None:
        self.graph, self.layout, self.earlier, self.up = graph, layout, earlier, up
        self.items = list(items)
        self.item_of = {part: item for item in items for part in item.parts}
        self.present = earlier | graph.mask(self.item_of)
        self.held_by: dict[Item, list[int]] = {}  # what was in the way when it was last tried

    def _without(self, parts: Sequence[int]) -> Mask:
        others = self.present.copy()
        others[list(parts)] = False
        return others

    def _paths(self, parts: Sequence[int], others: Mask) -> Iterator[Path]:
        return map(Path, ways_off(self.graph, links_to(self.graph, parts, others), self.up))

    def _is_fastened(self, start: Item, others: Mask) -> bool:
        """Whether it connects, through the rest of the step, to what was there before."""
        found = [start]
        for item in found:
            for link in links_to(self.graph, item.parts, others):
                if self.earlier[link.other]:
                    return True
                if self.item_of[link.other] not in found:
                    found.append(self.item_of[link.other])
        return False

    def _awkwardness(self, item: Item, path: Path, others: Mask) -> int:
        """0 from above or aside, 1 from below, 2 if it leaves another loose, 3 for a baseplate."""
        graph = self.graph
        below = graph.rise(path.direction, self.up) < _DOWNWARD
        if (
            below
            and len(item.parts) == 1
            and ground_plates(graph, self.layout, item.parts, self.up)
        ):
            return 3
        held = {self.item_of.get(link.other) for link in links_to(graph, item.parts, others)}
        return 2 if any(one and not self._is_fastened(one, others) for one in held) else below

    def _straight(self) -> Placing | None:
        best: tuple[int, Placing] | None = None
        for item in reversed(self.items):
            if item in self.held_by and self.present[self.held_by[item]].all():
                continue
            others = self._without(item.parts)
            if (path := straight_path(self.graph, item.parts, others, self.up)) is None:
                ways = self._paths(item.parts, others)
                self.held_by[item] = [
                    *(link.other for link in links_to(self.graph, item.parts, others)),
                    *(o for way in ways for o in obstacles(self.graph, item.parts, way, others)),
                ]
            elif not (cost := self._awkwardness(item, path, others)):
                return Placing(item, path)
            elif best is None or cost < best[0]:
                best = cost, Placing(item, path)
        return best and best[1]

    def _bent(self) -> Placing | None:
        for item in reversed(self.items):
            if path := bent_path(self.graph, item.parts, self._without(item.parts), self.up):
                return Placing(item, path)
        return None

    def _split_scattered(self) -> bool:
        """Let the separate pieces of a submodel, such as its four wheels, go on each by itself."""
        for place, item in enumerate(self.items):
            if len(pieces := self.layout.components(item.parts)) > 1:
                self.items[place : place + 1] = new = [replace(item, parts=p) for p in pieces]
                self.item_of.update({part: one for one in new for part in one.parts})
                return True
        return False

    def _closure(self, seed: Item, path: Path) -> list[int] | None:
        """The parts of the step that must come along with this item, unless others must too."""
        parts = list(seed.parts)
        while found := obstacles(self.graph, parts, path, self._without(parts)):
            if self.earlier[found].any():
                return None
            parts += (
                p
                for item in dict.fromkeys(map(self.item_of.__getitem__, found))
                for p in item.parts
            )
        return parts

    def _group(self, pieces: float = 1) -> Placing | None:
        """The fewest items that go on together, though they are no submodel, in so many pieces."""
        groups = (
            Placing(replace(item, parts=parts), path)
            for item in self.items
            for path in self._paths(item.parts, self._without(item.parts))
            if (parts := self._closure(item, path)) and len(self.layout.components(parts)) <= pieces
        )
        return min(groups, key=lambda placing: len(placing.item.parts), default=None)

    def _shut_out(self) -> Placing | None:
        """An item that earlier steps alone leave no way in for."""
        for item in reversed(self.items):
            if free_path(self.graph, item.parts, self.earlier, self.up) is None:
                return self._forced(item)
        return None

    def _forced(self, item: Item) -> Placing:
        path = easiest_path(self.graph, item.parts, self._without(item.parts), self.up)
        return Placing(item, path, blocked=True)

    def _resistance(self, placing: Placing) -> tuple[bool, int]:
        parts = placing.item.parts
        rigid = not self.graph.assembly.parts[parts[0]].flexible
        return rigid, len(obstacles(self.graph, parts, placing.path, self._without(parts)))

    def run(self) -> list[Placing]:
        placings = []
        while self.items:
            if not (placing := self._straight() or self._bent()):
                if self._split_scattered():
                    continue
                placing = (
                    self._group()
                    or self._shut_out()
                    or self._group(math.inf)
                    or min(map(self._forced, reversed(self.items)), key=self._resistance)
                )
            self.present[placing.item.parts] = False
            self.items = [item for item in self.items if self.present[item.parts[0]]]
            placings.append(placing)
        return placings[::-1]


def order_within_step(
    graph: BlockingGraph, layout: Layout, items: Sequence[Item], earlier: Mask, up: int
) -> list[Placing]:
    """An order for the items, as near to the given one as lets each go onto the `earlier` parts."""
    return _Step(graph, layout, items, earlier, up).run()

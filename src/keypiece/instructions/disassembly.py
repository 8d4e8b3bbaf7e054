"""Assembly by disassembly: takes a cluster apart from the top, keeping what stays in one piece.

Single units come off while any can. A group comes off where a part cannot go without others. A
submodel that is locked in is dissolved, and only when no split is left at all is something forced.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain

from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.forced_groups import forced_together
from keypiece.instructions.forcing import easiest_cut, easiest_single
from keypiece.instructions.foundations import IN_HAND, choose_anchor, ground_plates, is_baseplate
from keypiece.instructions.interlocked_groups import locked_with, minimal_interlocked_group
from keypiece.instructions.layout import Layout
from keypiece.instructions.movable_groups import loosest_group, smallest_group
from keypiece.instructions.paths import Path, bent_path, forced_because
from keypiece.instructions.remaining_assembly import Group, RemainingAssembly, Unit
from keypiece.instructions.removal import Removal
from keypiece.instructions.repeats import match
from keypiece.instructions.small_groups import grown
from keypiece.model.manual import Approach

_DOWNWARD, _ANY = -0.5, -1.0  # how steeply something may descend as it comes off
_FEW = 4  # parts that are better added one by one, even from below, than as a sub-assembly
_SMALL = 8  # units; a group of up to this many is looked for first


class _Disassembler:
    """Tries units in order of rank. One that is blocked waits until its blocker has gone."""

    def __init__(
        self, graph: BlockingGraph, layout: Layout, parts: list[int], linear: bool
    ) -> None:
        self.remaining = RemainingAssembly(graph, layout, parts)
        self.layout, self.linear = layout, linear
        self.removals: list[Removal] = []
        self.stage = 0
        self.groups: list[int] = []  # the removals of units that could not go singly
        self._queue: list[tuple[tuple[float, ...], Unit]] = []
        self._queued: set[Unit] = set()
        self._waiting: dict[int, list[Unit]] = defaultdict(list)
        self._suspects: list[int] = []  # the parts of the last interlocked group
        objects = layout.components(parts)
        objects.sort(key=lambda component: -sum(layout.weights[part] for part in component))
        grounds = ground_plates(graph, layout, objects[0], self.remaining.up)
        anchor = choose_anchor(graph, layout, objects[0], self.remaining.up)
        self.remaining.anchor = grounds[0] if grounds and anchor not in grounds else anchor
        self.remaining.grounds.update(grounds)
        self.remaining.baseplates += (part for part in grounds if is_baseplate(layout, part))
        self.remaining.adrift.update(*objects[1:])
        for component in [*layout.divide(objects[0]), *objects[1:]]:
            self._enqueue(self.remaining.add(component))

    def run(self, congruent: Callable[[list[int], list[int]], object]) -> list[int]:
        """Take off all but the base, and return that: one thing, or a twin of what came off."""
        remaining = self.remaining
        while True:
            if len(remaining.units) == 1:
                (last,) = remaining.units
                if self.layout.is_whole(last.parts) or any(
                    congruent(last.parts, other.parts) for other in self.removals
                ):
                    return last.parts
                self.stage += 1
                self._dissolve(last)
            elif len(remaining.units) == 2 and (bulk := self._submodel_on_single_part()):
                self._dissolve(bulk)
            elif self._queue:
                _, unit = heapq.heappop(self._queue)
                self._queued.remove(unit)
                if unit in remaining.units and not self._is_anchor(unit):
                    self._try_top(unit)
            elif not self._unlock():
                self._force()

    def _is_anchor(self, unit: Unit) -> bool:
        return unit is self.remaining.unit_of.get(self.remaining.anchor)

    def _enqueue(self, unit: Unit) -> None:
        if unit not in self._queued:
            self._queued.add(unit)
            heapq.heappush(self._queue, (unit.rank, unit))

    def _submodel_on_single_part(self) -> Unit | None:
        """Of two units, a submodel that is better built on the other, which is one smaller part."""
        base, other = sorted(self.remaining.units, key=self._is_anchor, reverse=True)
        is_whole = self.layout.is_whole
        bare = is_whole(base.parts) and other.links and other.weight > base.weight
        return other if bare and not is_whole(other.parts) else None

    def _dissolve(self, unit: Unit) -> None:
        self.remaining.forget(unit)
        for component in self.layout.divide(unit.parts):
            self._enqueue(self.remaining.add(component))

    def _take(self, group: Group, direction: int, approach: Approach | None = None) -> None:
        remaining = self.remaining
        if any(map(self._is_anchor, group)):  # the same move, seen from the anchor
            group = {unit: None for unit in remaining.units if unit not in group}
            direction ^= 1
        links = remaining.outer_links(group)
        parts = [part for unit in group for part in unit.parts]
        for link in links:
            self._enqueue(remaining.unit_of[link.other])
        for unit in group:
            remaining.remove(unit)
        graph, path = remaining.graph, Path(direction, approach)
        forced = forced_because(graph, parts, path, remaining.present)
        if forced and (bent := bent_path(graph, parts, remaining.present, remaining.up)):
            path, forced = bent, None
        if len(group) > 1:
            self.groups.append(len(self.removals))
        self.removals.append(Removal(parts, path, not links, forced, self.stage))
        for part in parts:
            for unit in self._waiting.pop(part, ()):
                self._enqueue(unit)

    def _free_direction(self, unit: Unit, lowest: float) -> int | None:
        """A direction in which the unit is free, not steeper downwards than `lowest`."""
        remaining = self.remaining
        if not remaining.grounds.isdisjoint(unit.parts):
            lowest = _DOWNWARD
        for way in remaining.ways(unit):
            if remaining.rise(way) >= lowest and all(link.allows(way) for link in unit.links):
                if (blocker := next(remaining.blockers(unit, way), None)) is None:
                    return way
                self._waiting[blocker].append(unit)
        return None

    def _try_top(self, unit: Unit) -> None:
        remaining = self.remaining
        if (way := self._free_direction(unit, _DOWNWARD)) is None:
            if self._is_captive(unit):
                self._take_bent(unit)
            return
        if not (hanging := remaining.disconnected_by({unit: None})):
            self._take({unit: None}, way)
        elif not self._take_few_singly(hanging) and not self.linear:
            group = remaining.closure([unit, *hanging], way, 1 + len(hanging))
            if group and 2 * sum(member.weight for member in group) <= remaining.weight:
                self._take(group, way)

    def _is_captive(self, unit: Unit) -> bool:
        """Whether a part that it is joined to is in its way, as a frame is for a pin inside it."""
        joined = {link.other for link in unit.links}
        ways = (w for w in self.remaining.ways(unit) if all(k.allows(w) for k in unit.links))
        held = [
            not joined.isdisjoint(self.remaining.blockers(unit, way))
            for way in ways
            if len(unit.parts) == 1
        ]
        return bool(held) and all(held)

    def _take_bent(self, unit: Unit) -> bool:
        """Take off a unit by a path of two legs, if it has one and holds nothing else."""
        remaining = self.remaining
        if self._is_anchor(unit) or remaining.disconnected_by({unit: None}):
            return False
        others = remaining.present.copy()
        others[unit.parts] = False
        if path := bent_path(remaining.graph, unit.parts, others, remaining.up):
            self._take({unit: None}, path.direction, path.approach)
        return path is not None

    def _take_few_singly(self, units: list[Unit]) -> bool:
        """Take a few units off one by one, in any direction. True if any went."""
        most = _FEW if len(self.remaining.unit_of) <= IN_HAND else 1
        few = self.linear or sum(len(unit.parts) for unit in units) <= most
        return few and self._take_singly(units)

    def _take_singly(self, units: list[Unit]) -> bool:
        remaining = self.remaining
        before = len(self.removals)
        for unit in sorted(units, key=lambda unit: unit.rank, reverse=True):
            way = (
                self._free_direction(unit, _ANY)
                if not self._is_anchor(unit) and len(remaining.units) > 1
                else None
            )
            if way is not None and not remaining.disconnected_by({unit: None}):
                self._take({unit: None}, way)
        return len(self.removals) > before

    def _unlock(self) -> bool:
        """Find something that can come off, now that no single unit comes off upwards."""
        remaining = self.remaining
        seeds = sorted(remaining.units, key=lambda unit: unit.rank)
        if self._take_flexible(seeds):
            return True
        if self._dissolve_one([remaining.unit_of[remaining.anchor]]):
            return True
        if self._open_locked_submodel(seeds):
            return True
        half = len(seeds) // 2 + 3 * _SMALL  # a larger group is found from its other side
        if self.linear and self._take_from_below(seeds):
            return True

        def rises(way: int) -> bool:
            return remaining.rise(way) >= _DOWNWARD

        anchor = [remaining.unit_of[remaining.anchor]]
        grounds = [remaining.unit_of[p] for p in remaining.grounds if p in remaining.unit_of]
        return (
            self._take_group(smallest_group(remaining, seeds, _SMALL, rises, anchor), lighter=True)
            or self._take_group(smallest_group(remaining, seeds, half, rises, anchor), lighter=True)
            or self._take_from_below(seeds)
            or self._take_group(
                smallest_group(remaining, seeds[::-1], half, lambda w: not rises(w), grounds)
            )
            or self._take_group(smallest_group(remaining, seeds, half, rises))
        )

    def _open_locked_submodel(self, seeds: list[Unit]) -> bool:
        """Dissolve a submodel that one neighbour locks in for good, before anything drastic."""
        remaining = self.remaining
        for unit in seeds:
            if not self.layout.is_whole(unit.parts) and (locked := locked_with(remaining, unit)):
                hanging = remaining.disconnected_by({unit: None})  # these can come off with it
                if locked := [other for other in locked if other not in hanging]:
                    return self._dissolve_one([unit, *locked])
        return False

    def _take_from_below(self, seeds: list[Unit]) -> bool:
        """Take off units that are free now, in any direction: if there are any, only ties.

        One that hangs on a single other locks nothing, and can go along with that.
        """
        free = [u for u in seeds if self._free_direction(u, _ANY) is not None]
        ties = [u for u in free if len(set(self.remaining.neighbours(u))) > 1]
        return (not self.linear and self._take_singly(ties)) or self._take_singly(free)

    def _take_group(self, found: tuple[Group, int] | None, *, lighter: bool = False) -> bool:
        """Take off a group, or a few of it singly. If asked, only if it is the `lighter` side."""
        if found is None:
            return False
        group, way = found
        if lighter and 2 * sum(unit.weight for unit in group) > self.remaining.weight:
            return False
        if len(group) == 1 or not self._take_few_singly(list(group)):
            self._take(group, way)
        return True

    def _take_flexible(self, seeds: list[Unit]) -> bool:
        """Take off a hose, since it ties together parts that are otherwise free.

        One that is not free is first parted from its fittings, and then bent.
        """
        remaining = self.remaining
        for unit in seeds:
            if self.layout.is_hose(unit.parts) and not remaining.disconnected_by({unit: None}):
                way = self._free_direction(unit, _ANY)
                if way is not None or not self._dissolve_one([unit]):
                    self._take({unit: None}, remaining.ways(unit)[0] if way is None else way)
                return True
        return False

    def _dissolve_one(self, suspects: Iterable[Unit]) -> bool:
        divisible = [unit for unit in suspects if not self.layout.is_whole(unit.parts)]
        if divisible:
            self._dissolve(min(divisible, key=lambda unit: unit.weight))
        return bool(divisible)

    def _take_loosely(self) -> bool:
        """Take off a free group although it, or what stays, is in several pieces.

        The builder then holds those pieces in place until the other side joins them. That is
        not asked of a piece that stands on the other side's studs, unless it is threaded in.
        """
        remaining = self.remaining
        move = loosest_group(remaining, sorted(remaining.units, key=lambda unit: unit.rank))
        if move is None:
            return False
        rest = {unit: None for unit in remaining.units if unit not in move.group}
        smaller = min(move.group, rest, key=len)
        if self._dissolve_one(chain(smaller, *move.hanging, *move.strays)):
            return True
        if not move.unsupported:
            remaining.adrift.update(part for unit in chain(*move.hanging) for part in unit.parts)
            self._take(move.group, move.direction)
        return not move.unsupported

    def _allow_clashes(self, units: Group) -> bool:
        """Stop waiting for a part with many clashes to go first, since it cannot."""
        forceable, unit_of = self.remaining.graph.overlaps.forceable, self.remaining.unit_of
        waiting = [
            (part, other)
            for part, others in forceable.items()
            if unit_of.get(part) in units
            for other in others
            if unit_of.get(other) in units and part not in forceable[other]
            if unit_of[other] is not unit_of[part]
        ]
        for part, other in waiting:
            forceable[other].add(part)
            unit_of[other].blockers.clear()
            self._enqueue(unit_of[other])
        return bool(waiting)

    def _force(self) -> None:
        """Loosen a minimal interlocked group. Only its parts are ever forced past each other."""
        remaining = self.remaining
        interlocked = minimal_interlocked_group(remaining, self._suspects)
        self._suspects = [part for unit in interlocked or () for part in unit.parts]
        if self._allow_clashes(interlocked or remaining.units) or (
            interlocked is None and self._take_loosely()
        ):
            return
        move = easiest_cut(remaining, interlocked) if interlocked else easiest_single(remaining)
        resisting = [
            unit for resistance in move.resistances for unit in (resistance.unit, resistance.other)
        ]
        if self._dissolve_one(resisting) or self._dissolve_one(interlocked or remaining.units):
            return
        ranked = sorted(interlocked or remaining.units, key=lambda unit: unit.rank)
        if any(map(self._take_bent, ranked)):
            return
        for resistance in move.resistances:
            remaining.allow_forcing(resistance.unit, resistance.other, move.direction)
            self._enqueue(resistance.unit)
            self._enqueue(resistance.other)
        if not (interlocked and move.resistances):
            move = move if not interlocked else easiest_single(remaining)
            self._take(move.group, move.direction)


def disassemble(
    graph: BlockingGraph, layout: Layout, parts: list[int], linear: bool
) -> tuple[list[int], list[Removal], int]:
    """The base of a cluster, an order to add the rest in, and the direction that is up for it."""
    disassembler = _Disassembler(graph, layout, parts, linear)
    base = disassembler.run(partial(match, graph, layout))
    additions = disassembler.removals[::-1]
    groups, up = {len(additions) - 1 - n for n in disassembler.groups}, disassembler.remaining.up
    if not linear:
        additions = forced_together(graph, base, grown(graph, base, additions, groups, up), up)
    return base, additions, up

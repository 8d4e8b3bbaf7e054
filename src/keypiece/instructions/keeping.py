"""Follows an author's submodels and steps, and plans only what they leave open."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from keypiece.decomposition.assembly_tree import AssemblyTree
from keypiece.instructions.authored import Item, Outline
from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.diagnosis import problem_of
from keypiece.instructions.layout import Layout
from keypiece.instructions.paths import forced_because, links_to
from keypiece.instructions.planner import Planner, finished_manual
from keypiece.instructions.removal import Removal
from keypiece.instructions.rules import Rules
from keypiece.instructions.step_grouping import MOST_ADDITIONS, into_steps
from keypiece.instructions.unblocking import moved_earlier
from keypiece.instructions.within_step import Placing, order_within_step
from keypiece.model.assembly import Assembly
from keypiece.model.manual import ANY_VIEW, Manual, ManualProblem
from keypiece.model.plan import Vector

_LARGEST_STEP = 48  # additions; a larger one that the author gave no view is taken to be left open
_FORCED = "it is marked as forced"


@dataclass(frozen=True, slots=True)
class Fault:
    """An addition that cannot be made where the author has it, and what was done about that."""

    problem: ManualProblem
    remedy: str


@dataclass(slots=True)
class _Order:
    """A cluster's additions. `faults` has those that were blocked, moved since or not."""

    base: list[int]
    placings: list[Placing]
    faults: dict[int, Fault]  # by the item's first part

    def blocked(self) -> list[Item]:
        return [one.item for one in self.placings if one.blocked]


class _Keeper(Planner):
    def __init__(
        self, graph: BlockingGraph, layout: Layout, parts_per_step: int | None, repair: bool
    ) -> None:
        super().__init__(graph, layout, parts_per_step, linear=False)
        self._outline, self._repair = Outline(graph.assembly, layout.ready_made), repair
        self.faults: dict[Hashable, Fault] = {}  # each once, however often its submodel is used

    def plan(self, tree: AssemblyTree, parts: list[int]) -> None:
        items, up = self._outline.items(parts), self.layout.up_of(parts)
        stepless = len({step for steps in self._outline.numbers(parts) for step in steps}) == 1
        if len(items) == 1 or (
            stepless and len(items) > MOST_ADDITIONS + 1 and not self._view(items[0])
        ):
            self._plan_open(tree, parts, items)
            return
        order = self._order(items, up)
        if stepless and order.faults:
            self._plan_open(tree, parts, items)
            return
        while self._repair and (better := self._built_in_place(order, items, up)):
            order, items = better
        self._record(order.faults)
        additions = list(self._additions(order))
        self.fill(
            tree,
            order.base,
            additions,
            lambda kinds: self._steps(tree, order, items, additions, kinds, up),
        )

    def _plan_open(self, tree: AssemblyTree, parts: list[int], items: list[Item]) -> None:
        """Plan parts that the author gave no order. What has to be forced is a fault."""
        base, additions = self.plan_freely(tree, parts)
        item_of, there = {p: item for item in items for p in item.parts}, self.graph.mask(base)
        faults = {}
        for one in additions:
            item = replace(item_of[one.parts[0]], parts=one.parts)
            if one.forced and (
                problem := problem_of(self.graph, self.layout, item, one.path, there)
            ):
                faults[one.parts[0]] = Fault(problem, _FORCED)
            there[one.parts] = True
        self._record(faults)

    def _record(self, faults: dict[int, Fault]) -> None:
        """Note the faults of one cluster, unless another copy of it has had the same."""
        seen: Counter[Hashable] = Counter()
        for part, fault in faults.items():
            alike = fault.problem.submodel, fault.problem.step, self.layout.designs[part]
            seen[alike] += 1
            self.faults.setdefault((alike, seen[alike]), fault)

    def _view(self, item: Item) -> Vector | None:
        return self.graph.assembly.views.get((item.submodel[1], item.step))

    def _base(self, items: list[Item], up: int) -> Item:
        """The first in the file of those that are lowest, unless another is a much larger build."""
        bottoms = [min(self.layout.bottoms(item.parts, up)) for item in items]
        largest = max(items, key=lambda item: len(item.parts))
        rest = sum(len(item.parts) for item in items) - len(largest.parts)
        return (
            largest
            if len(largest.parts) > MOST_ADDITIONS + rest
            else items[bottoms.index(min(bottoms))]
        )

    def _workable_base(self, items: list[Item], up: int) -> Item:
        """That base, unless the first step can only be built on another of its items."""
        bases = list(dict.fromkeys([self._base(items, up), *items[:MOST_ADDITIONS]]))
        for base in bases if 2 < len(items) <= _LARGEST_STEP else ():
            rest, there = [item for item in items if item is not base], self.graph.mask(base.parts)
            placings = order_within_step(self.graph, self.layout, rest, there, up)
            if not any(one.blocked for one in placings):
                return base
        return bases[0]

    def _order(self, items: list[Item], up: int) -> _Order:
        graph, ranked = self.graph, sorted(items, key=lambda item: item.turn)
        steps = [list(step) for _, step in groupby(ranked, lambda item: item.turn)]
        steps[0].remove(base := self._workable_base(steps[0], up))
        order, there = _Order(base.parts, [], {}), graph.mask(base.parts)
        for step in steps:
            if len(step) > _LARGEST_STEP:
                step.sort(key=lambda item: min(self.layout.bottoms(item.parts, up)))
            for one in order_within_step(graph, self.layout, step, there, up):
                order.placings.append(one)
                if one.blocked and (
                    problem := problem_of(self.graph, self.layout, one.item, one.path, there)
                ):
                    order.faults[one.item.parts[0]] = Fault(problem, self._remedy(order, up))
                there[one.item.parts] = True
        return order

    def _remedy(self, order: _Order, up: int) -> str:
        """Try to find the last addition an earlier place, and say how that went."""
        placings = order.placings
        place = (
            moved_earlier(self.graph, order.base, placings, len(placings) - 1, up)
            if self._repair
            else None
        )
        if place is None:
            return _FORCED
        return f"it now comes before step {placings[place + 1].item.step}"

    def _built_in_place(
        self, order: _Order, items: list[Item], up: int
    ) -> tuple[_Order, list[Item]] | None:
        """The order with blocked submodels built in place, if less must then be forced."""
        blocked = {item.parts[0] for item in order.blocked()} & order.faults.keys()
        opened = [
            i
            for i in items
            if not self.layout.is_whole(i.parts) and not blocked.isdisjoint(i.parts)
        ]
        if not opened:
            return None
        items = [one for i in items for one in (self._outline.spliced(i) if i in opened else [i])]
        other = self._order(items, up)
        if len(other.blocked()) >= len(order.blocked()):
            return None
        for part in blocked.intersection(part for item in opened for part in item.parts):
            other.faults[part] = Fault(order.faults[part].problem, "its submodel is built in place")
        return _Order(other.base, other.placings, order.faults | other.faults), items

    def _additions(self, order: _Order) -> Iterator[Removal]:
        there = self.graph.mask(order.base)
        for one in order.placings:
            parts = one.item.parts
            forced = forced_because(self.graph, parts, one.path, there)
            yield Removal(parts, one.path, not links_to(self.graph, parts, there), forced)
            there[parts] = True

    def _steps(
        self,
        tree: AssemblyTree,
        order: _Order,
        items: list[Item],
        additions: list[Removal],
        kinds: list[Hashable],
        up: int,
    ) -> list[list[int]]:
        """The author's steps, with their views. One that is too large is cut up."""
        turns = [one.item.turn for one in order.placings]
        runs = [list(run) for _, run in groupby(range(len(turns)), turns.__getitem__)]
        first, given = min(items, key=lambda item: item.turn), {item.turn: item for item in items}
        if turns[0] > first.turn and self.layout.is_whole(order.base):
            runs.insert(0, [])  # the base has a step to itself
        steps: list[list[int]] = []
        built = list(order.base)
        for run in runs:
            item = given.get(turns[run[0]]) if run else first
            view, most = item and self._view(item), self.parts_per_step
            pieces = [run]
            if len(run) > (most or (len(run) if view else _LARGEST_STEP)):
                some, their = [additions[n] for n in run], [kinds[n] for n in run]
                grouped = into_steps(self.graph, self.layout, built, some, their, up, most)
                pieces = [[run[n] for n in piece] for piece in grouped]
            for piece in pieces:
                if view or (len(pieces) == 1 and len(given) > 1):
                    tree.views[len(steps)] = view or ANY_VIEW
                steps.append(piece)
            built += (part for n in run for part in additions[n].parts)
        return steps


def authors_manual(
    assembly: Assembly, rules: Rules, *, parts_per_step: int | None, repair: bool
) -> tuple[Manual, list[Fault]]:
    """The author's steps with a path for each addition, and the additions that have none.

    With `repair` those are moved to an earlier step where that helps. The rest are forced.
    """
    graph = BlockingGraph(assembly, rules)
    keeper = _Keeper(graph, Layout(graph, rules, (), submodels=True), parts_per_step, repair)
    return finished_manual(graph, keeper.run()), list(keeper.faults.values())

"""Edits a manual's steps: moves an addition to the step before or after, splits and merges.

An edit regroups the additions of one cluster, and finds new paths for those whose order changed.
Whether the result can be built is for the validator to say. The hidden copies of a sub-assembly
keep their steps, which are as good as before.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from keypiece.geometry.directions import opposite
from keypiece.instructions import paths
from keypiece.instructions.blocking_graph import BlockingGraph, Mask
from keypiece.instructions.replay import replay
from keypiece.model.errors import InputError
from keypiece.model.manual import ANY_VIEW, Addition, Manual, Step

Action = Literal["earlier", "later", "split", "merge"]

_Groups = list[tuple[Addition, ...]]


class Edit:
    """One edit of the step at `place` in `Manual.steps`, counted from 0."""

    def __init__(self, manual: Manual, graph: BlockingGraph, place: int) -> None:
        self._manual, self._graph, self._place = manual, graph, place
        self._played = replay(manual)
        self._start = self._played.steps[place].cuts[0]

    def made(self, action: Action, addition: int) -> Manual:
        """The edited manual. A split begins its second step at `addition`; a merge ignores it."""
        steps, place = self._manual.steps, self._place
        own = steps[place].add
        if steps[place].slides or not own:
            raise InputError("the moves of a puzzle cannot be edited")
        if action != "merge" and not 0 <= addition < len(own):
            raise InputError("the step has no such part; choose another")
        if action == "split":
            if not addition:
                raise InputError("a step cannot be split at its first part; choose a later one")
            return self._regrouped(place, place, [own[:addition], own[addition:]])
        other = self._neighbour(-1 if action == "earlier" else 1)
        theirs = steps[other].add
        if action == "merge":
            return self._regrouped(place, other, [own + theirs])
        moved, rest = own[addition : addition + 1], own[:addition] + own[addition + 1 :]
        if action == "earlier":
            return self._regrouped(other, place, [theirs + moved, rest])
        return self._regrouped(place, other, [rest, moved + theirs])

    def _neighbour(self, way: int) -> int:
        """The next step that way which builds on the same cluster, and as often."""
        played, copies = self._played.steps, self._manual.steps[self._place].copies
        places = range(self._place + way, len(played) if way > 0 else -1, way)
        found = next((it for it in places if played[it].cuts[0] == self._start), None)
        if found is None or played[found].step.copies != copies or played[found].step.ready_made:
            end = "last" if way > 0 else "first"
            raise InputError(f"this is the {end} step of what it builds")
        return found

    def _regrouped(self, first: int, last: int, groups: _Groups) -> Manual:
        steps, played = self._manual.steps, self._played
        head = self._manual.assembly.parts[played.order[self._start]].id
        view = None if steps[first].view is None else ANY_VIEW
        routed = self._rerouted(sorted({first, last}), [it for group in groups for it in group])
        new = [
            Step(head, tuple(next(routed) for _ in group), view=view, copies=steps[first].copies)
            for group in groups
            if group
        ]
        # The steps between the two build sub-assemblies, which must be ready when they are added.
        between, built = steps[first + 1 : last], self._units(last)
        waits = not built.isdisjoint(addition.part for addition in new[0].add)
        middle = [*between, *new] if waits else [new[0], *between, *new[1:]]
        return replace(self._manual, steps=(*steps[:first], *middle, *steps[last + 1 :]))

    def _units(self, place: int) -> set[str]:
        """The additions of a step that bring more than one part."""
        replayed = self._played.steps[place]
        runs = zip(replayed.step.add, replayed.runs[1:], strict=True)
        return {addition.part for addition, (low, high) in runs if high > low + 1}

    def _rerouted(self, places: list[int], additions: Sequence[Addition]) -> Iterator[Addition]:
        """The additions of these steps in their new order, each with a path that suits it."""
        order, graph = self._played.order, self._graph
        runs = {
            addition.part: run
            for replayed in (self._played.steps[place] for place in places)
            for addition, run in zip(replayed.step.add, replayed.runs[1:], strict=True)
        }
        there = graph.mask(order[self._start : min(runs.values())[0]].tolist())
        for addition in additions:
            low, high = runs[addition.part]
            parts, before = order[low:high].tolist(), graph.mask(order[self._start : low].tolist())
            same = (before == there).all()
            yield addition if same else _routed(graph, addition, parts, before, there)
            there[parts] = True


def _routed(
    graph: BlockingGraph, addition: Addition, parts: list[int], before: Mask, there: Mask
) -> Addition:
    """An addition that was made onto `before`, and is now to be made onto `there`."""
    loose = addition.loose and not paths.links_to(graph, parts, there)
    old = paths.Path(graph.nearest(opposite(addition.direction)), addition.approach)
    in_the_way = set(paths.obstacles(graph, parts, old, there))
    if not in_the_way:
        return replace(addition, loose=loose, forced=None)
    if path := paths.free_path(graph, parts, there, graph.axes[0]):
        return Addition(addition.part, paths.travel(graph, path), loose, None, path.approach)
    no_worse = in_the_way <= set(paths.obstacles(graph, parts, old, before))
    forced = paths.forced_because(graph, parts, old, there) if addition.forced else None
    return replace(addition, loose=loose, forced=forced if no_worse else None)

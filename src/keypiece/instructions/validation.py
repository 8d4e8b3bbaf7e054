"""Validates a manual by playing its steps against the blocking graph.

An addition is tested from the side of its smaller cluster, so a part is visited at most log N
times, however deep the sub-assemblies are nested.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from keypiece.geometry.dexels import DexelSweeps
from keypiece.geometry.directions import TOLERANCE, dot, least_cosine, opposite, unit
from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.clusters import Clusters
from keypiece.instructions.offsets import Offsets, undone
from keypiece.instructions.turn_validation import is_playable, turn_hits
from keypiece.model.errors import InputError
from keypiece.model.manual import Addition, Approach, Manual, ManualProblem, ProblemKind, Step
from keypiece.model.plan import Move, Vector, direction_name
from keypiece.model.text import listed
from keypiece.puzzles.poses import move_matrix

_COSINE = least_cosine(TOLERANCE + 0.2)  # the margin covers the rounding of numbered directions
_MOST_NAMED = 4  # obstacles in a reason


def _heading(direction: Vector) -> Vector | None:
    try:
        return unit(direction)
    except InputError:
        return None


def _path(slide: Move[str]) -> tuple[Vector, float] | None:
    """A slide's unit direction and its length, unless it lacks one of them."""
    way, distance = _heading(slide.direction), slide.distance
    if way is None or distance is None or not math.isfinite(distance):
        return None
    return way if distance >= 0 else opposite(way), abs(distance) * math.hypot(*slide.direction)


class _Validator:
    def __init__(self, manual: Manual, graph: BlockingGraph) -> None:
        self._manual, self._parts = manual, manual.assembly.parts
        self._graph = graph
        solids = self._graph.solids
        self._sweeps = solids and DexelSweeps(self._parts, solids.corners, solids.tolerance)
        self._clusters = Clusters(self._parts)
        self._labels = np.arange(len(self._parts))  # equal within a cluster, to make masks from
        self._masked, self._mask = -1, self._graph.mask()  # the label last built on, and its parts
        self._offsets = Offsets()
        self._passed_over: list[str] = []  # added by steps that could not be played
        self._number: int | None = None
        self._problems: list[ManualProblem] = []

    def run(self) -> tuple[ManualProblem, ...]:
        for core in self._manual.stuck:
            parts = self._known(core)
            for part in parts[1:]:
                self._join(self._clusters.head(parts[0]), self._clusters.head(part))
        for slide in reversed([slide for step in self._manual.steps for slide in step.slides]):
            self._shift(slide, -1)
        for number, step in enumerate(self._manual.steps, 1):
            self._number = number
            self._play(step)
        self._number = None
        self._report_left_over()
        return tuple(self._problems)

    def _report(
        self, part: str, kind: ProblemKind, reason: str, others: Iterable[int] = ()
    ) -> None:
        """The `others` are named at the end of the reason."""
        ids = tuple(self._parts[other].id for other in sorted(set(others)))
        if ids:
            reason += f" {'part' if len(ids) == 1 else 'parts'} {listed(ids, _MOST_NAMED)}"
        self._problems.append(ManualProblem(self._number, part, kind, reason, ids))

    def _known(self, names: Iterable[str]) -> list[int]:
        """The parts with these ids. Any other id is reported."""
        found = []
        for name in names:
            if name in self._clusters.index:
                found.append(self._clusters.index[name])
            else:
                self._report(name, "unknown", "is not in the model")
        return found

    def _play(self, step: Step) -> None:
        onto = self._known([step.onto])
        if not onto:
            self._passed_over += (addition.part for addition in step.add)
        for addition in step.add if onto else ():
            for part in self._known([addition.part]):
                self._add(addition, self._clusters.head(part), self._clusters.head(onto[0]))
        for slide in step.slides:
            if onto and (moving := self._known(slide.pieces)):
                self._slide(slide, moving, self._clusters.head(onto[0]))
            self._shift(slide, 1)

    def _join(self, base: int, added: int) -> None:
        small, large = sorted((added, base), key=self._clusters.size)
        parts, label = list(self._clusters.parts(small)), self._labels[large]
        self._labels[parts] = label
        self._mask[parts] = label == self._masked
        self._clusters.join(base, added)

    def _add(self, addition: Addition, added: int, base: int) -> None:
        name, clusters, graph = addition.part, self._clusters, self._graph
        if added == base:
            self._report(name, "repeated", "is already there")
            return
        small, large = sorted((added, base), key=clusters.size)
        parts = list(clusters.parts(small))
        links = [k for part in parts for k in graph.links[part] if clusters.head(k.other) == large]
        if not links and not addition.loose:
            self._report(name, "unattached", "connects to nothing there, and is not marked loose")
        if (travel := _heading(addition.direction)) is None:
            self._report(name, "direction", "has no direction to travel along")
        elif (leg := addition.approach) and not (
            _heading(leg.direction) and 0 < leg.distance < math.inf
        ):
            self._report(name, "direction", "has an approach with no direction or no distance")
        elif addition.forced is None:
            out, side = (opposite(travel), 1) if small == added else (travel, 0)
            if leg:
                first = unit(leg.direction)
                leg = Approach(first if small == added else opposite(first), leg.distance)
            moving = f"moving {direction_name(travel)}"
            if bent := [
                (link.part, link.other)[side]
                for link in links
                if link.allowed is not None
                and all(dot(graph.directions[way], out) < _COSINE for way in link.ways)
            ]:
                self._report(name, "direction", f"cannot, {moving}, connect to", bent)
            elif hit := [pair[side] for pair in self._obstructions(parts, out, large, leg)]:
                if addition.approach:
                    moving = f"moving {direction_name(first)} and then {direction_name(travel)}"
                self._report(name, "obstructed", f"would, {moving}, pass through", hit)
        self._join(base, added)

    def _obstructions(
        self, parts: list[int], out: Vector, head: int, approach: Approach | None
    ) -> Iterator[tuple[int, int]]:
        """Each of these parts with one of the cluster that it would hit as it slid away."""
        if self._offsets:
            yield from self._hits(parts, list(self._clusters.parts(head)), out, math.inf)
        elif self._graph.solids:
            if self._masked != self._labels[head]:
                self._masked = int(self._labels[head])
                self._mask = self._labels == self._masked
            for part in parts:
                yield from (
                    (part, other) for other in self._graph.hit_by(part, out, self._mask, approach)
                )

    def _hits(
        self, parts: list[int], others: list[int], way: Vector, distance: float
    ) -> Iterator[tuple[int, int]]:
        """Likewise for a path of any length, and for parts that are off their finished places."""
        if not (self._sweeps and self._graph.solids):
            return
        for part in parts:
            allowed = self._graph.overlaps.allowance.get(part, {})
            for other in others:
                mover, still = map(self._offsets.posed, (part, other))
                depth = allowed.get(other, self._graph.solids.tolerance)
                if self._sweeps.hits(mover, still, way, distance, depth):
                    yield part, other

    def _slide(self, slide: Move[str], moving: list[int], head: int) -> None:
        """Connections do not bear on a slide: a puzzle's only say how two clusters first meet."""
        if absent := [part for part in moving if self._clusters.head(part) != head]:
            self._report(self._parts[absent[0]].id, "absent", "slides before it has been added")
        elif slide.turn:
            self._turn(slide, moving, head)
        elif (path := _path(slide)) is None:
            reason = "slides with no direction or no distance"
            self._report(self._parts[moving[0]].id, "direction", reason)
        elif self._sweeps:
            still = sorted(set(self._clusters.parts(head)).difference(moving))
            if hits := list(self._hits(moving, still, *path)):
                part = hits[0][0]
                reason = f"would, sliding {direction_name(path[0])}, pass through"
                others = (other for mover, other in hits if mover == part)
                self._report(self._parts[part].id, "obstructed", reason, others)

    def _turn(self, turn: Move[str], moving: list[int], head: int) -> None:
        if not all(map(is_playable, turn.turn)):
            self._report(self._parts[moving[0]].id, "direction", "turns with no axis or no angle")
        elif self._sweeps and (solids := self._graph.solids):
            sides = moving, sorted(set(self._clusters.parts(head)).difference(moving))
            hits = list(
                turn_hits(
                    self._sweeps, solids.corners, solids.tolerance, self._offsets, turn.turn, sides
                )
            )
            for part, _ in hits[:1]:
                others = (other for mover, other in hits if mover == part)
                self._report(
                    self._parts[part].id, "obstructed", "would, turning, pass through", others
                )

    def _shift(self, slide: Move[str], sign: int) -> None:
        if all(map(is_playable, slide.turn)) and (slide.turn or _path(slide)):
            index, motion = self._clusters.index, move_matrix(slide if sign > 0 else undone(slide))
            parts = (index[name] for name in slide.pieces if name in index)
            self._offsets = self._offsets.moved(parts, motion)

    def _report_left_over(self) -> None:
        """Every cluster but the largest. In a tie, the one that was last built on is the model."""
        clusters = self._clusters
        last = {clusters.named(s.onto) for s in self._manual.steps[-1:] if s.onto in clusters.index}
        reported = {clusters.named(name) for name in self._passed_over if name in clusters.index}
        heads = [head for head in clusters.heads() if head not in reported]
        for head in sorted(heads, key=lambda head: (-clusters.size(head), head not in last))[1:]:
            self._report(self._parts[head].id, "absent", "is never added")


def find_problems(manual: Manual, graph: BlockingGraph) -> tuple[ManualProblem, ...]:
    """All that makes the steps impossible, in their order. The graph is of their assembly."""
    return _Validator(manual, graph).run()

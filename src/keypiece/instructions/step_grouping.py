"""Groups additions into steps that are easy to follow, by list scheduling of a precedence graph.

A step opens with the addition that costs least: one that is low and near, keeps the model standing
and has its mirror twin ready. It is then filled with what is near, each with its twin.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from keypiece.instructions.blocking_graph import BlockingGraph
from keypiece.instructions.layout import Layout
from keypiece.instructions.patches import find_patches
from keypiece.instructions.precedence import Precedence
from keypiece.instructions.removal import Removal

Floats = NDArray[np.float64]

# Distances are in units of a typical part's size, and so are costs.
_CLIMB = 6.0  # going up by one is as unwelcome as going this far across
_FAR_SIDE = 8.0  # changing to the opposite side
_UNPAIRED = 40.0  # going on without a twin that is not ready yet
_TIPPING = 100.0  # leaving the model so that it falls over
_MUCH = 1e6  # farther than anything in a model
_LIKE_REACH = 9.0  # between like parts of one step
_OTHER_REACH = 5.0  # between unlike ones
_OPPOSED = -0.5  # the cosine between directions that need opposite views

_EFFORT = 5.0  # of one step, where finding and placing a new kind of part takes 1
_AGAIN = 0.35  # the effort of one more of a kind
_UNIT = 1.5  # and of a new kind of sub-assembly
MOST_ADDITIONS = 12  # additions in a step that is no patch, unless a number is given
_LAYERS = 3  # of parts that rest on each other, in one step
_COVERED = 0.6  # of a part may be hidden by the rest of its step
_LOOK_AHEAD = 400  # additions that are considered at once
_TRIED = 30  # of those, for one layer of a step
_FEW = 6  # additions, up to which a cluster is built in the hand and cannot tip


@dataclass(slots=True)
class _Step:
    """A step while it is filled.

    Attributes:
        layers: For each member, how many of the step's additions it must follow in a row.
        leads: The members that were chosen for themselves, and not as twins.
        covered: For a member, the share that later ones hide.
    """

    layers: dict[int, int] = field(default_factory=dict)
    leads: list[int] = field(default_factory=list)
    kinds: set[Hashable] = field(default_factory=set)
    covered: dict[int, float] = field(default_factory=dict)
    effort: float = 0.0


class _Scheduler:
    def __init__(
        self,
        graph: BlockingGraph,
        layout: Layout,
        base: list[int],
        additions: Sequence[Removal],
        kinds: Sequence[Hashable],
        up: int,
        most: int | None,
    ) -> None:
        self.additions, self.kinds, self.most = additions, kinds, most or MOST_ADDITIONS
        self.order = Precedence(graph, additions)
        self.waits = [len(before) for before in self.order.before]
        self.ready = {n: None for n in reversed(range(len(additions))) if not self.waits[n]}
        self.done = [False] * len(additions)

        groups = [one.parts for one in additions]
        parts = [part for group in groups for part in group]
        bottom = dict(zip(parts, layout.bottoms(parts, up), strict=True))
        self.ways = np.array([graph.directions[one.path.direction] for one in additions])
        self.heights = np.array([min(bottom[part] for part in group) for group in groups])
        self.centres = np.array([layout.centres[group].mean(axis=0) for group in groups])
        self.faces = [layout.faces(one.parts, one.path.direction) for one in additions]
        self.apart = [a.loose and n not in self.order.fastener for n, a in enumerate(additions)]
        self.delays = self._delays(layout)
        patches = [] if most else find_patches(layout, additions)
        self.patch = {number: patch for patch in patches for number in patch}
        mirror = layout.twins([*base, *parts], up)
        self.normal, self.twin = mirror.normal, self._pair(mirror.twins)

        self.stances = self.paired = self.stance = None
        if layout.stances and len(additions) > _FEW:
            self.stances = layout.stances.of([*groups, base], graph.directions[up])
            self.stance = self.stances[len(groups)]
            twins = [self.twin.get(number, number) for number in range(len(groups))]
            self.paired = self.stances.with_partners(twins)
        self.size = layout.size
        self.place, self.side = layout.centres[base].mean(axis=0), np.zeros(3)

    def _delays(self, layout: Layout) -> Floats:
        """Wheels, hoses and then separate objects come last, unless other work waits for them."""
        delays = [0] * len(self.additions)
        for number, one in reversed(list(enumerate(self.additions))):
            own = layout.goes_last(one.parts) + 2 * self.apart[number] - 4 * one.stage
            caps = [n for n in self.order.after[number] if not self.order.after[n]]
            delays[number] = min(
                [own, *(delays[n] for n in self.order.after[number] if n not in caps)]
            )
            self.apart[number] &= delays[number] == own
            for cap in caps:  # the last touches, such as a hub cap, can wait with it
                delays[cap] = max(delays[cap], delays[number])
        return _MUCH * np.array(delays)

    def _pair(self, twins: dict[int, int]) -> dict[int, int]:
        """The additions that are each other's mirror images."""
        owner = {part: n for n, one in enumerate(self.additions) for part in one.parts}
        paired: dict[int, int] = {}
        for number, one in enumerate(self.additions):
            images = Counter(owner[twins[p]] for p in one.parts if twins.get(p) in owner)
            for other, count in images.most_common(1):
                size = max(len(one.parts), len(self.additions[other].parts))
                taken = any(n in paired or n in self.patch for n in (number, other))
                if other != number and 2 * count > size and not taken:
                    paired[number], paired[other] = other, number
        return paired

    def _candidates(self) -> list[int]:
        ready = reversed(self.ready)
        return [number for number, _ in zip(ready, range(_LOOK_AHEAD), strict=False)]

    def _distances(self, some: list[int], place: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.centres[some] - place, axis=1))

    def _tipping(self, some: list[int]) -> Floats:
        """For each, 0 if the model would stand with it and its twin, else from 1 to 2."""
        if self.stance is None or self.paired is None:
            return np.zeros(len(some))
        overhang = (self.stance + self.paired[some]).overhang() / self.size
        return np.where(overhang > 0, 2 - 1 / (1 + overhang.clip(0)), 0)

    def _is_unpaired(self, number: int) -> bool:
        return number in self.twin and self.waits[self.twin[number]] > 0

    def _owed(self, last: Sequence[int]) -> list[int]:
        """What the last step calls for: the twins that it left out, and what fastens its parts."""
        wanted = [of[n] for of in (self.order.fastener, self.twin) for n in last if n in of]
        wanted += [n for one in wanted for n in sorted(self.order.before[one])]
        return [number for number in dict.fromkeys(wanted) if number in self.ready]

    def _opening(self, some: list[int]) -> int:
        costs = self.delays[some] + _CLIMB * self.heights[some] + self._distances(some, self.place)
        costs += _FAR_SIDE * (self.ways[some] @ self.side < _OPPOSED)
        costs += _TIPPING * self._tipping(some)
        costs += _UNPAIRED * np.array([self._is_unpaired(number) for number in some])
        return some[int(costs.argmin())]

    def _place(self, step: _Step, number: int) -> None:
        below = [n for n in self.order.before[number] if n in step.layers]
        step.layers[number] = 1 + max((step.layers[n] for n in below), default=0)
        step.covered[number] = 0.0
        for other in below:
            step.covered[other] += self._share_hidden(other, number)
        step.kinds.add(self.kinds[number])
        self.done[number] = True
        del self.ready[number]
        for other in sorted(self.order.after[number]):
            self.waits[other] -= 1
            if not self.waits[other]:
                self.ready[other] = None
        if self.stance is not None and self.stances is not None:
            self.stance += self.stances[number]

    def _share_hidden(self, lower: int, upper: int) -> float:
        """An estimate from their boxes, for a view from a corner."""
        (top, seen), (cover, _) = self.faces[lower], self.faces[upper]
        return min(cover, 1.3 * top) / seen

    def _fits(self, step: _Step, number: int) -> bool:
        """Whether it can join the step and leave all of that to be seen."""
        below = [n for n in self.order.before[number] if n in step.layers]
        return len(step.layers) < self.most and all(
            step.layers[n] < _LAYERS and step.covered[n] + self._share_hidden(n, number) <= _COVERED
            for n in below
        )

    def _effort(self, step: _Step, number: int) -> float:
        if self.kinds[number] in step.kinds:
            return _AGAIN
        return _UNIT if len(self.additions[number].parts) > 1 else 1.0

    def _add(self, step: _Step, number: int) -> None:
        """Add it, and its twin if that can come now."""
        step.effort += self._effort(step, number)
        step.leads.append(number)
        self._place(step, number)
        if (twin := self.twin.get(number)) in self.ready and self._fits(step, twin):
            self._place(step, twin)

    def _suits(self, step: _Step, number: int) -> bool:
        """Whether it is work of the same sort and from the same side as the step's."""
        first, one = step.leads[0], self.additions[number]
        pair = self.twin.get(number) in self.ready and self.most > 1
        return (
            number in self.ready
            and number not in self.patch
            and one.forced == self.additions[first].forced
            and len(step.layers) + pair < self.most
            and self._fits(step, number)
            and (self.ways[step.leads] @ self.ways[number]).min() >= _OPPOSED
        )

    def _fill(self, step: _Step) -> bool:
        """Add what is ready and near, like parts together. True if there was any."""
        first, count = step.leads[0], len(step.layers)
        some = [n for n in self._candidates() if self.delays[n] == self.delays[first]]
        if not some:
            return False
        members = self.centres[list(step.layers)]
        far = np.linalg.norm(self.centres[some, None] - members, axis=2).min(axis=1)
        far += _CLIMB / 2 * np.abs(self.heights[some] - self.heights[first])
        if self.apart[first]:
            far[:] = 0
        elif self.stance is not None and self.stance.overhang() <= 0:
            far += _MUCH * self._tipping(some)
        by_kind: dict[Hashable, list[tuple[float, int]]] = {self.kinds[n]: [] for n in step.layers}
        for k in np.argsort(far, kind="stable")[:_TRIED].tolist():
            by_kind.setdefault(self.kinds[some[k]], []).append((float(far[k]), some[k]))
        for kind, alike in by_kind.items():
            for distance, number in alike:
                reach = _LIKE_REACH if kind in step.kinds else _OTHER_REACH
                spare = _EFFORT + (kind in step.kinds) - step.effort
                if (
                    distance <= reach * (1 + (len(self.additions[number].parts) > 1))
                    and self._effort(step, number) <= spare
                    and (self._is_unpaired(first) or not self._is_unpaired(number))
                    and self._suits(step, number)
                ):
                    self._add(step, number)
        return len(step.layers) > count

    def _next_step(self, last: Sequence[int]) -> list[int]:
        step, owed = _Step(), self._owed(last)
        first = self._opening(owed or self._candidates())
        if first in self.patch:
            for number in self.patch[first]:
                if number in self.ready:
                    self._place(step, number)
            return list(step.layers)
        self._add(step, first)
        for _ in range(_LAYERS):
            for number in self._owed([*last, *step.layers]):
                if self._suits(step, number):
                    self._add(step, number)
            if not self._fill(step):
                break
        return self._side_by_side(step)

    def _side_by_side(self, step: _Step) -> list[int]:
        """Its members, one side after the other, so that a step of two views is cut only once."""
        members = list(step.layers)
        across = (self.centres[members] - self.centres[members].mean(axis=0)) @ self.normal
        sides = -np.sign(across) * np.sign(self.side @ self.normal or 1)
        side = dict(zip(members, sides.tolist(), strict=True))
        return sorted(members, key=lambda number: (step.layers[number], side[number]))

    def run(self) -> list[list[int]]:
        steps: list[list[int]] = []
        while self.ready:
            steps.append(step := self._next_step(steps[-1] if steps else ()))
            self.place, self.side = self.centres[step].mean(axis=0), self.ways[step[-1]]
        return steps


def into_steps(
    graph: BlockingGraph,
    layout: Layout,
    base: list[int],
    additions: Sequence[Removal],
    kinds: Sequence[Hashable],
    up: int,
    parts_per_step: int | None,
) -> list[list[int]]:
    """The places in `additions`, which is one possible order, regrouped into steps.

    Without `parts_per_step`, a step is as large as the sameness of its work allows.
    """
    if len(additions) == 1:
        return [[0]]
    return _Scheduler(graph, layout, base, additions, kinds, up, parts_per_step).run()

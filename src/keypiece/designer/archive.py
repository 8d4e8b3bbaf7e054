"""A family's archive of partitions to go back to, as in Go-Explore.

A lone chain of changes either melts, or freezes in a dead end. So the archive keeps one partition
for each *cell*, which is a level and the state that the way out ends in. Each round starts from the
cell with the best score, less a cost for the rounds that have started there already. A dead end
thus wears out, and the search backs up to where the way can branch.

The idea is from Adrien Ecoffet and others, "First return, then explore".
"""

import math
from dataclasses import dataclass, field

from keypiece.designer.round_values import Outcome, Snapshot

_MOST_CELLS = 256
_WEAR, _WEAR_PER_LEVEL = 3.0, 0.1  # the levels that each e-fold of visits costs
_TOLERANCE = 1.0  # a newcomer to a cell may score this much less, so that the cell keeps drifting


@dataclass
class Archive:
    """One partition for each cell, and the rounds that have started from each."""

    snapshots: dict[int, Snapshot] = field(default_factory=dict)
    visits: dict[int, int] = field(default_factory=dict)

    @property
    def merit(self) -> float:
        """The best score of a partition with no known shortcut, or else of any."""
        kept = self.snapshots.values()
        sound = [it.score for it in kept if it.holds is not False]
        return max(sound or [it.score for it in kept], default=-math.inf)

    def ranked(self) -> list[Snapshot]:
        """The partitions, the most promising first."""
        wear = _WEAR + _WEAR_PER_LEVEL * max(self.merit, 0)
        return sorted(
            self.snapshots.values(),
            key=lambda it: wear * math.log1p(self.visits.get(it.cell, 0)) - it.score,
        )

    def visit(self) -> Snapshot | None:
        """Where the next round should start."""
        if not self.snapshots:
            return None
        chosen = self.ranked()[0]
        self.visits[chosen.cell] = self.visits.get(chosen.cell, 0) + 1
        return chosen

    def absorb(self, start: Snapshot | None, outcome: Outcome) -> None:
        """Take in the outcome of a round."""
        end = outcome.end
        is_checked_now = start and end and start.holds is None and end.holds is not None
        if start and (end is None or end.cell == start.cell or is_checked_now):
            self._discard(start)
        for snapshot in filter(None, (end, outcome.peak)):
            self.add(snapshot)

    def add(self, snapshot: Snapshot) -> None:
        """Keep a partition, unless its cell has a much better one."""
        known = self.snapshots.get(snapshot.cell)
        if known is None or snapshot.score > known.score - _TOLERANCE:
            self.snapshots[snapshot.cell] = snapshot
        if len(self.snapshots) > _MOST_CELLS:
            worst = min(self.snapshots.values(), key=lambda it: it.score)
            self._discard(worst)
            self.visits.pop(worst.cell, None)

    def _discard(self, snapshot: Snapshot) -> None:
        if self.snapshots.get(snapshot.cell) is snapshot:
            del self.snapshots[snapshot.cell]

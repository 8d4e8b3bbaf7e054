"""Decides which rounds pay for the turn guard, by lazy evaluation.

In a solid shape most shortcuts come from a few stray voxels, and a guarded round mends them at no
cost in level. So rounds go by slides alone, and only a partition that would be a result, or that
has got far ahead of the last that held, is checked and mended. In a shape with open gaps the
mending fails, and each failure makes a family keep the guard on for longer.
"""

from dataclasses import dataclass

from keypiece.designer.round_values import Outcome, Snapshot

_LEAD, _LEAD_SHARE = 3.0, 0.25  # in levels, and of the best score that held
_CAUTION = 2  # guarded rounds at the start, and after each that mended nothing


@dataclass
class LazyGuard:
    """One family's record with the guard.

    Attributes:
        held: The best score of a partition that passed.
        owed: The rounds that are to be guarded whatever they start from.
    """

    held: float = 0.0
    owed: int = _CAUTION

    def applies(self, start: Snapshot | None, is_of_interest: bool) -> bool:
        """Whether to guard a round. `is_of_interest` says that its start's level would be kept."""
        if start is None or start.holds is False or is_of_interest:
            return True
        if start.score > self.held * (1 + _LEAD_SHARE) + _LEAD:
            return True
        owed, self.owed = self.owed, max(self.owed - 1, 0)
        return owed > 0

    def note(self, outcome: Outcome) -> None:
        """Take in the outcome of a round."""
        for snapshot in filter(None, (outcome.end, outcome.peak)):
            if snapshot.holds:
                self.held = max(self.held, snapshot.score)
        if outcome.end and outcome.end.holds is False and outcome.end.level:
            self.owed += _CAUTION

"""A knockout tournament among families of partitions, by successive halving.

How high a family gets is mostly luck. So each new one has a small budget of rounds, and when two
have spent the same, the better goes on with twice as much. The leader gets some rounds on top. No
choice depends on the clock, so a run can be stopped, resumed or repeated.
"""

from dataclasses import dataclass, field

from keypiece.designer.archive import Archive
from keypiece.designer.lazy_guard import LazyGuard
from keypiece.designer.round_values import Outcome, Snapshot

_LEADERS_TURN = 4  # one round in this many


@dataclass
class Family:
    """The partitions that descend from one start.

    Attributes:
        budget: The rounds that it gets before it meets another family.
        given: Those that have gone out, of which `done` have come back.
    """

    number: int
    budget: int
    archive: Archive = field(default_factory=Archive)
    given: int = 0
    done: int = 0
    guard: LazyGuard = field(default_factory=LazyGuard)

    @property
    def is_ready(self) -> bool:
        """Whether it can use a round now. A young family must see how its first ones went."""
        return self.given < self.budget and self.given - self.done <= self.done // 2


@dataclass(frozen=True)
class Turn:
    """A round that has gone out. `start` is None for a family's first."""

    family: Family
    start: Snapshot | None
    counted: bool = True


@dataclass
class Tournament:
    """Decides which family gets each round.

    Attributes:
        start: A partition that every family begins from. None lets each construct its own.
        founded: How many families there have been.
    """

    start: bytes | None = None
    families: list[Family] = field(default_factory=list)
    founded: int = 0

    def __post_init__(self) -> None:
        self._turns = 0

    def take(self, first_budget: int) -> Turn:
        """The next round of the tournament."""
        self._turns += 1
        if self._turns % _LEADERS_TURN == 0 and self.families:
            leader = max(self.families, key=lambda it: it.archive.merit)
            if start := leader.archive.visit():
                return Turn(leader, start, counted=False)
        ready = [family for family in self.families if family.is_ready]
        family = max(ready, key=lambda it: it.budget) if ready else self._found(first_budget)
        family.given += 1
        return Turn(family, family.archive.visit())

    def take_alone(self) -> Turn:
        """The next round where there is no contest, and each family is one chain."""
        idle = [family for family in self.families if family.given == family.done]
        family = idle[0] if idle else self._found(1)
        family.given += 1
        family.budget = family.given + 1
        return Turn(family, family.archive.visit())

    def absorb(self, turn: Turn, outcome: Outcome) -> None:
        """Take in the outcome of a round, unless its family is out."""
        family, archive = turn.family, turn.family.archive
        if not any(it is family for it in self.families):
            return
        family.done += turn.counted
        family.guard.note(outcome)
        archive.absorb(turn.start, outcome)
        if not archive.snapshots:
            if turn.start is None and not outcome.level:
                self.start = None  # the annealer cannot work from it
            self.drop(family.number)
        elif family.done >= family.budget:
            self._meet(family)

    def drop(self, number: int) -> None:
        """Put a family out."""
        self.families = [family for family in self.families if family.number != number]

    def _found(self, budget: int) -> Family:
        self.founded += 1
        self.families.append(Family(self.founded, budget))
        return self.families[-1]

    def _meet(self, family: Family) -> None:
        for rival in self.families:
            if rival is not family and rival.done >= rival.budget == family.budget:
                loser, winner = sorted((family, rival), key=lambda it: it.archive.merit)
                self.drop(loser.number)
                winner.budget *= 2
                return

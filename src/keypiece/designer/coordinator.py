"""Coordinates a design search: hands out rounds, and offers what they find to the shortlist.

Outcomes are taken in the order that their rounds went out, whichever ends first. So the seed and
the number of jobs fix the whole run, and the clock only decides where it stops.
"""

import threading
import time
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, field
from random import Random

from keypiece.designer.constraints import Constraints
from keypiece.designer.round_values import Outcome, Round, Snapshot
from keypiece.designer.rounds import Method, first_budget, round_seconds, run_rounds
from keypiece.designer.shortlist import Find, Finish, Shortlist
from keypiece.designer.tournament import Tournament, Turn

_POLL_SECONDS = 0.05
_BATCH_SECONDS = 0.03  # of the rounds that a worker is given at once
_MOST_VETOES = 8  # in a row before a family is given up: its fault is probably there to stay
_MOST_PICKY_VETOES = 200
_FIRST_WAIT, _LONGEST_WAIT = 20, 160  # in rounds, between two dear finishes
_MOST_WAITING = 3


@dataclass
class Run:
    """All that a search needs to go on. It is what a checkpoint holds.

    Attributes:
        finds: The best partitions, best first, each from another family.
        draws: Random generators made from the seed so far.
        fallback: An earlier best that breaks the rules on turns, kept until something is as good.
    """

    seed: int
    tournament: Tournament
    finds: list[Find] = field(default_factory=list)
    draws: int = 0
    candidates: int = 0
    seconds: float = 0.0
    fallback: bytes | None = None


class Search:
    """Looks for `count` different puzzles that meet the constraints.

    `picky` says that `finish` vetoes most partitions, and the more so the higher their level. The
    search then stays just above its best level, and is patient with each family. `dear` says that
    `finish` takes as long as many rounds. A find on the way up then waits, in case a better comes.
    """

    def __init__(
        self,
        constraints: Constraints,
        run: Run,
        method: Method,
        count: int,
        finish: Finish,
        *,
        picky: bool = False,
        dear: bool = False,
    ) -> None:
        self.constraints, self.run, self.method = constraints, run, method
        self.shortlist = Shortlist(constraints, count, finish, run.finds)
        self.refusals = 0  # by the guard
        self._picky, self._defers = picky, dear and count == 1 and not picky
        self._vetoes: Counter[int] = Counter()
        self._waiting: deque[Find] = deque(maxlen=_MOST_WAITING)  # the best last
        self._waited, self._wait = 0, _FIRST_WAIT

    def steps(
        self, executor: Executor, jobs: int, seconds: float, stop: threading.Event
    ) -> Iterator[None]:
        """Search until the level, the time or `stop`, yielding many times a second."""
        began, before = time.monotonic(), self.run.seconds
        flying: deque[tuple[list[Turn], Future[list[Outcome]]]] = deque()
        while not (self.constraints.level and self.shortlist.is_complete):
            if stop.is_set() or time.monotonic() - began >= seconds:
                break
            while len(flying) < 2 * jobs:  # so that no worker waits for a slower one
                turns, tasks = self._batch()
                flying.append(
                    (turns, executor.submit(run_rounds, self.constraints, self.method, tasks))
                )
            if wait([flying[0][1]], _POLL_SECONDS).done:
                self._absorb(*flying.popleft(), stop)
            self.run.seconds = before + time.monotonic() - began
            yield
        self._offer_waiting(stop)

    def _to_beat(self, family: int) -> int | None:
        if self._waiting:
            return self.constraints.miss(self._waiting[-1].level)
        return self.shortlist.to_beat(family)

    def _is_of_interest(self, level: int, family: int) -> bool:
        miss = self._to_beat(family)
        return level > 0 and (miss is None or self.constraints.miss(level) < miss)

    def _random(self) -> Random:
        self.run.draws += 1
        return Random(f"{self.run.seed} {self.run.draws}")

    def _batch(self) -> tuple[list[Turn], list[Round]]:
        random, seconds = self._random(), round_seconds(self.constraints)
        turns = [self._take() for _ in range(max(int(_BATCH_SECONDS / seconds), 1))]
        return turns, [self._round(turn, random.getrandbits(63), seconds) for turn in turns]

    def _take(self) -> Turn:
        if self.method == "paper":
            return self.run.tournament.take_alone()
        return self.run.tournament.take(first_budget(self.constraints))

    def _round(self, turn: Turn, seed: int, seconds: float) -> Round:
        to_beat, aim = self._to_beat(turn.family.number), None
        if self._picky and self.constraints.level is None:
            aim = max(1 - (to_beat or 0), 2)
        given = self.run.tournament.start
        start = turn.start or (Snapshot(given) if given else None)
        scouting = self.constraints.turning.turns == "guard" and not self._guards(turn)
        return Round(start, seed, seconds, to_beat, aim, scouting)

    def _guards(self, turn: Turn) -> bool:
        start, family = turn.start, turn.family
        is_of_interest = start is not None and self._is_of_interest(start.level, family.number)
        return family.guard.applies(start, is_of_interest)

    def _absorb(
        self, turns: list[Turn], future: Future[list[Outcome]], stop: threading.Event
    ) -> None:
        for turn, outcome in zip(turns, future.result(), strict=True):
            family = turn.family.number
            self.run.candidates += outcome.candidates
            self.refusals += outcome.refusals
            self.run.tournament.absorb(turn, outcome)
            if self._is_of_interest(outcome.level, family):
                self._waiting.append(Find(outcome.best, outcome.level, family))
            self._waited += 1
            if self._waiting and self._is_due():
                self._offer_waiting(stop)

    def _is_due(self) -> bool:
        is_wanted = self._waiting[-1].level == self.constraints.level
        return not (self._defers and self.run.finds) or is_wanted or self._waited >= self._wait

    def _offer_waiting(self, stop: threading.Event) -> None:
        """Offer the best find, and if that is vetoed the next."""
        while self._waiting and not stop.is_set():
            if self._offer(self._waiting.pop()):
                self._waiting.clear()
                self._waited, self._wait = 0, min(2 * self._wait, _LONGEST_WAIT)

    def _offer(self, find: Find) -> bool:
        """A family is put out once it has the level wanted, or has been vetoed too often."""
        family = find.family
        if is_usable := self.shortlist.offer(find.owners, family):
            del self._vetoes[family]
            is_spent = find.level == self.constraints.level
        else:
            self._vetoes[family] += 1
            is_spent = self._vetoes[family] > (_MOST_PICKY_VETOES if self._picky else _MOST_VETOES)
        if is_spent:
            del self._vetoes[family]
            self.run.tournament.drop(family)
        return is_usable

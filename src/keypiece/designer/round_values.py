"""What goes out to a worker for one round of a design search, and what comes back."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Snapshot:
    """A partition that a later round can start from.

    Attributes:
        score: About its level.
        cell: A hash of its level and of the state that its way out ends in.
        level: By slides, or 0 if it is not locked.
        holds: Whether it meets the rules on turns. None if it has not been checked.
    """

    owners: bytes
    score: float = 0.0
    cell: int = 0
    level: int = 0
    holds: bool | None = None


@dataclass(frozen=True)
class Round:
    """What to work on.

    Attributes:
        start: The partition to go on from. None starts afresh.
        seconds: About how long. The work is counted, not timed, so it always ends the same.
        to_beat: Only a level that misses by less than this is of interest.
        aim: A level to stay near, where the highest is wanted.
        scouting: Go by slides alone, and leave the guard to a later round.
    """

    start: Snapshot | None
    seed: int
    seconds: float
    to_beat: int | None = None
    aim: int | None = None
    scouting: bool = False


@dataclass(frozen=True)
class Outcome:
    """What a round came to.

    Attributes:
        end: Where it ended. None if there is nothing to go on from.
        peak: Its last partition at its best level.
        best: A partition that seemed to meet the rules and is of interest, if `level` is not 0.
        refusals: How often the guard undid some changes.
    """

    end: Snapshot | None
    peak: Snapshot | None = None
    best: bytes = b""
    level: int = 0
    candidates: int = 0
    refusals: int = 0

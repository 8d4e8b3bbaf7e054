"""The rules on turns for a design: the guard against shortcuts, or the need of a turn."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.messages import Option, message
from keypiece.model.text import listed
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.solve import Solution
from keypiece.puzzles.turns import FineGrid, TurnOptions, native_cluster, solve_with_turns

Turns = Literal["guard", "ignore", "need"]
TURNS: tuple[Turns, ...] = get_args(Turns)

_OPTIONS = TurnOptions(max_states=limits.DESIGN_STATES)


@dataclass(frozen=True)
class TurnRules:
    """What turns may do to a puzzle.

    Attributes:
        turns: "guard" allows no shortcut, and "need" no way out without a turn.
        max_tilt: The most degrees that any group may turn before the first removal.
    """

    turns: Turns = "ignore"
    max_tilt: float | None = None

    def __post_init__(self) -> None:
        if self.turns not in TURNS:
            raise InputError(f"there is no rule {self.turns!r} on turns; they are {listed(TURNS)}")
        if self.max_tilt is None:
            return
        if not isinstance(self.max_tilt, Real) or not 0 <= self.max_tilt <= 90:
            raise InputError(f"the tilt must be from 0 to 90 degrees, not {self.max_tilt}")
        if self.turns != "guard":
            guard = Option("turns", "guard")
            raise InputError(message(Option("max_tilt"), " applies only with ", guard))

    @property
    def most_tilt(self) -> int:
        """In whole degrees; 90 for any."""
        return 90 if self.max_tilt is None else math.floor(self.max_tilt)

    def level(self, puzzle: Puzzle, by_slides: Solution) -> int | None:
        """The level that counts, or None if the puzzle breaks the rules or stays together."""
        if self.turns == "need":
            if by_slides.level is not None or by_slides.status != "deadlocked":
                return None
            solution = solve_with_turns(puzzle, _OPTIONS, by_slides)
            sound = solution.status == "disassembles" and solution.turns and solution.turns.complete
            return solution.level_with_turns if sound else None
        if by_slides.status != "disassembles" or by_slides.level is None:
            return None
        return by_slides.level if self.holds(puzzle, by_slides.level) else None

    def holds(self, puzzle: Puzzle, level: int, fine: FineGrid | None = None) -> bool:
        """Whether the guard passes a puzzle. A doubtful turn or a search cut short fails it."""
        if self.turns != "guard" or level == 1:
            return True
        cluster = native_cluster(puzzle, TurnOptions(fine=fine))
        if cluster is None:
            return False
        shortcut = cluster.first_removal(level, _OPTIONS.turn_states, False, None)
        if shortcut.length or not shortcut.complete:
            return False
        if self.most_tilt >= 90:
            return True
        play = cluster.tilt(_OPTIONS.turn_states, None)
        return play.complete and play.tilt <= self.most_tilt

"""Sets up the search for turns. A smooth puzzle turns as its real pieces do."""

from keypiece.model import limits
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.turns import TurnOptions


def turn_options(
    puzzle: Puzzle, gap: float, max_states: int = limits.DEFAULT_MAX_STATES
) -> TurnOptions:
    """The options under which every turn that is found can be made."""
    if not puzzle.skin:
        return TurnOptions(gap, max_states)
    from keypiece.solids.fine_grid import fine_grid

    return TurnOptions(gap, max_states, fine_grid(puzzle, "outer", gap))

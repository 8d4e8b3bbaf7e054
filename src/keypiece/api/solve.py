"""Solves puzzles that are given as models or as paths."""

from keypiece.api.files import load_puzzle
from keypiece.api.gap import checked_gap
from keypiece.files.reading import StrPath
from keypiece.model import limits
from keypiece.model.voxels import Puzzle
from keypiece.puzzles import kernel_graph as kernel
from keypiece.puzzles import solve as planner


def solve(
    puzzle: Puzzle | StrPath,
    *,
    max_states: int = limits.DEFAULT_MAX_STATES,
    problem: int | None = None,
    solution: int | None = None,
    turns: bool = False,
    gap: float | None = None,
) -> planner.Solution:
    """The exact level and a complete disassembly plan, or the pieces that are deadlocked.

    The search for each removal stores at most `max_states` states; past that, the status is
    "undecided". `problem` and `solution` are as for `load`.

    With `turns`, a group may also turn, if pieces that are `gap` voxels apart (0.014 by default)
    have room for it. The plan is then the shortest found, and `level_with_turns` and `tilt` are
    set. That search is not exhaustive, so finding no shortcut is not a proof.
    """
    gap = checked_gap(turns, gap)
    loaded = load_puzzle(puzzle, problem=problem, solution=solution, gap=gap)
    if gap is None:
        return planner.solve(loaded, max_states=max_states)
    return solve_turning(loaded, gap, max_states)


def solve_turning(
    puzzle: Puzzle, gap: float = limits.DEFAULT_GAP, max_states: int = limits.DEFAULT_MAX_STATES
) -> planner.Solution:
    """The solution with turns. A smooth puzzle turns as its real pieces do."""
    from keypiece.api.turn_options import turn_options
    from keypiece.puzzles.turns import solve_with_turns

    return solve_with_turns(puzzle, turn_options(puzzle, gap, max_states))


def kernel_graph(
    puzzle: Puzzle | StrPath, *, max_states: int = limits.DEFAULT_MAX_STATES
) -> kernel.KernelGraph:
    """Every state that the puzzle can reach before anything comes out, up to `max_states`."""
    return kernel.kernel_graph(load_puzzle(puzzle), max_states=max_states)

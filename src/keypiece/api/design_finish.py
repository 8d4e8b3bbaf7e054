"""Makes a partition into the puzzle that the user gets, and says what turns do to it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from keypiece.api.design_task import Task
from keypiece.api.solve import solve_turning
from keypiece.model import limits
from keypiece.model.errors import warn
from keypiece.model.voxels import Puzzle


@dataclass(frozen=True)
class Finisher:
    """The last and dearest checks on a partition that meets the constraints.

    Attributes:
        made: What each puzzle records of the run.
        cancelled: Ends the proof that a solution is unique.
        stopped: Ends the carving of a mesh.
    """

    task: Task
    unique: bool
    made: dict[str, Any]
    cancelled: Callable[[], bool]
    stopped: Callable[[], bool]
    _latest: dict[bytes, Puzzle] = field(default_factory=dict)

    def __call__(self, owners: bytes, level: int) -> Puzzle | None:
        """The finished puzzle, or None to veto it."""
        if owners in self._latest:  # a resumed run asks twice about its best
            return self._latest.pop(owners)
        puzzle = self.delivered(owners, level, guarded=True)
        if puzzle and self.unique:
            from keypiece.puzzles.assemblies import is_unique

            needs_turns = self.task.constraints.turning.turns == "need"
            gap = limits.DEFAULT_GAP if needs_turns else None
            if not is_unique(puzzle, gap=gap, cancelled=self.cancelled):
                return None
        if puzzle:
            self._latest.clear()
            self._latest[owners] = puzzle
        return puzzle

    def delivered(self, owners: bytes, level: int, *, guarded: bool) -> Puzzle | None:
        """The puzzle carved to the mesh, or under the labels that it came with."""
        source, constraints = self.task.source, self.task.constraints
        puzzle, made = constraints.puzzle(owners), {**self.made, "level": level}
        if constraints.allowed is not None:
            chosen = np.argwhere(constraints.graph.cells & (puzzle.grid == 0)).tolist()
            made["holes"] = [*made["holes"], *chosen]
        if source.mesh:
            turning = constraints.turning if guarded else None
            carved = source.mesh.carve(
                puzzle.grid, level, constraints.balance or 0, turning, self.stopped
            )
            made |= source.mesh.report
            return carved and replace(carved, name=source.shape.name, made=made)
        return replace(
            puzzle, voxel_size=source.shape.voxel_size, name=source.shape.name, made=made
        )


def with_turn_figures(puzzle: Puzzle) -> Puzzle:
    """The puzzle, with what `solve` finds with turns added to `made`."""
    solution = solve_turning(puzzle, max_states=limits.DESIGN_STATES)
    assert solution.turns is not None
    if not solution.turns.complete:
        warn("the search for turns reached its limit, so a shortcut or more tilt may be missed")
    figures = {
        "level_with_turns": solution.level_with_turns,
        "tilt": solution.tilt,
        "searched": solution.turns.complete,
    }
    if solution.level is None:
        figures["total_moves"] = len(solution.plan.moves)
    return replace(puzzle, made={**puzzle.made, **figures})

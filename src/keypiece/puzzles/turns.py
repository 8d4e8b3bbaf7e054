"""Disassembly planning with turns: shortcuts, the tilt, and plans for what slides cannot open.

`native/turns/` searches one cluster, in the coordinates of its first piece. This module strings
those searches and the plain ones together, and carries their moves into the file's coordinates.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from keypiece import _turns
from keypiece.model import limits
from keypiece.model.plan import Leg, Move, Plan, Separation
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.poses import Cells, Matrix, as_vector, carried, move_matrix, placed
from keypiece.puzzles.solve import Deadlock, Role, Solution, TurnSearch, solve

_NO_LIMIT = 2**30


@dataclass(frozen=True, eq=False)
class FineGrid:
    """A smooth puzzle's pieces, as labels on a grid that is `scale` times finer than its voxels."""

    labels: Cells
    scale: int


@dataclass(frozen=True)
class TurnOptions:
    """How to search for turns.

    Attributes:
        gap: Between printed pieces, in voxels. It is all the overlap that a turn is allowed.
        fine: What turns, where that is not the voxels.
        check: Called many times a second. It may raise to end the search.
        most_turn_states: A limit for the search with turns alone, so that the level stays exact.
    """

    gap: float = limits.DEFAULT_GAP
    max_states: int = limits.DEFAULT_MAX_STATES
    fine: FineGrid | None = None
    check: Callable[[], None] | None = None
    most_turn_states: int | None = None

    @property
    def turn_states(self) -> int:
        """The limit of one search with turns."""
        return self.most_turn_states or limits.turn_states(self.max_states)


def native_cluster(
    puzzle: Puzzle, options: TurnOptions, poses: dict[int, Matrix] | None = None
) -> _turns.Cluster | None:
    """The pieces that have poses, or else all as assembled. None if they are too many."""
    poses = poses or dict.fromkeys(puzzle.labels, np.eye(4))
    if len(poses) > limits.TURN_PIECES:
        return None
    voxels = [placed(puzzle.cells(label), pose) for label, pose in poses.items()]
    if (fine := options.fine) is None:
        return _turns.Cluster(voxels, [], 1, options.gap)
    solids = [
        placed(np.argwhere(fine.labels == label).astype(np.int32), pose, fine.scale)
        for label, pose in poses.items()
    ]
    return _turns.Cluster(voxels, solids, fine.scale, options.gap)


def labelled(move: _turns.Move, labels: Sequence[int]) -> Move[int]:
    """A native move, with its pieces named by `labels`."""
    legs = tuple(
        Leg(
            as_vector(np.eye(3)[leg.axis] * (-1 if leg.degrees < 0 else 1)),
            as_vector(leg.pivot),
            abs(leg.degrees),
            as_vector(leg.shift),
        )
        for leg in move.legs
    )
    pieces = tuple(label for place, label in enumerate(labels) if move.set >> place & 1)
    return Move(pieces, as_vector(move.direction), 0 if legs else move.distance or None, legs)


class _Planner:
    """Takes clusters apart by slides wherever they will do, and by turns where they will not."""

    def __init__(self, puzzle: Puzzle, options: TurnOptions) -> None:
        self._puzzle, self._options = puzzle, options
        self._poses = {label: np.eye(4) for label in puzzle.labels}
        self._separations: list[Separation[int]] = []
        self._stuck: list[tuple[int, ...]] = []
        self._deadlocks: list[Deadlock] = []
        self._undecided: list[tuple[int, ...]] = []
        self.complete = True

    def solution(self, by_slides: Solution) -> Solution:
        labels = self._puzzle.labels
        if not (by_slides.level and self._turn_apart(labels, "whole", by_slides.level)):
            self._follow(by_slides, np.eye(4), "whole")
        plan = Plan(labels, tuple(self._separations), tuple(self._stuck))
        return Solution(plan, tuple(self._deadlocks), tuple(self._undecided))

    def _relative_poses(self, cluster: Sequence[int]) -> dict[int, Matrix]:
        back = np.linalg.inv(self._poses[cluster[0]])
        return {label: back @ self._poses[label] for label in cluster}

    def _make(self, move: Move[int], frame: Matrix) -> Move[int]:
        move = carried(move, frame)
        motion = move_matrix(move)
        self._poses.update({label: motion @ self._poses[label] for label in move.pieces})
        return move

    def _follow(self, slides: Solution, frame: Matrix, role: Role) -> None:
        """Adopt a plan of slides, then try turns on each cluster that it leaves deadlocked."""
        for separation in slides.plan.separations:
            self._separations.append(
                Separation(tuple(self._make(move, frame) for move in separation.moves))
            )
        locked = {deadlock.pieces for deadlock in slides.deadlocks}
        self._stuck += [cluster for cluster in slides.plan.stuck if cluster not in locked]
        self._undecided += slides.undecided
        self.complete &= not slides.undecided
        for deadlock in slides.deadlocks:
            kind = deadlock.kind if role == "whole" or deadlock.kind == "removed" else role
            found = self._turn_apart(deadlock.pieces, kind, _NO_LIMIT)
            if found is None:
                self._undecided.append(deadlock.pieces)
            elif not found:
                self._stuck.append(deadlock.pieces)
                self._deadlocks.append(Deadlock(kind, deadlock.pieces))

    def _slide_apart(self, cluster: tuple[int, ...], role: Role) -> None:
        poses = self._relative_poses(cluster)
        cells = {label: placed(self._puzzle.cells(label), pose) for label, pose in poses.items()}
        every = np.concatenate(list(cells.values()))
        size = np.ptp(every, axis=0) + 1
        if size.max() > limits.GRID_SIDE:
            self._undecided.append(cluster)
            return
        grid = np.zeros(size, np.int32)
        for label, own in cells.items():
            grid[tuple((own - every.min(axis=0)).T)] = label
        part = Puzzle(grid, groups=self._puzzle.groups)
        slides = solve(part, max_states=self._options.max_states)
        self._follow(slides, self._poses[cluster[0]], role)

    def _turn_apart(self, cluster: tuple[int, ...], role: Role, below: int) -> bool | None:
        """Whether a way of fewer moves than `below` was found, and made. None if undecided."""
        if below <= 2:  # a turn and a removal take as many
            return False
        options = self._options
        native = native_cluster(self._puzzle, options, self._relative_poses(cluster))
        found = native and native.first_removal(below, options.turn_states, True, options.check)
        self.complete &= bool(found and found.complete)
        if not (found and found.length):
            return False if found and found.complete else None
        moves: list[Move[int]] = []
        frame = self._poses[cluster[0]]
        for move in (labelled(move, cluster) for move in found.moves):
            moves.append(self._make(move, frame))
            if len(moves) + 1 < found.length or not _ends_tilted(move):
                frame = self._poses[cluster[0]]
        self._separations.append(Separation(tuple(moves)))
        removed = moves[-1].pieces
        rest = tuple(label for label in cluster if label not in removed)
        if len(rest) > 1:
            self._slide_apart(rest, "remainder" if role == "whole" else role)
        if len(removed) > 1:
            self._slide_apart(removed, "removed")
        return True


def _ends_tilted(move: Move[int]) -> bool:
    return bool(move.turn) and sum(leg.degrees for leg in move.turn) < 90 - 1e-6


def solve_with_turns(
    puzzle: Puzzle, options: TurnOptions, by_slides: Solution | None = None
) -> Solution:
    """The plan with the shortest first removal that is found when turns count as moves."""
    by_slides = by_slides or solve(puzzle, max_states=options.max_states)
    planner = _Planner(puzzle, options)
    solution = planner.solution(by_slides)
    tilt, complete = 0, planner.complete
    if by_slides.level != 1:
        native = native_cluster(puzzle, options)
        found = native and native.tilt(options.turn_states, options.check)
        tilt, complete = found.tilt if found else 0, complete and bool(found and found.complete)
    return replace(solution, turns=TurnSearch(by_slides.plan, options.gap, tilt, complete))

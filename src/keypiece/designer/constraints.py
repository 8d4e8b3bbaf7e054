"""The constraints on a design, whether they can be met, and whether a partition meets them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from keypiece.designer.turn_rules import TurnRules
from keypiece.designer.voxel_graph import HOLE, VoxelGraph
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.text import counted
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.kernel_graph import has_single_key
from keypiece.puzzles.solve import solve

MAY_BE_EMPTY = 1 << 31
_MARGIN = 4  # voxels
_FEWEST_VOXELS = 3  # on average in a piece; smaller ones cannot hook round each other


@dataclass(frozen=True, eq=False)
class Constraints:
    """The rules for one design. An impossible request is refused when they are made.

    Attributes:
        level: Exactly this, or None for the highest.
        balance: How far a piece's size may stray from the mean, rounded down, as a share of it.
            None for any size. A piece that is kept does not count.
        single_key: Only one piece may move at first, in one direction.
        firm: Of a mesh, a flag for each voxel that is full enough to stop a turn.
        named: The pieces' labels, if they are not 1 and up.
        groups: Sets of labels that need not come apart.
        allowed: (M,) for each voxel, a bit for each piece that may own it, and `MAY_BE_EMPTY`.
            Without it, any piece may own any voxel and none is empty.
        first_cut: For a plain shape with any holes, the same with the holes that it starts with.
    """

    graph: VoxelGraph
    pieces: int
    level: int | None = None
    balance: float | None = 0.25
    single_key: bool = True
    turning: TurnRules = field(default_factory=TurnRules)
    firm: bytes = b""
    named: tuple[int, ...] = ()
    groups: tuple[frozenset[int], ...] = ()
    allowed: NDArray[np.uint32] | None = None
    first_cut: Constraints | None = None

    def __post_init__(self) -> None:
        check_request(self.pieces, self.level, self.balance or 0)
        limits.require_at_most(self.graph.size, limits.DESIGN_VOXELS, "voxels")
        limits.require_at_most(len(self.groups), limits.PIECE_GROUPS, "groups")
        sides = np.ptp(self.graph.places, axis=0) + 1
        if self.allowed is None:
            self._check_shape()
        if sides.min() < 2:
            raise InputError("the shape is flat, so its pieces would lift out; make it thicker")
        if self.allowed is None and self.pieces * self.sizes[1] < self.graph.size:
            raise InputError(
                f"{self.pieces} pieces of at most {self.sizes[1]} voxels cannot fill "
                f"{self.graph.size}; raise the balance"
            )
        if self.is_template and self.balance is not None:
            self._check_balance()
        limits.require_at_most(self._offsets(0), limits.DESIGN_OFFSETS, "offsets between pieces")

    def _offsets(self, margin: int) -> int:
        """The entries in the annealer's overlap tables."""
        reach = np.ptp(self.graph.places, axis=0) + 1 + margin
        return math.comb(self.pieces, 2) * int(np.prod(2 * reach + 1))

    def _check_shape(self) -> None:
        voxels = self.graph.size
        if len(parts := self.graph.parts(range(voxels))) > 1:
            raise InputError(
                f"the shape is in {len(parts)} separate parts, one of them at "
                f"{tuple(self.graph.places[parts[-1][0]].tolist())}; join them face to face"
            )
        if voxels < _FEWEST_VOXELS * self.pieces:
            raise InputError(
                f"{counted(voxels, 'voxel')} are too few for {self.pieces} interlocking pieces; "
                "use a larger shape or fewer pieces"
            )

    def _check_balance(self) -> None:
        assert self.allowed is not None and self.balance is not None
        least = {it: int((self.allowed == 1 << it).sum()) for it in self.balanced}
        most = {it: int((self.allowed >> it & 1).sum()) for it in self.balanced}
        for large in least:
            small = min(most, key=most.__getitem__)
            if least[large] * (1 - self.balance) > most[small] * (1 + self.balance):
                raise InputError(
                    f"piece {self.labels[large]} has at least {least[large]} voxels and piece "
                    f"{self.labels[small]} at most {most[small]}; raise the balance"
                )

    @property
    def is_template(self) -> bool:
        """Whether the form is given, rather than a plain shape."""
        return self.allowed is not None and self.first_cut is None

    @cached_property
    def margin(self) -> int:
        """How much further than the shape's side the annealer lets two pieces drift apart.

        Sticks that leave a frame at opposite ends need it.
        """
        fits = self._offsets(_MARGIN) <= limits.DESIGN_OFFSETS
        return _MARGIN if self.is_template and fits else 0

    @property
    def labels(self) -> tuple[int, ...]:
        """Each piece's label."""
        return self.named or tuple(range(1, self.pieces + 1))

    @cached_property
    def kept(self) -> frozenset[int]:
        """The pieces that the template leaves no choice about."""
        if self.allowed is None:
            return frozenset()
        free = self.allowed[self.allowed & (self.allowed - 1) != 0]
        return frozenset(it for it in range(self.pieces) if not (free >> it & 1).any())

    @cached_property
    def balanced(self) -> tuple[int, ...]:
        """The pieces whose sizes must be in balance."""
        pieces = range(0 if self.balance is None else self.pieces)
        return tuple(piece for piece in pieces if piece not in self.kept)

    @cached_property
    def sizes(self) -> tuple[int, int]:
        """The fewest and the most voxels that a piece of a plain shape may have."""
        return self._sizes(self.graph.size // self.pieces)

    def _sizes(self, mean: int) -> tuple[int, int]:
        slack = int(mean * (self.balance or 0) + 1e-9)
        return max(mean - slack, 1), mean + slack

    def miss(self, level: int) -> int:
        """Lower for the better level."""
        return -level if self.level is None else abs(level - self.level)

    def puzzle(self, owners: bytes) -> Puzzle:
        """A partition, with its labels and groups."""
        return Puzzle(np.array([0, *self.labels])[self.graph.grid(owners)], groups=self.groups)

    def owners(self, grid: NDArray[np.int32]) -> bytes:
        """The partition of a grid of these labels."""
        labels = grid[self.graph.cells]
        pieces = np.where(labels == 0, HOLE, np.searchsorted(self.labels, labels))
        return pieces.astype(np.uint8).tobytes()

    def broken_pieces(self, owners: bytes) -> list[int]:
        """The labels of the pieces that should be one connected part, and are not."""
        return [
            label
            for piece, label in enumerate(self.labels)
            if piece not in self.kept and not self.graph.pieces_hold_together(owners, [piece])
        ]

    def admits(self, owners: bytes) -> bool:
        """Whether a partition keeps to the template, with every piece connected."""
        pieces = np.frombuffer(owners, np.uint8).astype(np.uint32)
        if self.allowed is None:
            inside = pieces < self.pieces
        else:
            inside = self.allowed >> np.minimum(pieces, 31) & 1 == 1
        return bool(inside.all()) and not self.broken_pieces(owners)

    def confirm(self, owners: bytes) -> int | None:
        """The exact level, if this partition meets every rule but that."""
        if sizes := [owners.count(piece) for piece in self.balanced]:
            smallest, largest = self._sizes(sum(sizes) // len(sizes))
            if min(sizes) < smallest or max(sizes) > largest:
                return None
        if not self.admits(owners):
            return None
        puzzle = self.puzzle(owners)
        if self.single_key and not has_single_key(puzzle):
            return None
        return self.turning.level(puzzle, solve(puzzle, max_states=limits.DESIGN_STATES))


def check_request(pieces: int, level: int | None, balance: float) -> None:
    """Refuse options that no shape could meet."""
    limits.require_count(pieces, limits.DESIGN_PIECES, "the number of pieces", least=2)
    if level is not None:
        limits.require_count(level, limits.DESIGN_LEVEL, "the level")
    if not 0 <= balance <= limits.DESIGN_PIECES:
        raise InputError(f"the balance must be a share such as 0.25, not {balance}")

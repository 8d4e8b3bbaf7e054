"""Puzzles with the smooth surface of a mesh.

Section 6 of Chen, Wang, Song and Bickel, "Computational Design of High-level Interlocking
Puzzles". The level of the real pieces is pinned from both sides. They lie inside their voxels, so
the voxels' plan works. And they hold a finer grid of quarter voxels, so no plan in quarter steps
is shorter than the shortest for that grid.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from keypiece.designer.turn_rules import TurnRules
from keypiece.model import limits
from keypiece.model.errors import InputError, warn
from keypiece.model.skin import Skin
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.kernel_graph import has_single_key
from keypiece.puzzles.solve import native_pieces, solve
from keypiece.solids import defaults, pieces, sound_voxels
from keypiece.solids.booleans import to_mesh
from keypiece.solids.fine_grid import fine_grid
from keypiece.solids.fit import Fit
from keypiece.solids.meter import UNWATCHED, Meter
from keypiece.solids.slivers import Contacts, with_slivers
from keypiece.solids.triangles import Floats, Indices, Mask
from keypiece.solids.voxelise import SOUND, fractions

_SPLIT = 4  # steps to a voxel in the search on the real pieces
# Two parts of voxels that are each more than half full cannot pass each other. The margin above
# a half keeps a catch from hanging on a hair.
_BLOCKS = 0.6
_BLOCKS_UNCUT = 0.7  # the same, before clearance and bevel have taken their share
_MOST_STATES = 100_000
_TRIMMED = 0.001  # of a voxel: a sliver this small that no piece can take is shaved off
_MOST_STRANDED = 0.05  # of the volume, before the user is told
_MOST_LOST = 0.003  # of the volume, to shaving and to crumbs


@dataclass(frozen=True, eq=False)
class FittedMesh:
    """A fitted mesh, ready to be cut.

    Attributes:
        cells: (X, Y, Z) the sound voxels, which `joints` connect.
        joints: (3, X, Y, Z) whether a cell is joined to its + neighbour on each axis.
        fractions: (X, Y, Z) the filled share of each voxel.
        report: What was repaired and how well the mesh fits, as JSON fields.
        skin: The fitted surface.
    """

    cells: Mask
    joints: Mask
    fractions: Floats
    report: dict[str, Any]
    skin: Skin
    _contacts: Contacts
    _blocking: Mask

    def carve(
        self,
        grid: Indices,
        level: int,
        balance: float = math.inf,
        turning: TurnRules | None = None,
        stopped: Callable[[], bool] = lambda: False,
    ) -> Puzzle | None:
        """The smooth puzzle for these labels of `cells`, or None if its real pieces are unsound.

        The puzzle's grid labels the slivers too. A cell that `grid` leaves at 0 is a hole.
        With its slivers, each piece must be within `balance` of the mean size, rounded down.
        The rules on turns are checked on an inner bound of the real pieces. Once `stopped` says so,
        it gives up between two checks.
        """
        solution = solve(Puzzle(grid))
        if solution.status != "disassembles" or solution.level != level:
            return None
        whole, left = with_slivers(grid, solution.plan, self._contacts)
        if any(self.fractions[cell] > _TRIMMED for cell in left):
            return None
        puzzle = Puzzle(whole, skin=self.skin)
        mean = sum(puzzle.sizes) // len(puzzle.sizes)
        if max(abs(size - mean) for size in puzzle.sizes) > balance * mean + 1e-9:
            return None
        fine = whole.repeat(_SPLIT, 0).repeat(_SPLIT, 1).repeat(_SPLIT, 2) * self._blocking
        if stopped() or not _holds(fine, solution.plan.pieces, level):
            return None
        if turning and turning.turns == "guard":
            inner = fine_grid(puzzle, "inner", limits.DEFAULT_GAP)
            if stopped() or not turning.holds(puzzle, level, inner):
                return None
        return puzzle if not stopped() and self._is_sound(puzzle, level) else None

    def _is_sound(self, puzzle: Puzzle, level: int) -> bool:
        """Whether the pieces, as printed by default, are whole and have the level."""
        solids = pieces.piece_solids(
            puzzle,
            clearance=defaults.CLEARANCE / defaults.VOXEL_SIZE,
            bevel=defaults.BEVEL / defaults.VOXEL_SIZE,
        )
        if any(len(solid.decompose()) > 1 for solid in solids.values()):
            return False
        fine = np.zeros(self._blocking.shape, np.int32)
        for label, solid in solids.items():
            fine[fractions(to_mesh(solid), puzzle.grid.shape, _SPLIT) > _BLOCKS] = label
        if not _holds(fine, puzzle.labels, level):
            return False
        exact = pieces.piece_solids(puzzle, clearance=0, bevel=0).values()
        wanted = self.fractions[(puzzle.grid != 0) | ~self.cells].sum()
        return bool(sum(solid.volume() for solid in exact) >= (1 - _MOST_LOST) * wanted)


def _holds(fine: Indices, labels: tuple[int, ...], level: int) -> bool:
    """Whether a grid of parts of voxels has a single key, and no way out in fewer moves."""
    puzzle = Puzzle(fine)
    if puzzle.labels != labels or not has_single_key(puzzle):
        return False
    removal = native_pieces(puzzle, _MOST_STATES).first_removal(
        range(len(labels)), [(0, 0, 0)] * len(labels), _MOST_STATES, limits.SEARCH_BYTES
    )
    return len(removal.moves) == level


def voxelised(fitted: Fit, repairs: Sequence[str], meter: Meter = UNWATCHED) -> FittedMesh:
    """The sound voxels, joints and slivers of a mesh where it lies."""
    resolution = max(fitted.size)
    shares, patches, parts = sound_voxels.survey(fitted.mesh, fitted.size, _SPLIT, meter)
    cells, joined = sound_voxels.sound_cells(shares, patches)
    if not joined.any():
        finer = "raise the resolution or " if resolution < limits.RESOLUTION else ""
        raise InputError(
            f"the shape is too thin to cut at resolution {resolution}; {finer}thicken the mesh"
        )
    if (stranded := shares[(shares >= SOUND) & ~cells].sum() / shares.sum()) > _MOST_STRANDED:
        warn(
            f"{stranded:.0%} of the shape hangs on a neck too thin to cut through, so it goes to "
            "a piece as it is; a higher resolution may help"
        )
    report = {
        "resolution": resolution,
        "problematic_ratio_before": fitted.ratio_before,
        "problematic_ratio_undeformed": fitted.ratio_placed,
        "problematic_ratio": fitted.ratio,
        "deformation": fitted.deformation,
        "bend_mm": fitted.deformation * defaults.VOXEL_SIZE,
        "repairs": list(repairs),
    }
    contacts = sound_voxels.sliver_contacts(shares, patches, cells)
    blocking = parts > _BLOCKS_UNCUT
    return FittedMesh(cells, joined, shares, report, Skin(fitted.mesh), contacts, blocking)

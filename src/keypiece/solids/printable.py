"""A puzzle's pieces as meshes in millimetres, ready to be written for a slicer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from keypiece.model.errors import warn
from keypiece.model.mesh import Mesh
from keypiece.model.text import counted, listed
from keypiece.model.voxels import Puzzle
from keypiece.solids import bed, bridges
from keypiece.solids.bed import Stance
from keypiece.solids.booleans import Solid, to_mesh, to_solid
from keypiece.solids.joints import KEYS, letter
from keypiece.solids.labels import labelled
from keypiece.solids.necks import thinnest_neck
from keypiece.solids.parts import Joining, PartSolid, cut_piece
from keypiece.solids.piece_grid import piece_grid
from keypiece.solids.pieces import piece_solids
from keypiece.solids.sizes import Sizes
from keypiece.solids.triangles import vertex_normals

_TIDY = 2e-5  # voxels: shorter edges are collapsed
_WEAK = 1.5  # mm: a thinner neck is about three lines of a common nozzle


@dataclass(frozen=True, eq=False)
class PrintablePart:
    """What is printed in one go.

    Attributes:
        name: A letter, or nothing for a whole piece.
        assembled: Where it is in the puzzle.
        mesh: Where it is to be printed, on the bed of number `bed`.
        volume: In mm³.
    """

    name: str
    assembled: Mesh
    mesh: Mesh
    bed: int
    stance: Stance
    volume: float
    dowel: bool


@dataclass(frozen=True, eq=False)
class Printable:
    """One piece: its parts, the pushes that join them, and its thinnest neck in mm."""

    label: int
    parts: tuple[PrintablePart, ...]
    steps: tuple[Joining, ...]
    neck: float


def printables(
    puzzles: Sequence[Puzzle],
    sizes: Sizes,
    *,
    assembled: bool,
    joints: bool = False,
    labels: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[Printable]:
    """The pieces of one puzzle, or loose pieces that are a puzzle each: assembled, or on beds."""
    if any(max(puzzle.voxel_size) > 1.01 * min(puzzle.voxel_size) for puzzle in puzzles):
        warn("the puzzle's file gives its voxels unequal sides, but they are printed as cubes")
    pieces = []
    for piece in _pieces(puzzles, sizes, joints=joints, labels=labels):
        pieces.append(piece)
        if progress:
            progress(len(pieces), sum(len(puzzle.labels) for puzzle in puzzles))
    parts = [part for piece in pieces for part in piece.parts]
    laid = iter(parts if assembled else _on_beds(parts, sizes.bed))
    pieces = [
        replace(piece, parts=tuple(_rounded(next(laid)) for _ in piece.parts)) for piece in pieces
    ]
    large = [
        piece.label
        for piece in pieces
        if any((part.mesh.vertices[:, :2] > sizes.bed).any() for part in piece.parts)
    ]
    if large and not assembled:
        warn(f"the bed is too small for {_named(large)}; lower the voxel size or give a larger bed")
    if weak := [piece.label for piece in pieces if 0 < piece.neck < _WEAK]:
        warn(f"a neck under {_WEAK} mm may break in {_named(weak)}; raise the voxel size")
    return pieces


def _pieces(
    puzzles: Sequence[Puzzle], sizes: Sizes, *, joints: bool, labels: bool
) -> Iterator[Printable]:
    """Each piece in its assembled place, cut and engraved if that is asked for."""
    gaps, joints_made, uncut, unlabelled = sizes.gaps, 0, [], []
    for puzzle in puzzles:
        solids, necks, grooved = _solids(puzzle, gaps.clearance, gaps.bevel)
        skin = to_solid(puzzle.skin.mesh) if puzzle.skin and joints else None
        for label, solid in solids.items():
            parts, cut = [PartSolid("", solid)], None
            if joints or labels:
                grid = piece_grid(puzzle, label)
                stance = bed.best_stance(_in_millimetres(solid, sizes))
                parts = [PartSolid("", solid, stance.down)]
                if joints and stance.overhang > 0:
                    if len(grid.components(grid.whole)) == len(solid.decompose()) == 1:
                        within = solid if grooved else skin
                        cut = cut_piece(grid, solid, within, gaps, joints_made)
                    if cut:
                        parts = list(cut.parts)
                        joints_made += sum(len(step.marks) for step in cut.steps)
                    elif grid.exact:
                        uncut.append(label)
                if labels:
                    engraved = labelled(grid, label, parts, cut.joinery if cut else None, gaps)
                    unlabelled += [] if engraved else [label]
                    parts = engraved or parts
            neck = min(necks[label], cut.neck if cut else 1) * sizes.voxel
            measured = tuple(_measured(part, sizes) for part in parts)
            yield Printable(label, measured, cut.steps if cut else (), neck)
    if uncut:
        warn(f"no way was found to cut and join {_named(uncut)}; print with supports there")
    if joints_made > KEYS:
        warn(
            f"there are {joints_made} joints and {KEYS} keys, so from {letter(KEYS)} on a peg also "
            f"fits the socket of an earlier joint, as {letter(KEYS)} fits {letter(0)}; "
            "go by the letters"
        )
    if unlabelled:
        warn(f"no face of {_named(unlabelled)} has room for a number")


def _in_millimetres(solid: Solid, sizes: Sizes) -> Mesh:
    return to_mesh(solid.simplify(_TIDY).scale([sizes.voxel] * 3))


def _measured(part: PartSolid, sizes: Sizes) -> PrintablePart:
    mesh, volume = _in_millimetres(part.solid, sizes), part.solid.volume() * sizes.voxel**3
    stance = bed.stance(mesh, part.down) if part.down else bed.best_stance(mesh)
    return PrintablePart(part.name, mesh, mesh, 0, stance, volume, part.dowel)


def _on_beds(parts: list[PrintablePart], size: tuple[float, float]) -> list[PrintablePart]:
    meshes = [bed.stood(part.mesh, part.stance.down) for part in parts]
    spots = bed.spots([np.ptp(mesh.vertices[:, :2], axis=0) for mesh in meshes], size)
    return [
        replace(part, mesh=bed.placed(mesh, spot), bed=spot.bed)
        for part, mesh, spot in zip(parts, meshes, spots, strict=True)
    ]


def _rounded(part: PrintablePart) -> PrintablePart:
    return replace(part, mesh=single_precision(part.mesh))


def _named(labels: list[int]) -> str:
    return f"{'piece' if len(labels) == 1 else 'pieces'} {listed(labels)}"


def _solids(
    puzzle: Puzzle, clearance: float, bevel: float
) -> tuple[dict[int, Solid], dict[int, float], bool]:
    """Each piece and its thinnest neck, in voxels, and whether there are bridges and grooves."""
    solids = piece_solids(puzzle, clearance=clearance, bevel=bevel)
    necks = dict.fromkeys(solids, 1 - clearance)
    joined: list[int] = []
    if puzzle.skin is not None:
        necks = {it: thinnest_neck(solids[it], puzzle.grid == it, necks[it]) for it in solids}
    else:
        reach = clearance / 2 + bevel + bridges.GRIP
        boxes = {label: bridges.bridge_boxes(puzzle.cells(label), reach) for label in solids}
        if joined := [label for label in boxes if boxes[label]]:
            solids = bridges.bridged(puzzle, solids, boxes, clearance)
            necks |= dict.fromkeys(joined, 2 * bridges.GRIP)
            warn(
                f"parts of {_named(joined)} meet only at an edge or a corner, so small bridges "
                "join them, and the other pieces are grooved for the solution's moves"
            )
    for label, solid in solids.items():
        if (count := len(solid.decompose())) > 1:
            necks[label] = 0
            warn(
                f"piece {label} is {counted(count, 'separate part')}, which nothing holds together"
            )
    return solids, necks, bool(joined)


def single_precision(mesh: Mesh) -> Mesh:
    """The mesh as STL can hold it, with no two vertices in one place for a slicer to merge."""
    vertices = mesh.vertices.astype(np.float32)
    nudge = 2 * np.spacing(np.abs(vertices).max())
    directions = np.random.default_rng(0)
    while True:
        repeats = np.ones(len(vertices), bool)
        repeats[np.unique(vertices, axis=0, return_index=True)[1]] = False
        if not repeats.any():
            return Mesh(vertices.astype(np.float64), mesh.faces)
        inwards = directions.uniform(-1, 1, (repeats.sum(), 3)) - vertex_normals(mesh)[repeats]
        vertices[repeats] += nudge * inwards

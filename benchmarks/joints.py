"""Parts and support of `print --joints`: python -m benchmarks.joints [cubes] [spot] [fit]

`cubes` cuts each published cube puzzle of up to 8 pieces, checks the solids with the tests' judge,
and slices the beds. "Bound" is the fewest support-free sets of voxels that cover the pieces, found
by integer programming: no cut along voxel faces has fewer parts. `spot` designs puzzles from
spot.obj and slices them whole and cut. `fit` slices the fit test. PrusaSlicer runs with 0.2 mm
layers and supports from 45°, with bridges allowed. Times are CPU seconds.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.optimize import LinearConstraint, milp

import keypiece
from benchmarks.common import DATA, table
from keypiece.puzzles.solve import native_pieces
from keypiece.solids.booleans import to_mesh
from keypiece.solids.voxelise import fractions
from tests.solids import joint_judge


def fewest_parts(cells):
    """A lower bound: each part lies within one connected set of the columns on some plane."""
    sets = []
    for axis in range(3):
        for way in (1, -1):
            layers = np.moveaxis(cells, axis, 0)[::way]
            for base in range(len(layers)):
                columns = np.zeros_like(layers)
                columns[base:] = np.logical_and.accumulate(layers[base:])
                bodies, count = ndimage.label(np.moveaxis(columns[::way], 0, axis))
                sets += [bodies[cells] == body for body in range(1, count + 1)]
    ones = np.ones(len(sets))
    return round(
        milp(ones, constraints=LinearConstraint(np.transpose(sets), 1), integrality=ones).fun
    )


def support(printout, folder):
    return sum(joint_judge.support_filament(file, folder / "out.gcode") for file in printout.files)


def timed(puzzle, folder):
    start = time.process_time()
    printout = keypiece.print_pieces(puzzle, folder, joints=True, labels=True)
    return printout, time.process_time() - start


def counts(printout):
    """Parts with dowels, and dowels alone."""
    return (
        sum(len(piece.parts) or 1 for piece in printout.pieces),
        sum(part.dowel for piece in printout.pieces for part in piece.parts),
    )


def cubes(folder):
    print("| Puzzle | Pieces | Parts | Dowels | Bound | Leaning, mm² | Support, mm | Seconds |")
    totals = np.zeros(4, int)
    for row in sorted(table("puzzles/expected.tsv"), key=lambda row: row["file"]):
        if "cube" not in row["file"] or int(row["pieces"]) > 8:
            continue
        puzzle = keypiece.load(DATA / "puzzles" / row["file"])
        solids = joint_judge.assert_sound(puzzle, folder / row["file"], labels=True)
        parts = [part for piece in solids.pieces for part in piece.parts or [piece]]
        leaning = sum(joint_judge.leaning_area(part.file, part.down) for part in parts)
        printout, seconds = timed(puzzle, folder)
        bound = sum(fewest_parts(puzzle.grid == label) for label in puzzle.labels)
        numbers = (len(puzzle.labels), *counts(printout), bound)
        totals += numbers
        cells = (puzzle.name, *numbers, f"{leaning:.0f}", f"{support(printout, folder):g}")
        print("|", " | ".join(map(str, cells)), f"| {seconds:.1f} |", flush=True)
    print("| All |", " | ".join(map(str, totals)), f"| {totals[1] / totals[0]:.2f} parts a piece")


def real_level(puzzle, printout):
    """The level of the joined parts, in steps of a quarter voxel, as the designer counts it."""
    fine = np.zeros(np.multiply(puzzle.grid.shape, 4), np.int32)
    for piece in printout.pieces:
        joined = joint_judge.whole(joint_judge.load_parts(piece).values()).scale([0.1] * 3)
        fine[fractions(to_mesh(joined), puzzle.grid.shape, 4) > 0.6] = piece.label
    count, states = len(puzzle.labels), 1_000_000
    pieces = native_pieces(keypiece.Puzzle(fine), states)
    return len(pieces.first_removal(range(count), [(0, 0, 0)] * count, states, 2**30).moves)


def spot(folder):
    print(
        "| Seed | Level | Parts | Dowels | Support whole, mm | Support cut, mm | Saved | Seconds |"
    )
    for seed in (1, 2, 3):
        source = DATA / "meshes" / "spot.obj"
        puzzle = keypiece.design(source, pieces=4, level=6, resolution=8, seed=seed, jobs=1).puzzle
        level = real_level(
            puzzle, joint_judge.assert_sound(puzzle, folder / str(seed), labels=True)
        )
        before = support(keypiece.print_pieces(puzzle, folder), folder)
        printout, seconds = timed(puzzle, folder)
        after, (parts, dowels) = support(printout, folder), counts(printout)
        print(
            f"| {seed} | {level} | {parts} | {dowels} | {before:,.0f} | {after:,.0f} "
            f"| {1 - after / before:.0%} | {seconds:.1f} |",
            flush=True,
        )


def fit(folder):
    (file,) = keypiece.print_fit_test(folder).files
    gcode = joint_judge.sliced(file, folder / "out.gcode")
    print(*re.findall(r"^; (?:estimated printing time|filament used).*", gcode, re.M), sep="\n")
    print("Support, mm:", joint_judge.support_filament(file, folder / "out.gcode"))


if __name__ == "__main__":
    table("puzzles/expected.tsv")
    for name in sys.argv[1:] or ["cubes", "spot", "fit"]:
        with tempfile.TemporaryDirectory() as scratch:
            {"cubes": cubes, "spot": spot, "fit": fit}[name](Path(scratch))

"""Judges the files of `print --joints`, sharing no geometry code with the product."""

import os
import re
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold, OpType

import keypiece
from keypiece.model.plan import AXES
from tests.solids import judge

SPECK = 1e-3  # mm³, from rounding to STL's precision


def whole(solids):
    return Manifold.batch_boolean(list(solids), OpType.Add)


def load_parts(piece):
    """By name. Each is shown to be one watertight body."""
    return {it.name: judge.load_solid(it.file) for it in piece.parts} or {
        "": judge.load_solid(piece.file)
    }


def leaning_area(path, down="-z"):
    """The area off the bed that leans out by more than 45°, in mm²."""
    mesh = trimesh.load_mesh(path)
    depth = mesh.vertices @ AXES[down]
    off_bed = depth[mesh.faces].min(axis=1) < depth.max() - 0.01
    return mesh.area_faces[off_bed & (mesh.face_normals @ AXES[down] > 0.7075)].sum()


def _slides_off(moving, still, way, voxel):
    """Whether a pull is free: in small steps while the pegs come out, then in half voxels."""
    span = np.ptp(np.reshape((moving + still).bounding_box(), (2, 3)) @ way)
    travels = [*(voxel * it for it in (0.05, 0.15, 0.3)), *np.arange(voxel / 2, span, voxel / 2)]
    return all((moving.translate(way * it) ^ still).volume() < SPECK for it in travels)


def comes_apart(parts, voxel):
    """Whether straight pulls separate the parts, each with a joint that allows no other way."""
    if len(parts) == 1:
        return True
    ways = np.array(list(AXES.values()), float)
    for count in range(1, len(parts) // 2 + 1):
        for names in combinations(parts, count):
            halves = [
                {n: s for n, s in parts.items() if (n in names) == it} for it in (True, False)
            ]
            moving, still = (whole(half.values()) for half in halves)
            free = [w for w in ways if (moving.translate(w * voxel / 12) ^ still).volume() < SPECK]
            if (
                len(free) == 1
                and _slides_off(moving, still, free[0], voxel)
                and all(comes_apart(half, voxel) for half in halves)
            ):
                return True
    return False


def assert_sound(puzzle, folder, **options):
    """The parts make up their pieces, go together and play the solution. Returns the printout."""
    voxel, options = options.get("voxel_size", 10), {"format": "stl", "assembled": True, **options}
    sizes = {
        key: value for key, value in options.items() if key not in ("joint_clearance", "labels")
    }
    keypiece.print_pieces(puzzle, folder / "plain", **sizes)
    printout = keypiece.print_pieces(puzzle, folder / "cut", joints=True, **options)
    joined = {}
    for piece in printout.pieces:
        parts, plain = (
            load_parts(piece),
            judge.load_solid(folder / f"plain/piece-{piece.label}.stl"),
        )
        for one, other in combinations(parts.values(), 2):
            assert (one ^ other).volume() < SPECK
        joined[piece.label] = whole(parts.values())
        assert (joined[piece.label] - plain).volume() < 2e-5 * plain.volume()
        assert joined[piece.label].volume() >= 0.9 * plain.volume()
        assert comes_apart(parts, voxel)
    if len(joined) > 1:
        judge.assert_apart(joined)
        solution = keypiece.solve(puzzle)
        if solution.status == "disassembles":
            assert judge.collisions(joined, solution.to_json()["moves"], voxel) == []
    return printout


def sliced(path, gcode):
    """PrusaSlicer's G-code, with support from 45° and bridges allowed."""
    if not shutil.which("prusa-slicer") and not os.environ.get("CI"):
        pytest.skip("needs PrusaSlicer's command line")
    options = (
        "--export-gcode --support-material --support-material-threshold 45 --dont-support-bridges"
        " --layer-height 0.2 --first-layer-height 0.2 --use-relative-e-distances --dont-arrange"
    )
    command = ["prusa-slicer", "--datadir", gcode.parent / "settings", *options.split()]
    command += ["--layer-gcode", "G92 E0", "--output", gcode, path]
    subprocess.run(command, capture_output=True, check=True, timeout=900)
    return gcode.read_text()


def support_filament(path, gcode):
    """The millimetres of filament that PrusaSlicer spends on support."""
    blocks = sliced(path, gcode).split(";TYPE:")
    assert any(block.startswith("External perimeter") for block in blocks)
    moves = "".join(block for block in blocks if block.startswith("Support"))
    return sum(map(float, re.findall(r"^G1 X\S+ Y\S+ E([\d.]+)", moves, re.MULTILINE)))

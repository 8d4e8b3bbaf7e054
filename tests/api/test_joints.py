"""`print --joints`, `--labels` and `--fit-test`."""

import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold, Mesh64
from scipy import ndimage
from scipy.optimize import linprog
from scipy.sparse import block_diag

import keypiece
from keypiece.model.skin import Skin
from keypiece.solids import joints
from keypiece.solids.booleans import to_mesh, to_solid
from keypiece.solids.dissection import dissections
from keypiece.solids.piece_grid import piece_grid
from keypiece.solids.pushes import Joinery, Joint, Push, confirmed
from tests.solids import joint_judge, judge


def star():
    """Three crossed sticks, which hang whichever way they stand."""
    grid = np.zeros((3, 3, 3), int)
    grid[1, 1, :] = grid[1, :, 1] = grid[:, 1, 1] = 1
    return keypiece.Puzzle(grid, name="<a> & (b")


def blob(seed):
    """A random piece, grown so that it hangs a good deal."""
    filled = np.random.default_rng(seed).random((4, 4, 4)) < 0.5
    bodies, _ = ndimage.label(filled)
    return keypiece.Puzzle(bodies == 1 + np.bincount(bodies[filled])[1:].argmax())


def ball():
    """A ball, and a cap that lifts off it."""
    grid = np.ones((4, 4, 4), int)
    grid[1:3, 1:3, 3] = 2
    corners = np.abs(np.indices(grid.shape) - 1.5).min(axis=0) > 1
    skin = Skin(to_mesh(Manifold.sphere(1.95, 32).translate((2, 2, 2))))
    return keypiece.Puzzle(grid * ~corners, skin=skin)


def leaning(printout):
    return sum(
        joint_judge.leaning_area(part.file, part.down)
        for piece in printout.pieces
        for part in piece.parts or [piece]
    )


@pytest.mark.parametrize(
    "name", ["cube-4x4x4-e1-k5-l8.puz", "cube-5x5x5-e1-k4-l16.puz", "cow-4x7x8-e1-k4-l6.puz"]
)
def test_the_parts_of_published_puzzles_need_no_support_and_play(name, data, tmp_path):
    printout = joint_judge.assert_sound(
        keypiece.load(data / "puzzles" / name), tmp_path, labels=True
    )
    assert leaning(printout) < 0.01
    assert np.mean([len(piece.parts) or 1 for piece in printout.pieces]) <= 3.2


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_of_any_piece_need_no_support(seed, tmp_path):
    printout = joint_judge.assert_sound(blob(seed), tmp_path)
    assert printout.pieces[0].parts and leaning(printout) < 0.01


@pytest.mark.parametrize(
    "sizes",
    [
        {"clearance": 0, "bevel": 0, "joint_clearance": 0},
        {"clearance": 0.5, "bevel": 0.2, "joint_clearance": 0.3},
        {"voxel_size": 20, "bevel": 2},
        {"voxel_size": 6, "bevel": 0.3},
    ],
)
def test_joints_follow_the_sizes(sizes, tmp_path):
    assert leaning(joint_judge.assert_sound(star(), tmp_path, labels=True, **sizes)) < 0.01


def test_a_piece_that_needs_no_support_is_left_as_it_is(tmp_path):
    ell = keypiece.Puzzle([[[1, 1]], [[1, 2]]])
    plain = keypiece.print_pieces(ell, tmp_path / "plain", format="stl")
    cut = keypiece.print_pieces(ell, tmp_path / "cut", format="stl", joints=True)
    assert [it.name for it in cut.files] == ["piece-1.stl", "piece-2.stl"]
    assert [it.read_bytes() for it in cut.files] == [it.read_bytes() for it in plain.files]
    assert plain.sheet is None and cut.sheet.exists()


def test_the_joint_clearance_is_the_whole_play_and_the_faces_meet(tmp_path):
    options = {"format": "stl", "assembled": True, "joints": True, "joint_clearance": 0.1}
    (piece,) = keypiece.print_pieces(star(), tmp_path, **options).pieces
    *others, last = joint_judge.load_parts(piece).values()
    rest, plays = joint_judge.whole(others), []
    for way in np.vstack([np.eye(3), -np.eye(3)]):
        hits = [it for it in (0.01, 0.045, 0.08, 1) if (last.translate(way * it) ^ rest).volume()]
        plays.append(hits[0] if hits else np.inf)
    assert sorted(plays) == [0.01, 0.08, 0.08, 0.08, 0.08, np.inf]


def test_no_peg_fits_another_socket_or_its_own_turned():
    """One linear program finds, for every pair, the most room that any shift leaves all round."""
    outlines = [joints.outline(number) for number in range(joints.KEYS)]
    blocks, rooms, matches = [], [], []
    for peg, socket, quarter in product(outlines, outlines, range(4)):
        turned = peg @ np.linalg.matrix_power([[0, 1], [-1, 0]], quarter)
        sides = np.roll(socket, -1, axis=0) - socket
        normals = sides[:, ::-1] * (1, -1) / np.linalg.norm(sides, axis=1, keepdims=True)
        blocks.append(np.c_[normals, np.ones(len(normals))])
        rooms.append((normals * socket).sum(axis=1) - (turned @ normals.T).max(axis=0))
        matches.append(peg is socket and quarter == 0)
    goal = [0, 0, -1] * len(blocks)
    plays = linprog(goal, block_diag(blocks), np.concatenate(rooms), bounds=(None, None)).x[2::3]
    assert plays[matches] == pytest.approx(0, abs=1e-6)
    assert plays[~np.array(matches)].max() < -0.0095


def test_a_puzzle_with_more_joints_than_keys_gets_a_warning(monkeypatch, tmp_path):
    monkeypatch.setattr("keypiece.solids.printable.KEYS", 1)
    stars = keypiece.Puzzle(np.concatenate([star().grid, 2 * star().grid]))
    with pytest.warns(keypiece.KeypieceWarning, match="2 joints and 1 keys.*B fits A"):
        keypiece.print_pieces(stars, tmp_path, joints=True)


def test_a_key_is_the_same_whichever_way_it_points():
    """A mirror image would be the key of another letter."""
    shape = joints.JointShape(0, np.zeros(3), np.array([0.0, 0, 1]), 10, 0.07, 0.03)
    way = np.array([1.0, 0, 0])
    for one, other in [(shape.peg(way), shape.peg(-way)), (shape.dowel(way), shape.dowel(way))]:
        assert (one.rotate((0, 0, 180)) - other).volume() < 1e-6 < one.volume()


@pytest.mark.parametrize(("cell", "free"), [((2, 0, 0), True), ((1, 0, 0), False)])
def test_the_solver_refuses_a_push_that_its_peg_prevents(cell, free):
    """A voxel of a flat ring, on a peg along +x, comes off only if it is a corner."""
    ring = np.ones((3, 3, 1), int)
    ring[1, 1] = 0
    grid = piece_grid(keypiece.Puzzle(ring), 1)
    number = int(np.ravel_multi_index(cell - grid.origin, grid.shape))
    peg = Joint(0, 1, number - grid.strides[0], 0, grid.site(number, 1, 1, 1), dowel=False)
    parts = (grid.whole ^ 1 << number, 1 << number)
    assert confirmed(grid, Joinery(parts, (0, 0), (Push((1,), (0,), 1, (peg,)),), 0)) == free


def test_a_seam_is_put_where_it_is_hidden():
    """A bar with a crosspiece at each end can be cut at either, and one of them is buried."""
    for near in (slice(0, 3), slice(4, 7)):
        grid = np.zeros((7, 5, 5), int)
        grid[1:6, 2, 2] = grid[1, 3, 2] = grid[1, 1, 2] = grid[5, 2, 3] = grid[5, 2, 1] = 1
        grid[near][grid[near] == 0] = 2
        piece = piece_grid(keypiece.Puzzle(grid), 1)
        large, small = next(dissections(piece, lambda part: True)).parts
        ones, others = piece.cells(large), piece.cells(small)
        seams = [(a + b) / 2 for a in ones for b in others if abs(a - b).sum() == 1]
        assert all(near.start <= seam[0] <= near.stop - 1 for seam in seams)


def test_a_smooth_piece_is_cut_where_that_saves_support(tmp_path):
    printout = joint_judge.assert_sound(ball(), tmp_path, labels=True)
    body, cap = printout.pieces
    assert len(body.parts) >= 2 and not cap.parts
    plain = keypiece.print_pieces(ball(), tmp_path / "plain")
    assert leaning(printout) < plain.pieces[0].overhang / 3


def test_a_crumb_that_the_whole_piece_lacks_does_not_prevent_a_cut(tmp_path):
    puzzle = ball()
    crumb = Manifold.cube((0.25, 0.25, 0.25)).translate((0.1, 0.1, 1.1))
    skin = Skin(to_mesh(to_solid(puzzle.skin.mesh) + crumb))
    printout = joint_judge.assert_sound(keypiece.Puzzle(puzzle.grid, skin=skin), tmp_path)
    assert printout.pieces[0].parts


def test_a_puzzle_that_no_slide_opens_is_cut_too(tmp_path):
    grid = np.zeros((5, 3, 4), int)
    grid[0:3, :, 1], grid[1:4, 1, 0:3] = 1, 2
    grid[2, 1, 1], grid[0, 0, 0], grid[0, 0, 2] = 1, 1, 1
    puzzle = keypiece.Puzzle(grid)
    assert keypiece.solve(puzzle).status == "deadlocked"
    assert leaning(joint_judge.assert_sound(puzzle, tmp_path)) < 0.01


def test_a_piece_with_a_bridge_is_left_whole(tmp_path):
    grid = np.pad(star().grid, (0, 1))
    grid[2, 2, 3] = 1
    with pytest.warns(keypiece.KeypieceWarning) as caught:
        (piece,) = keypiece.print_pieces(keypiece.Puzzle(grid), tmp_path, joints=True).pieces
    assert not piece.parts and "no way was found to cut and join piece 1" in str(caught[-1].message)


def test_prusaslicer_adds_no_support(tmp_path):
    options = {"labels": True, "voxel_size": 8}
    (plain,) = keypiece.print_pieces(star(), tmp_path / "plain", **options).files
    (cut,) = keypiece.print_pieces(blob(0), tmp_path / "cut", joints=True, **options).files
    assert joint_judge.support_filament(plain, tmp_path / "out.gcode") > 50
    assert joint_judge.support_filament(cut, tmp_path / "out.gcode") == 0


def test_the_command_names_the_parts_and_suggests_the_flag(run, tmp_path):
    keypiece.save(star(), source := tmp_path / "star.keypiece")
    assert "Add --joints" in run("print", source, "-o", tmp_path / "plain").out
    words = ("print", source, "-o", tmp_path / "cut", "--joints", "--format", "stl")
    assert "--joints" not in run(*words).out
    report = run(*words, "--json").json
    names = ["joints.pdf", "piece-1-a.stl", "piece-1-b.stl"]
    assert sorted(it.name for it in (tmp_path / "cut").iterdir()) == names
    assert [report["sheet"], *report["files"]] == [str(tmp_path / "cut" / it) for it in names]
    for part in report["pieces"][0]["parts"]:
        assert judge.load_solid(part["file"]).bounding_box()[2] == 0
        assert part["overhang"] == 0 and joint_judge.leaning_area(part["file"]) < 0.01


def test_the_sheet_is_one_page_with_every_push(tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    grid = np.concatenate([star().grid * label for label in range(1, 13)])
    puzzle = keypiece.Puzzle(grid, name=star().name)
    sheet = keypiece.print_pieces(puzzle, tmp_path, joints=True).sheet
    text = subprocess.run(
        ["pdftotext", sheet, "-"], capture_output=True, text=True, check=True
    ).stdout
    assert text.count("\f") == 1 and "<a> & (b" in text
    assert all(f"{label}b onto {label}a" in text for label in range(1, 13))


@pytest.mark.parametrize("cut", [False, True])
def test_a_label_is_engraved_on_a_face_against_another_piece(cut, tmp_path):
    grid = star().grid * 16
    grid[0, 0, 1] = 9
    options = {"format": "stl", "assembled": True, "joints": cut}
    pairs = [
        keypiece.print_pieces(
            keypiece.Puzzle(grid), tmp_path / str(it), labels=it, **options
        ).pieces
        for it in (False, True)
    ]
    for plain, marked in zip(*pairs, strict=True):
        before, after = (
            joint_judge.whole(joint_judge.load_parts(it).values()) for it in (plain, marked)
        )
        grooves = joint_judge.whole(it for it in (before - after).decompose() if it.volume() > 0.01)
        assert 3 < grooves.volume() < 40 and (after - before).volume() < joint_judge.SPECK
        low, high = np.reshape(grooves.bounding_box(), (2, 3))
        thin = np.argmin(high - low)
        assert (
            thin < 2 and abs(low[thin] - 10) < 1.5 and high[1 - thin] < 10 < low[2] < high[2] < 20
        )


def test_the_fit_test_has_the_sizes_that_it_shows(run, tmp_path):
    result = run("print", "--fit-test", "-o", tmp_path, "--format", "stl")
    assert result.code == 0 and "--joint-clearance" in result.out
    mesh = trimesh.load_mesh(tmp_path / "fit-test.stl")
    assert mesh.is_watertight and mesh.volume < 1300
    assert joint_judge.leaning_area(tmp_path / "fit-test.stl") < 0.01
    solid = Manifold(Mesh64(np.array(mesh.vertices), np.array(mesh.faces, np.uint64)))
    gauge, key = sorted(solid.decompose(), key=lambda it: it.bounding_box()[1])

    def widths(body, height):
        """Of the holes from left to right, or of the outline if there are none."""
        loops = sorted(body.slice(height).to_polygons(), key=lambda it: it[:, 0].min())
        areas = [
            (it[:, 0] * np.roll(it[:, 1], -1) - it[:, 1] * np.roll(it[:, 0], -1)).sum()
            for it in loops
        ]
        inner = [it for it, area in zip(loops, areas, strict=True) if area < 0]
        return np.array([np.ptp(it[:, 0]) for it in inner or loops])

    expected = [-0.02, 0.03, 0.08, 0.13, 0.18]
    assert widths(gauge, 2) - widths(key, 4) == pytest.approx(expected, abs=3e-3)
    teeth = gauge.trim_by_plane((0, 1, 0), gauge.bounding_box()[4] - 1).slice(2).to_polygons()
    slots = np.diff(np.sort([(it[:, 0].min(), it[:, 0].max()) for it in teeth], None))[1::2]
    expected = [0.09, 0.14, 0.19, 0.24, 0.29]
    assert (slots - widths(key, 1)) / 2 == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("sizes", [{"voxel_size": 5, "clearance": 0}, {"voxel_size": 30}])
def test_the_fit_test_follows_the_sizes(sizes, tmp_path):
    (file,) = keypiece.print_fit_test(tmp_path, format="stl", **sizes).files
    mesh = trimesh.load_mesh(file)
    assert mesh.is_watertight and mesh.body_count == 2
    assert mesh.euler_number == 4 - 2 * 5  # each socket goes right through


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give the PUZZLE to print, or --fit-test"),
        (["a.puz", "--fit-test"], "prints no puzzle"),
        (["a.puz", "--joints", "--joint-clearance", "2"], "keep it within 0.6 mm"),
        (["--fit-test", "--joint-clearance", "nan"], "joint clearance must be at least -0.1"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(words, message, run, tmp_path):
    result = run("print", *words, "-o", tmp_path / "out")
    assert result.code == 2 and message in result.err
    assert not (tmp_path / "out").exists()

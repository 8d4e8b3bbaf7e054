"""Burrs, kept pieces and seams, chosen holes and groups."""

import pickle

import numpy as np
import pytest
from scipy import ndimage

import keypiece
from keypiece import InputError, KeypieceWarning, Puzzle, Template
from keypiece.designer.templates import builtin_burr
from tests import oracle
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def cube():
    return keypiece.design("cube:5", pieces=4, level=4, seed=1, jobs=1).puzzle


def outside(grid):
    return np.where(ndimage.binary_erosion(ndimage.binary_fill_holes(grid)), -1, grid)


def assert_sound(puzzle, level):
    pieces, solution = oracle.pieces_of(puzzle), keypiece.solve(puzzle, turns=True)
    assert all(map(oracle.is_connected, pieces.values()))
    assert solution.level == solution.level_with_turns == level
    assert len(oracle.replay(puzzle, solution.plan)) == len(pieces)


@pytest.mark.parametrize(
    ("name", "sticks", "cells", "level"),
    [("burr:6", 6, 104, 5), ("burr:6x8", 6, 152, 5), ("burr:18", 18, 352, 4)],
)
def test_a_burr_has_connected_sticks_and_a_whole_outside(name, sticks, cells, level):
    puzzle = keypiece.design(name, level=level, seed=1, time=300).puzzle
    assert_sound(puzzle, level)
    assert (len(puzzle.labels), ndimage.binary_fill_holes(puzzle.grid).sum()) == (sticks, cells)
    for label in puzzle.labels:
        assert sorted(np.ptp(puzzle.cells(label), axis=0) + 1) == [2, 2, len(puzzle.grid)]


def test_the_referee_confirms_a_burr(referee, run, tmp_path):
    assert run("design", "burr:6", "--level=7", "--seed=1", "-o", tmp_path / "a.puz").code == 0
    verdict = referee.judge_puzzle(tmp_path / "a.puz", keypiece.solve(tmp_path / "a.puz").to_json())
    assert (verdict["level"], verdict["connected"], verdict["stuck"]) == (7, True, [])


def test_kept_things_stay_and_combine(cube):
    given = Puzzle(cube.grid * 10)
    grid = keypiece.design(given, keep=[20], level=6, seed=1).puzzle.grid
    assert np.array_equal(grid == 20, given.grid == 20)
    assert_sound(Puzzle(grid), 6)
    result = keypiece.design(given, keep_outside=True, keep_boxes=True, level=3, seed=1)
    assert_sound(result.puzzle, 3)
    grid = result.puzzle.grid
    assert np.array_equal(outside(grid), outside(given.grid))
    for label in given.labels:
        cells, before = np.argwhere(grid == label), given.cells(label)
        assert (cells >= before.min(axis=0)).all()
        assert (cells <= before.max(axis=0)).all()


def test_painted_seams_get_an_inside(cube):
    shell = Puzzle(np.maximum(outside(cube.grid), 0))
    puzzle = keypiece.design(shell, keep_outside=True, level=3, seed=1).puzzle
    assert np.array_equal(outside(puzzle.grid), outside(cube.grid))
    assert_sound(puzzle, 3)


def test_plain_sticks_in_a_frame_get_locked():
    frame = keypiece.load(ROOT / "examples/sticks-in-a-frame.txt")
    assert keypiece.solve(frame).level == 1
    puzzle = keypiece.design(frame, keep=[1], keep_outside=True, level=4, seed=1).puzzle
    assert np.array_equal(puzzle.grid == 1, frame.grid == 1)
    assert_sound(puzzle, 4)


def test_slabs_that_are_stuck_in_a_cage_get_a_way_out():
    grid = np.ones((5, 5, 5), int)
    grid[:, :, 1:4], grid[1:4, 1:4, 4] = [4, 3, 2], 2
    grid[::4, ::4] = 1
    assert keypiece.solve(Puzzle(grid)).status == "deadlocked"
    puzzle = keypiece.design(Puzzle(grid), keep=[1], level=3, seed=2, jobs=1).puzzle
    assert np.array_equal(puzzle.grid == 1, grid == 1)
    assert_sound(puzzle, 3)


def test_the_guard_searches_eighteen_sticks_to_the_end():
    puzzle = keypiece.design("burr:18", level=14, seed=1, jobs=1, time=300).puzzle
    assert (puzzle.made["level"], puzzle.made["level_with_turns"]) == (14, 14)
    assert puzzle.made["searched"]


def test_balance_and_a_single_key_apply_when_asked():
    puzzle = keypiece.design("burr:6", level=4, balance=0.1, single_key=True, seed=1).puzzle
    oracle.assert_designed(puzzle, 4, balance=0.1)


def test_any_holes_are_hidden_and_each_is_needed():
    result = keypiece.design("cube:5", pieces=3, level=9, holes="any", seed=1)
    oracle.assert_designed(result.puzzle, 9)
    holes = np.argwhere(result.puzzle.grid == 0)
    assert holes.tolist() == result.to_json()["holes"]
    assert 0 < holes.min() <= holes.max() < 4


def test_a_group_stays_together_and_is_improved(cube, tmp_path):
    grid = np.pad(cube.grid, ((0, 3), (0, 0), (0, 0)))
    grid[5:8, :3, :3] = 5
    grid[6, 1, 1] = 6  # caged for ever
    given = Puzzle(grid, groups=({5, 6},))
    with pytest.warns(KeypieceWarning) as warned:
        puzzle = keypiece.design(given, level=3, seed=1).puzzle
    assert not [it for it in warned if "afresh" in str(it.message)]
    assert (puzzle.groups, keypiece.solve(puzzle).level) == (given.groups, 3)
    with pytest.warns(KeypieceWarning, match="groups"):
        keypiece.save(puzzle, tmp_path / "a.puz")


def test_the_given_group_is_not_cut_afresh(data, run, tmp_path):
    source, path = data / "cases/puzzles/grouped.keypiece", tmp_path / "a.keypiece"
    outcome = run("design", source, "--level=3", "--seed=1", "-o", path)
    assert (outcome.code, "afresh" in outcome.err) == (0, False)
    assert keypiece.load(path).groups == (frozenset({4, 5}),)


def test_count_unique_and_checkpoints_work(tmp_path):
    options = {"level": 3, "seed": 1, "checkpoint": tmp_path / "run"}
    first = keypiece.design("burr:6", count=2, unique=True, **options)
    assert [keypiece.assemble(it).unique for it in first.puzzles] == [True, True]
    again = keypiece.design("burr:6", count=2, unique=True, resume=True, **options)
    assert np.array_equal(again.puzzle.grid, first.puzzle.grid)
    with pytest.raises(InputError, match="another shape, template"):
        keypiece.design("burr:6x8", resume=True, **options)


def test_a_template_is_a_value():
    template = pickle.loads(pickle.dumps(builtin_burr("burr:6")))
    assert_sound(keypiece.design(template, level=3, seed=1).puzzle, 3)


def crossing():
    """Two bars that both need the one cell where they cross."""
    along_x, along_y = np.zeros((2, 3, 3, 2), bool)
    along_x[:, 1, 0] = along_y[1, :, 0] = along_y[1, 0, 1] = True
    return {1: along_x, 2: along_y}


def split():
    pieces = {1: np.zeros((3, 2, 2), bool), 2: np.ones((3, 2, 2), bool)}
    pieces[1][::2] = True
    pieces[2][::2, 0] = False
    return pieces


@pytest.mark.parametrize(
    ("pieces", "reason"),
    [
        (crossing(), r"pieces 1 and 2 each need the cell \(1, 1, 0\)"),
        (split(), "piece 1 cannot be connected"),
        ({1: np.ones((2, 2, 2)), 2: np.zeros((2, 2, 2))}, "piece 2 may be nowhere"),
        ({1: np.ones((2, 2, 2)), 2: np.ones((2, 2, 3))}, "differ in size"),
        ({1: np.ones((2, 2, 2))}, "from 2 to 24"),
    ],
)
def test_a_template_that_cannot_be_met_is_refused(pieces, reason):
    with pytest.raises(InputError, match=reason):
        keypiece.design(Template(pieces), level=1)


@pytest.mark.parametrize(
    ("source", "options", "reason"),
    [
        ("burr:7", {}, "burr:6 or burr:18"),
        ("burr:6x7", {}, "must be even"),
        ("burr:6", {"pieces": 5}, "has 6 pieces, not 5"),
        ("burr:6", {"holes": [(0, 2, 2)]}, "not let the cell"),
        ("burr:6", {"method": "paper"}, "no templates"),
        ("cube:4", {"keep": [1]}, "only a puzzle"),
        (Puzzle([[[1, 2]]]), {"keep": [3]}, "no piece 3"),
        ("cube:4", {"pieces": 3, "holes": "some"}, "or 'any'"),
    ],
)
def test_bad_options_are_refused(source, options, reason):
    with pytest.raises(InputError, match=reason):
        keypiece.design(source, **options)

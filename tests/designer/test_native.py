"""The annealer's own claims, and its guards."""

from random import Random

import numpy as np
import pytest

from keypiece import _anneal
from keypiece.designer.annealing import native_rules
from keypiece.designer.constraints import Constraints
from keypiece.designer.round_values import Round
from keypiece.designer.rounds import run_rounds
from keypiece.designer.voxel_graph import VoxelGraph

CUBE = np.arange(64).reshape(4, 4, 4) != 21


@pytest.mark.parametrize("pieces", [2, 3, 4, 6, 9, 14])
def test_its_incremental_levels_are_those_of_the_exact_search(pieces):
    cube = CUBE if pieces < 6 else np.arange(125).reshape(5, 5, 5) != 62
    constraints, random = Constraints(VoxelGraph(cube), pieces), Random(pieces)
    start, confirmed = None, 0
    for _ in range(300):
        (outcome,) = run_rounds(
            constraints, "anneal", [Round(start, random.getrandbits(63), 0.003)]
        )
        start = outcome.end
        if outcome.level:
            assert constraints.confirm(outcome.best) == outcome.level
            confirmed += 1
    assert confirmed > 20


def test_pieces_never_hold_together_through_a_weak_joint():
    joints = np.ones((3, 4, 4, 4), bool)
    joints[0, 1, :2] = joints[2, :, 3, 2] = False
    constraints, end = Constraints(VoxelGraph(CUBE, joints), 3), None
    for seed in range(30):
        end = run_rounds(constraints, "anneal", [Round(end, seed, 0.003)])[0].end
        assert end is None or constraints.graph.pieces_hold_together(end.owners, range(3))
    assert end is not None


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"owners": bytes(5)}, "each voxel needs an owner"),
        ({"owners": bytes([9] * 63)}, "an owner is not a piece"),
        ({"pieces": 25}, "pieces are needed"),
        ({"level": -1}, "level is out of range"),
        ({"balance": -1}, "bad balance"),
        ({"balanced": 8}, "bad balance"),
        ({"margin": -1}, "margin is out of range"),
        ({"gap": 1}, "gap is out of range"),
        ({"allowed": [7]}, "a rule for each voxel"),
        ({"firm": [1]}, "firm or not"),
        ({"owners": bytes(63)}, "a piece is empty"),
        ({"places": np.zeros((63, 3), np.int32)}, "two voxels share a cell"),
        ({"places": np.full((63, 3), 10**6, np.int32)}, "off the grid"),
        ({"links": np.full((63, 6), 99, np.int32)}, "names no other voxel"),
        ({"links": np.roll(VoxelGraph(CUBE).links, 1, axis=1)}, "one-way"),
        ({"links": np.zeros((2, 6), np.int32)}, "each voxel needs its links"),
    ],
)
def test_bad_arrays_raise(fault, reason):
    graph = VoxelGraph(CUBE)
    arrays = {"places": graph.places, "links": graph.links, "owners": bytes([0, 1, 2] * 21)}
    rules = native_rules(Constraints(graph, 3))
    for name in fault.keys() - arrays.keys():
        setattr(rules, name, fault[name])
    task = _anneal.Task(1, 10**5, 0.3, _anneal.Weights(3, 0, 0, 0), 0, 0, 0, 0, False)
    with pytest.raises(ValueError, match=reason):
        _anneal.anneal(*(fault.get(name, arrays[name]) for name in arrays), rules, task)

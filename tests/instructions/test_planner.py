import dataclasses
import random

import numpy as np
import pytest

from keypiece import _sweep
from keypiece.api.manual import plan_steps, validate_manual
from keypiece.model.assembly import Assembly, Connection, Part
from keypiece.model.errors import KeypieceWarning
from keypiece.model.mesh import Mesh
from tests.collisions import collisions
from tests.connection_graphs import X, Y, Z, graph
from tests.ldraw_samples import TURNED, box, part_block, put, read_lines

CUBE = np.array([line.split()[2:] for line in box((0, 0, 0), (10, 10, 10))], float).reshape(6, 4, 3)
CUBE = np.concatenate([CUBE[:, [0, 1, 2]], CUBE[:, [0, 2, 3]]])


def additions(manual):
    return [addition for step in manual.steps for addition in step.add]


def order(manual):
    return [addition.part for addition in additions(manual)]


def two_cubes(offset):
    transforms = np.array([np.eye(4), np.eye(4)])
    transforms[1, :3, 3] = offset
    return _sweep.Scene([CUBE], np.zeros(2, np.int64), transforms, 1.2)


@pytest.mark.parametrize(
    ("offset", "blocked"),
    [
        ((30, 0, 0), True),
        ((10, 0, 0), True),
        ((-10, 0, 0), False),
        ((30, 10, 0), False),
        ((30, 9.3, 0), False),
        ((30, 8.3, 8.3), True),
    ],
)
def test_a_sweep_hits_what_lies_ahead_by_more_than_the_tolerance(offset, blocked):
    assert two_cubes(offset).blockers(0, (1, 0, 0), np.ones(2, bool)) == [1] * blocked


@pytest.mark.parametrize(
    "call",
    [
        lambda: two_cubes((np.nan, 0, 0)),
        lambda: two_cubes((0, 0, 0)).overlap(0, 2, (1, 0, 0), 1),
        lambda: two_cubes((0, 0, 0)).overlap(0, 1, (0, 0, 0), 1),
        lambda: two_cubes((0, 0, 0)).blockers(0, (1, 0, 0), np.ones(3, bool)),
        lambda: _sweep.Scene([CUBE], np.ones(1, np.int64), np.eye(4)[None], 1.0),
        lambda: _sweep.Scene([CUBE], np.zeros(1, np.int64), 2 * np.eye(4)[None], 1.0),
        lambda: _sweep.Scene([CUBE + np.inf], np.zeros(1, np.int64), np.eye(4)[None], 1.0),
    ],
)
def test_bad_arrays_raise(call):
    with pytest.raises(ValueError, match=r"must|no such|needs"):
        call()


def test_the_voxel_check_sees_a_part_pushed_through_another():
    manual = plan_steps(read_lines([put("3001"), put("3001", 0, -24), put("3001", 0, -48)]))
    assert collisions(manual) == []
    wrong = dataclasses.replace(manual.steps[0], add=tuple(reversed(additions(manual))))
    assert ("2", "3") in collisions(dataclasses.replace(manual, steps=(wrong,)))


@pytest.mark.parametrize("seed", range(4))
def test_what_stands_in_a_room_goes_in_before_the_roof(seed):
    lines = [put("3958"), put("3958", 0, -56), put("3005", 10, -24, 10, colour=14)]
    lines += [put("3009", 0, y, z) for y in (-24, -48) for z in (-50, 50)]
    random.Random(seed).shuffle(lines)
    manual = plan_steps(read_lines(lines))
    inside, roof = (
        str(lines.index(line) + 1)
        for line in (put("3005", 10, -24, 10, colour=14), put("3958", 0, -56))
    )
    assert order(manual).index(inside) < order(manual).index(roof)
    assert not any(addition.forced or addition.loose for addition in additions(manual))
    assert collisions(manual) == []


def test_a_loose_pane_goes_in_before_the_frame_is_closed():
    walls = [put("3004", x, y, 0, TURNED) for x in (-30, 30) for y in (-24, -48)]
    walls += [put("3004", 0, y, z) for z in (-10, 10) for y in (-24, -48)]
    pane = part_block("pane.dat", *box((-15, -40, -2), (15, 0, 2)))
    lines = [put("3020", 0, -56), put("pane", 0, -5, 0), put("3031"), *walls[:4]]
    lines += [put("3010", 0, y, z) for z in (-30, 30) for y in (-24, -48)]
    manual = plan_steps(read_lines(["0 FILE frame.ldr", *lines, *pane]))
    assert order(manual).index("2") < order(manual).index("1")
    assert [(a.part, a.forced) for a in additions(manual) if a.loose or a.forced] == [("2", None)]


def test_a_tower_is_built_from_the_bottom_up_in_small_steps():
    lines = [put("3031")] + [
        put("3005", x, -24 * k, 10) for k in range(1, 5) for x in (-30, -10, 10)
    ]
    random.Random(1).shuffle(lines)
    manual = plan_steps(read_lines(lines), parts_per_step=3)
    height = {part.id: -part.transform[1, 3] for part in manual.assembly.parts}
    assert height[manual.steps[0].onto] == 0
    assert [{height[a.part] for a in step.add} for step in manual.steps] == [{24}, {48}, {72}, {96}]


def balcony(hanging):
    """A beam on a pillar, with bricks that hang from it just above the ground."""
    lines = [put("3035"), *(put("3005", -70, -24 * k, 10) for k in range(1, hanging + 2))]
    lines.append(put("3460", 0, -24 * hanging - 32, 10))
    return lines + [put("3005", 70, -24 * k - 24, 10) for k in range(1, hanging + 1)]


def test_a_part_that_cannot_go_on_from_below_makes_a_sub_assembly():
    manual = plan_steps(read_lines(balcony(2)))
    assert len({step.onto for step in manual.steps}) == 2
    assert not any(addition.forced or addition.loose for addition in additions(manual))
    assert collisions(manual) == []
    with pytest.warns(KeypieceWarning, match=r"1 sub-assembly kept, of the parts \(5, 6 and 7\)"):
        plan_steps(read_lines(balcony(2)), linear=True)


POSTS = [
    "0 FILE main.ldr",
    put("3958"),
    *(put("post.ldr", x, -24, z, turn) for x, z, turn in [(-40, -40, TURNED), (40, 40, TURNED)]),
    *(put("post.ldr", x, -24, -x) for x in (-40, 40)),
    "0 FILE post.ldr",
    put("3003"),
    put("3004", 0, -24, 10, colour=1),
]


def test_a_repeated_submodel_is_shown_once():
    steps = plan_steps(read_lines(POSTS)).steps
    assert [step.copies for step in steps] == [4, 0, 0, 0, 1]
    assert len(steps[-1].add) == 4


def test_linear_dissolves_submodels():
    assert len({step.onto for step in plan_steps(read_lines(POSTS), linear=True).steps}) == 1


def test_a_submodel_that_cannot_go_on_whole_is_dissolved():
    clamp = [put("3004", 0, -24), put("3005", 10, -48), put("3004", 0, -72)]
    lines = ["0 FILE main.ldr", put("3031", 0, 0, 10), put("3005", -10, -48), put("clamp.ldr")]
    manual = plan_steps(read_lines([*lines, "0 FILE clamp.ldr", *clamp]))
    assert not any(addition.forced or addition.loose for addition in additions(manual))
    assert order(manual).index("2") < order(manual).index("5")
    assert collisions(manual) == []


@pytest.mark.parametrize(("depth", "forced"), [(0.5, 0), (2, 0), (8, 1)])
def test_a_slight_overlap_is_allowed_and_a_deep_one_is_declared(depth, forced):
    lump = part_block("lump.dat", *box((0, 0, 0), (30, 30, 30)))
    lines = ["0 FILE main.ldr", put("lump"), put("lump", 30 - depth), *lump]
    (addition,) = additions(plan_steps(read_lines(lines)))
    assert bool(addition.forced) == forced


def test_only_the_parts_of_an_interlocked_group_are_forced(referee):
    triangle = [(0, 1, X), (1, 2, Y), (0, 2, (1, 1, 0))]
    around = [(part % 3, part, Z) for part in range(3, 12)]
    manual = plan_steps(dataclasses.replace(graph(12, triangle + around), tolerance=1.0))
    (forced,) = (addition for addition in additions(manual) if addition.forced)
    assert forced.part in {"0", "1", "2"}
    assert referee.judge_manual(manual.to_json())["loose"] == 0


def test_boxes_of_a_graph_obstruct_each_other():
    floor, lid, pea = (
        Part(name, mesh=Mesh(CUBE.reshape(-1, 3) * size + low, np.arange(36).reshape(-1, 3)))
        for name, low, size in [
            ("floor", 0, (3, 3, 0.1)),
            ("lid", (0, 0, 20), (3, 3, 0.1)),
            ("pea", (9, 9, 1), 1),
        ]
    )
    links = (Connection("floor", "lid", Z), Connection("floor", "pea", Z))
    assert order(plan_steps(Assembly((floor, lid, pea), links))) == ["pea", "lid"]


@pytest.mark.parametrize("seed", range(6))
def test_random_piles_of_bricks_are_built_without_collisions(seed, referee):
    rng, taken, lines = random.Random(seed), set(), []
    sizes = {"3005": (1, 1), "3004": (2, 1), "3010": (4, 1), "3003": (2, 2), "3001": (4, 2)}
    for _ in range(60):
        name, (x, y, z) = rng.choice(list(sizes)), (rng.randrange(n) for n in (6, 5, 4))
        long, wide = sizes[name]
        cells = {(x + i, y, z + k) for i in range(long) for k in range(wide)}
        if not cells & taken:
            taken |= cells
            lines.append(put(name, 20 * x + 10 * long, -24 * y, 20 * z + 10 * wide))
    manual = plan_steps(read_lines(lines))
    assert referee.judge_manual(manual.to_json())["forced"] == 0
    assert collisions(manual) == []


@pytest.mark.parametrize(("kind", "sub_assemblies"), [("tyre", 1), ("", 0)])
def test_any_assembly_may_use_the_bricks_kinds_of_connection(kind, sub_assemblies):
    model = graph(6, [(0, 1, Z), (0, 2, Z), (0, 3, Z), (0, 4, X), (4, 5, X, False, kind)])
    steps = plan_steps(dataclasses.replace(model, tolerance=1.0)).steps
    assert len({step.onto for step in steps}) == 1 + sub_assemblies


def test_the_broad_phase_hides_no_blocker():
    rng, count = np.random.default_rng(0), 300
    transforms = np.tile(np.eye(4), (count, 1, 1))
    transforms[:, :3, 3] = rng.uniform(0, 150, (count, 3))
    scene = _sweep.Scene([CUBE, CUBE * (6, 1, 1)], rng.integers(0, 2, count), transforms, 1.2)
    among, total = rng.random(count) < 0.8, 0
    for mover, way in enumerate([X, Y, Z, (0, -0.6, 0.8)] * 10):
        others = (other for other in np.flatnonzero(among).tolist() if other != mover)
        expected = [other for other in others if scene.overlap(mover, other, way, 1.2) > 1.2]
        assert scene.blockers(mover, way, among) == expected
        total += len(expected)
    assert total > 40


def test_parts_that_must_each_be_forced_are_joined_first_and_forced_once():
    crossed = [(0, part, way) for part in (1, 2) for way in (X, Y)]
    manual = plan_steps(dataclasses.replace(graph(3, [*crossed, (1, 2, Z)]), tolerance=1.0))
    assert [bool(addition.forced) for addition in additions(manual)] == [False, True]
    assert validate_manual(manual) == ()

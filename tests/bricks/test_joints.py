"""Small models whose connections are known."""

import numpy as np
import pytest

from keypiece.api.manual import plan_steps
from keypiece.bricks import fits
from tests.ldraw_samples import (
    TURNED,
    UPRIGHT,
    box,
    libraries,
    part_block,
    put,
    read_lines,
    read_with_warnings,
)

UP = (0, -1, 0)


def joints(assembly):
    return {(link.source, link.target, link.kind) for link in assembly.connections}


@pytest.mark.parametrize(
    ("upper", "joined"),
    [
        (put("3001", 0, -24), True),
        (put("3001", 60, -24, 20), True),
        (put("3005", 30, -24, 10), True),
        (put("3068b", 10, -8, 10), True),  # by its tube alone
        (put("3001", 80, -24), False),
        (put("3001", 80, 0), False),
        (put("3001", 0, -30), False),
    ],
)
def test_studs_are_inferred_without_any_library(upper, joined):
    assembly = read_lines([put("3001"), upper])
    assert joints(assembly) == ({("1", "2", "stud")} if joined else set())
    assert all(link.direction == UP and not link.either_way for link in assembly.connections)


def test_a_tile_holds_nothing():
    assert joints(read_lines([put("3068b"), put("3003", 0, -24)])) == set()


def test_a_tilted_model_has_tilted_connections():
    lines = ["0 FILE a.ldr", put("b.ldr", turn="0.866 -0.5 0 0.5 0.866 0 0 0 1"), "0 FILE b.ldr"]
    (link,) = read_lines([*lines, put("3001"), put("3001", 0, -24)]).connections
    assert np.allclose(link.direction, (0.5, -0.866, 0), atol=1e-3)


def rod_and_ring(male, female, y):
    rod = part_block("rod.dat", *box((-3, -40, -3), (3, 0, 3)), f"0 !LDCAD SNAP_CYL {male}")
    ring = part_block(
        "ring.dat", *box((8, -8, -3), (12, 0, 3)), f"0 !LDCAD SNAP_CYL [gender=F] {female}"
    )
    return read_lines(["0 FILE m.ldr", put("rod"), put("ring", 0, y), *rod, *ring]).connections


@pytest.mark.parametrize(
    ("male", "female", "y", "ways"),
    [
        ("[caps=none] [secs=A 6 40]", "[caps=none] [secs=A 6 8]", -10, {-1, 1}),
        ("[caps=none] [secs=A 6 40]", "[caps=none] [secs=R 6 8]", -10, {-1, 1}),
        ("[secs=R 4 40]", "[caps=none] [secs=R 4 8]", -10, {-1}),
        ("[caps=none] [secs=R 4 40]", "[secs=R 4 8]", -32, {-1}),
        ("[caps=none] [secs=R 6 36 R 8 4]", "[caps=none] [secs=R 6 8]", -10, {1}),
        ("[caps=none] [secs=R 4 40]", "[caps=none] [secs=R 6 8]", -10, set()),
        ("[caps=none] [secs=R 4 40]", "[caps=none] [secs=R 4 8]", -41, set()),
        ("[secs=R 4 40] [group=a]", "[caps=none] [secs=R 4 8]", -10, set()),
        ("[secs=R 4 40] [pos=40 0 0] [grid=3 1 -20 0]", "[caps=none] [secs=R 4 8]", -10, {-1}),
        ("[secs=R 4 40]\n0 !LDCAD SNAP_CLEAR", "[caps=none] [secs=R 4 8]", -10, set()),
    ],
)
def test_caps_and_sections_decide_which_way_a_ring_comes_off(male, female, y, ways):
    found = set()
    for link in rod_and_ring(male, female, y):
        found |= {link.direction[1], *([-link.direction[1]] if link.either_way else [])}
    assert found == ways


@pytest.mark.parametrize(
    ("lines", "kind", "axis", "either_way"),
    [
        ([put("3700"), put("3673", 0, 10, 10, TURNED)], "pin", 2, False),
        ([put("3700"), put("3705", 0, 10, 0, TURNED)], "axle", 2, True),
        ([put("3001"), put("3003", 0, -24)], "stud", 1, False),
        ([put("4070"), put("3024", 0, 10, -14, "1 0 0 0 0 -1 0 1 0")], "stud", 2, False),
        ([put("3937"), put("3938")], "hinge", None, None),
        ([put("4085a"), put("30374", 0, -20, -20)], "clip", None, None),
        ([put("4624"), put("3641")], "tyre", 2, True),
        ([put("2476a"), put("3022", 0, 8)], "stud", 1, False),  # the shadow has no anti-studs
    ],
)
def test_real_parts(data, lines, kind, axis, either_way):
    (link,) = read_lines(lines, "/nowhere/m.ldr", *libraries(data)).connections
    assert link.kind == kind
    assert link.direction is not None
    if axis is not None:
        assert (abs(link.direction[axis]), link.either_way) == (1, either_way)


def test_a_ball_joint_has_no_direction(data):
    lines = [put("3731"), put("3730", 0, 0, -70, "-1 0 0 0 1 0 0 0 -1")]
    (link,) = read_lines(lines, "/nowhere/m.ldr", *libraries(data)).connections
    assert (link.kind, link.direction) == ("ball", None)


def test_pins_and_axles_are_inferred_without_the_shadow_library(data):
    lines = [put("3700"), put("3705", 0, 10, 0, TURNED), put("3023", 0, -8)]
    assembly = read_lines(lines, library=libraries(data)[0])
    assert joints(assembly) == {("2", "1", "axle"), ("1", "3", "stud")}


def test_an_axle_goes_in_before_its_housing_is_shut(data):
    lines = [put("3004", 0, 0, z) for z in (-50, 50)]
    lines += [put("3705", 0, 10, 0, TURNED), put("3700", 0, 0, 10), put("3795", 0, 24, 0, TURNED)]
    manual = plan_steps(read_lines(lines, "/nowhere/m.ldr", *libraries(data)))
    added = [addition for step in manual.steps for addition in step.add]
    order = [addition.part for addition in added]
    assert not any(addition.forced or addition.loose for addition in added)
    assert order.index("3") < max(order.index("1"), order.index("2"))


def test_a_fit_is_tried_once_for_copies_in_one_place(monkeypatch):
    tried, fit = [], fits._fit
    monkeypatch.setattr(fits, "_fit", lambda *given: tried.append(given) or fit(*given))
    block = part_block("block.dat", *box((0, 0, 0), (20, 20, 20)))
    lines = ["0 FILE a.ldr", *[put("block")] * 8, *[put("block", 10)] * 8, *block]
    assert joints(read_with_warnings(lines)[0]) == set()
    assert 1 <= len(tried) <= 3  # of 120 pairs


@pytest.mark.parametrize(("height", "either_way"), [(-20, True), (-38, False)])
def test_a_hole_that_an_axle_passes_through_is_not_blind(height, either_way):
    axle = part_block(
        "rod.dat", "0 !LDCAD SNAP_CYL [caps=none] [secs=A 6 40]", *box((-1, -40, -1), (1, 0, 1))
    )
    cone = part_block(
        "cone.dat", "0 !LDCAD SNAP_CYL [gender=F] [secs=R 6 4]", *box((7, -4, -9), (9, 0, 9))
    )
    lines = ["0 FILE main.ldr", put("rod"), put("cone", 0, height), *axle, *cone]
    assert [link.either_way for link in read_lines(lines).connections] == [either_way]


def test_a_flap_between_two_opposite_pegs_is_sprung_in():
    turns = {-20: UPRIGHT, 20: "1 0 0 0 -1 0 0 0 -1"}
    snap = "0 !LDCAD SNAP_CYL [gender={}] [secs=R 4 8] [pos=0 {} 0] [ori={}]"
    blocks = [
        part_block(name, *(snap.format(gender, *end) for end in turns.items()), *box(low, high))
        for name, gender, low, high in (
            ("flap.dat", "M", (-4, -20, -4), (30, 20, 4)),
            ("frame.dat", "F", (-12, -28, -4), (-6, 28, 4)),
        )
    ]
    assembly = read_lines(["0 FILE main.ldr", put("frame"), put("flap"), *blocks[0], *blocks[1]])
    assert joints(assembly) == {("2", "1", "snap")}
    assert not any(add.forced for step in plan_steps(assembly).steps for add in step.add)

"""Steps as an author would write them."""

import random

import pytest

import keypiece
from keypiece.api.manual import plan_steps
from keypiece.present.storyboard import storyboard
from tests.ldraw_samples import TURNED, box, libraries, part_block, put, read_lines, read_model


def numbers(manual):
    """The step that adds each part, by its line."""
    return {int(a.part) - 1: n for n, step in enumerate(manual.steps) for a in step.add}


def additions(manual):
    return [addition for step in manual.steps for addition in step.add]


def test_left_and_right_go_on_together_however_far_apart():
    lines = [put("3034", x, 0, 0) for x in (-160, 0, 160)] + [put("3020", x, -8) for x in (-80, 80)]
    pairs = []
    for level in range(1, 7):
        pairs.append((len(lines), len(lines) + 1))
        lines += [put("3005", x, -24 * level, 10, colour=level) for x in (-230, 230)]
    step = numbers(plan_steps(read_lines(lines)))
    assert all(step[left] == step[right] for left, right in pairs)


def test_a_foot_that_would_tip_the_model_comes_last():
    lines = [put("3035"), put("3005", 70, 8, 30)]
    lines += [put("3003", 0, -24 * level, 0, colour=level) for level in range(1, 9)]
    manual = plan_steps(read_lines(lines))
    assert numbers(manual)[1] == len(manual.steps) - 1


def test_a_second_baseplate_is_set_down_and_not_pushed_on_from_below():
    lines = [put("3958", x) for x in (-60, 60)] + [put("3004", 0, -48, 10)]
    lines += [put("3005", x, -24, z) for x in (-10, 10, -110, 110) for z in (10, -50)]
    manual = plan_steps(read_lines(lines))
    assert len({step.onto for step in manual.steps}) == 1
    assert {addition.direction for addition in additions(manual)} == {(0, 1, 0)}
    assert [a.part in "12" for a in additions(manual) if a.loose] == [True]


@pytest.mark.parametrize("floors", [2, 3])
def test_twins_stacked_on_each_other_are_built_once(floors):
    lines = ["0 FILE main.ldr", *(put("floor.ldr", 0, -72 * k) for k in range(floors))]
    lines += ["0 FILE floor.ldr", *(put("3001", 0, -24 * k, colour=k) for k in range(3))]
    manual = keypiece.manual(read_lines(lines))
    assert keypiece.validate_manual(manual) == ()
    *building, last = storyboard(manual).frames
    assert {frame.step.copies for frame in building} >= {floors}
    assert sum(len(f.arrivals) for f in (*building, last)) == 2 + floors - 1


def test_copies_may_differ_in_a_turn_that_does_not_show():
    half = "-1 0 0 0 1 0 0 0 -1"
    lines = ["0 FILE main.ldr", put("3035"), put("a.ldr", -40, -24), put("b.ldr", 40, -24)]
    for name, turn in (("a.ldr", "1 0 0 0 1 0 0 0 1"), ("b.ldr", half)):
        lines += [f"0 FILE {name}", put("3003"), put("3004", 0, -24, 10, turn, 1)]
        lines.append(put("3005", 10, -48, 10, TURNED if turn == half else turn, 2))
    assert [step.copies for step in plan_steps(read_lines(lines)).steps if step.copies > 1]


def mosaic(side):
    rng, reach = random.Random(0), range(10 - 10 * side, 10 * side, 20)
    plates = [put("3958", x, 0, z) for x in (-60, 60) for z in (-60, 60)]
    ties = [put("3031", 0, 8, 0)]
    return (
        plates
        + ties
        + [put("3024", x, -8, z, colour=rng.choice([0, 1, 4, 14])) for x in reach for z in reach]
    )


def test_a_mosaic_takes_large_steps_unless_a_number_is_given():
    model = read_lines(mosaic(12))
    assert len(keypiece.manual(model).steps) <= 9
    assert max(len(step.add) for step in keypiece.manual(model, parts_per_step=5).steps) == 5


def test_an_overlap_in_the_file_is_called_that():
    lump = part_block("lump.dat", *box((-10, -20, -10), (30, 10, 10)))
    lines = ["0 FILE main.ldr", put("3031", 0, 24), put("3003"), put("lump"), *lump]
    reasons = [a.forced for a in additions(plan_steps(read_lines(lines))) if a.forced]
    assert reasons
    assert all(reason.startswith("it overlaps") and reason.endswith("model") for reason in reasons)


FIGURE = [
    put("3031", 0, 72),
    put("973", 0, 0, 10),
    *(put(name, 0, y, 10, colour=1) for name, y in (("3815", 32), ("3816", 44), ("3817", 44))),
    put("3818", -15.552, 9, 10, "0.985 -0.17 0 0.17 0.985 0 0 0 1"),
    put("3819", 15.552, 9, 10, "0.985 0.17 0 -0.17 0.985 0 0 0 1"),
    put("3820", -23.86, 26.6, -0.32, "0.985 -0.12 0.12 0.17 0.697 -0.697 0 0.707 0.707"),
    put("3820", 23.86, 26.6, -0.32, "0.985 0.12 -0.12 -0.17 0.697 -0.697 0 0.707 0.707"),
]


@pytest.mark.parametrize("shadow", [True, False])
@pytest.mark.parametrize("steps", ["plan", "keep"])
def test_a_figures_torso_and_legs_come_ready_made(shadow, steps, data, referee):
    library, shadows = libraries(data)
    model = read_lines(FIGURE, library=library, shadow=shadows if shadow else None)
    manual = keypiece.manual(model, steps=steps)
    hidden = [step for step in manual.steps if not step.copies]
    assert sorted(len(step.add) for step in hidden if step.ready_made) == [2, 4]
    assert storyboard(manual).count == 3
    assert manual.steps[-1].onto == "1"
    assert len(manual.to_json()["parts"]) == 9
    assert keypiece.validate_manual(manual) == ()
    referee.judge_manual(manual.to_json())


def test_a_narrow_plate_under_a_large_model_is_not_pushed_on_from_below():
    lines = [put("3958"), put("3034", 0, 0, 80), put("3003", 0, -24, 60)]
    lines += [put("3003", -40, -24 * level, -40) for level in range(1, 12)]
    lines += [put("3003", x, -24 * level, 80) for level in range(1, 5) for x in (-60, 60)]
    manual = plan_steps(read_lines(lines))
    assert {(a.direction, a.loose) for a in additions(manual)} == {((0, 1, 0), False)}


def test_a_hose_is_bent_sooner_than_its_studded_end_is_left_loose(data):
    manual = plan_steps(read_model(data, "7140-x-wing-fighter.mpd"))
    assert [a.forced for a in additions(manual) if a.forced] == ["bend it into place"]


def test_a_plate_through_a_window_is_threaded_in_and_not_forced(data):
    lines = [put("3958"), put("90195", 0, -48, -30), put("3176", 0, -16, 0), put("3022", 0, -8, 0)]
    manual = plan_steps(read_lines(lines, "/nowhere/window.ldr", *libraries(data)))
    assert not any(addition.forced for addition in additions(manual))
    assert [addition.direction[1] for addition in additions(manual) if addition.loose] == [0]

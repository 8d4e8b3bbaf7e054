"""Edits of a manual's steps."""

from collections import Counter
from random import Random

import pytest

import keypiece
from keypiece.api.manual import manual_bytes
from keypiece.api.step_editor import StepEditor
from keypiece.model.manual import ManualProblem
from keypiece.present.storyboard import storyboard
from tests.conftest import ROOT
from tests.ldraw_samples import read_lines, read_model
from tests.studio.samples import hut

ACTIONS = ["earlier", "later", "split", "merge"]


def kept(*steps, mode="keep"):
    manual = keypiece.manual(read_lines(hut(*steps).splitlines()), steps=mode)
    return manual, StepEditor(manual.assembly)


def parts(manual):
    return [[int(it.part) - 1 for it in step.add] for step in manual.steps]


@pytest.mark.parametrize(
    ("edit", "steps"),
    [
        ((1, "earlier", 0), [[1, 2, 3], [4, 5]]),
        ((0, "later", 0), [[2], [1, 3], [4, 5]]),
        ((2, "split", 1), [[1, 2], [3], [4], [5]]),
        ((1, "merge", 0), [[1, 2], [3, 4, 5]]),
    ],
)
def test_each_edit(edit, steps):
    manual, editor = kept([0, 1, 2], [3], [4, 5])
    assert parts(editor.edited(manual, *edit)) == steps


def test_a_refusal_names_the_part_in_the_way():
    manual, editor = kept([0, 1, 2], [3, 4], [5])
    problem = editor.edited(manual, 1, "later", 0)
    assert (problem.part, problem.obstacles) == ("4", ("5",))


@pytest.mark.parametrize(
    "edit", [(0, "earlier", 0), (2, "merge", 0), (2, "split", 0), (1, "later", 7)]
)
def test_an_edit_that_makes_no_sense_is_refused(edit):
    manual, editor = kept([0, 1, 2], [3], [4, 5])
    with pytest.raises(keypiece.InputError):
        editor.edited(manual, *edit)


def test_moving_a_blocked_part_ahead_of_its_roof_mends_it():
    manual, editor = kept([0, 1, 2], [4, 5], [3], mode="check")
    assert [problem.obstacles[0] for problem in manual.problems] == ["4"]  # the roof
    later = editor.edited(manual, 2, "earlier", 0)
    assert len(later.problems) == 1
    mended = editor.edited(later, 1, "earlier", 2)
    assert (parts(mended), mended.problems) == (
        [[1, 2, 5], [3, 4]],
        (),
    )  # the brick is the last in the file
    assert not any(it.forced for step in mended.steps for it in step.add)


def forced(manual):
    return {it.part for step in manual.steps for it in step.add if it.forced}


def edit_at_random(manual, count):
    """The manual after some edits, each of which is held against a fresh check."""
    editor, random, outcomes = StepEditor(manual.assembly), Random(1), Counter()
    units = len({frame.builds for frame in storyboard(manual).frames})
    for _ in range(count):
        step = random.choice(storyboard(manual).frames).step
        place = next(place for place, it in enumerate(manual.steps) if it is step)
        try:
            edited = editor.edited(
                manual, place, random.choice(ACTIONS), random.randrange(len(step.add))
            )
        except keypiece.InputError:
            continue
        outcomes[type(edited)] += 1
        if not isinstance(edited, ManualProblem):
            assert forced(edited) <= forced(manual)
            frames, manual = storyboard(edited).frames, edited
            assert len({frame.builds for frame in frames}) == units
            for frame in frames:
                for arrival in frame.arrivals:
                    assert len(arrival.parts) == 1 or arrival.unit or arrival.ready_made
                    assert not arrival.unit or arrival.unit.last < frame.number
    assert len(outcomes) == 2
    assert keypiece.validate_manual(manual) == ()
    return manual


@pytest.mark.parametrize("name", ["lighthouse.ldr", "birdhouse.json"])
def test_random_edits_leave_steps_that_can_be_followed(name):
    edit_at_random(keypiece.manual(ROOT / "examples" / name), 80)


def test_random_edits_of_a_published_model_satisfy_the_judge(data, referee, tmp_path):
    manual = edit_at_random(
        keypiece.manual(read_model(data, "42004-1-mini-backhoe-loader.mpd")), 40
    )
    assert any(step.copies > 1 for step in manual.steps)
    assert referee.judge_manual(manual.to_json())["parts"] == len(manual.assembly.parts)
    (tmp_path / "edited.mpd").write_bytes(manual_bytes(manual, ".mpd"))
    again = keypiece.load_assembly(tmp_path / "edited.mpd", library=data / "ldraw/library")
    assert len(again.parts) == len(manual.assembly.parts)

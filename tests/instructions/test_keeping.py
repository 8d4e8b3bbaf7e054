import json
import subprocess
import sys
import warnings

import pytest

import keypiece
from keypiece.model.assembly import Assembly, Connection, Part
from keypiece.model.errors import InputError, KeypieceWarning
from tests.collisions import collisions
from tests.ldraw_samples import put, read_lines

STEP = "0 STEP"
WALLS = [put("3009", 0, y, z) for y in (-24, -48) for z in (-50, 50)]
WALLS += [put("3010", x, y, 0, "0 0 1 0 1 0 -1 0 0") for y in (-24, -48) for x in (-50, 50)]
HOUSE = [put("3958"), STEP, *WALLS, STEP, put("3958", 0, -56), STEP]  # the roof is part 10
LATE = [*HOUSE, put("3005", 10, -24, 10, colour=14), put("3005", 10, -80, 10)]


def shown(manual):
    return [{a.part for a in step.add} for step in manual.steps if step.copies]


def test_the_authors_steps_are_kept_though_they_are_not_the_planners():
    lines = [put("3031"), STEP, put("3005", -30, -24, 10), STEP, put("3005", -30, -48, 10), STEP]
    lines += [put("3005", 30, -48, 10), put("3005", 30, -24, 10)]
    manual = keypiece.manual(read_lines(lines), steps="keep")
    assert [[a.part for a in step.add] for step in manual.steps] == [[], ["2"], ["3"], ["5", "4"]]
    assert keypiece.validate_manual(manual) == ()
    assert "problems" not in manual.to_json()


def test_check_names_a_brick_that_comes_after_its_roof():
    (problem,) = keypiece.manual(read_lines(LATE), steps="check").problems
    assert (problem.step, problem.part, problem.obstacles) == (4, "11", ("10",))
    assert "Plate 6 x 6" in problem.reason
    assert keypiece.manual(read_lines(HOUSE), steps="check").to_json()["problems"] == []


def test_keep_moves_that_brick_ahead_of_the_roof():
    with pytest.warns(KeypieceWarning, match="part 11 .* blocked by part 10 .* before step 3"):
        manual = keypiece.manual(read_lines(LATE), steps="keep")
    assert ["11" in parts for parts in shown(manual)] == [False, True, False, False]
    assert not any(a.forced or a.loose for step in manual.steps for a in step.add)
    assert collisions(manual) == []


def test_a_fault_in_a_submodel_is_named_once_by_its_own_step():
    lines = ["0 FILE main.ldr", put("house.ldr"), STEP, put("house.ldr", 200), "0 FILE house.ldr"]
    manual = keypiece.manual(read_lines(lines + LATE), steps="check")
    assert [(p.submodel, p.step) for p in manual.problems] == [("house.ldr", 4)]


def test_a_submodel_that_cannot_go_on_whole_is_built_in_place():
    lines = ["0 FILE main.ldr", put("3031", 0, 0, 10), put("3005", -10, -24), STEP]
    lines += [put("3004", 0, -48), STEP, put("clamp.ldr"), "0 FILE clamp.ldr"]
    lines += [put("3005", 10, -24), STEP, put("3005", 10, -72)]
    with pytest.warns(KeypieceWarning):
        manual = keypiece.manual(read_lines(lines), steps="keep")
    assert not any(a.forced for step in manual.steps for a in step.add)
    assert keypiece.validate_manual(manual) == ()


def test_a_rotstep_is_the_view_and_a_given_size_is_a_cap():
    model = read_lines([put("3958"), *WALLS, "0 ROTSTEP 30 200 0 ABS", put("3958", 0, -56)])
    manual = keypiece.manual(model, steps="keep", parts_per_step=3)
    assert max(len(step.add) for step in manual.steps) == 3
    assert {step.view for step in manual.steps} == set(model.views.values())


def test_a_submodel_without_steps_is_planned():
    tower = [put("3003", 0, -24 * k) for k in range(1, 31)]
    lines = [
        "0 FILE main.ldr",
        put("3031"),
        STEP,
        put("tower.ldr"),
        "0 FILE tower.ldr",
        *tower[::-1],
    ]
    manual = keypiece.manual(read_lines(lines), steps="keep")
    assert max(len(step.add) for step in manual.steps) <= 6
    assert keypiece.validate_manual(manual) == ()


def test_a_stepped_file_that_an_editor_changed_is_printed_as_changed(tmp_path):
    posts = [put("post.ldr", x, -80, 0) for x in (-40, 40)]
    lines = ["0 FILE main.ldr", *LATE, *posts, "0 FILE post.ldr"]
    lines += [put("3003", 0, -24 * k, colour=k) for k in range(3)]
    path = tmp_path / "stepped.mpd"
    keypiece.save_manual(planned := keypiece.manual(read_lines(lines)), path)

    def outline(manual):
        parts = {p.id: (p.design, *p.transform[:3, 3].round()) for p in manual.assembly.parts}
        return [(len(s.add), s.copies) for s in manual.steps if s.copies], parts

    def step_of(manual, place):
        parts = outline(manual)[1]
        steps = [s for s in manual.steps if s.copies]
        return next(n for n, s in enumerate(steps) for a in s.add if parts[a.part][1:] == place)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        kept = keypiece.manual(read_lines(path.read_text().splitlines()), steps="keep")
    assert outline(kept)[0] == outline(planned)[0]
    for one, other in zip(kept.steps, planned.steps, strict=True):
        assert not one.copies or one.view == pytest.approx(other.view, abs=0.01)

    text = path.read_text().splitlines()
    (line,) = (line for line in text if line.startswith("1 4 10 -80 10 "))
    last = max(n for n, one in enumerate(text) if one.startswith("1 ") and ".ldr" in one)
    text[last + 1 : last + 1] = [STEP, line.replace("10 -80 10", "10 -80 50")]
    text.remove(line)
    edited = keypiece.manual(read_lines(text), steps="keep")
    assert step_of(edited, (10, -80, 50)) == len(shown(edited)) - 1
    keypiece.save_manual(edited, tmp_path / "edited.pdf")


@pytest.mark.parametrize("options", [{"steps": "mine"}, {"steps": "keep", "linear": True}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        keypiece.manual(read_lines(HOUSE), **options)


def test_the_command_checks_and_mentions_keep(tmp_path):
    (path := tmp_path / "late.ldr").write_text("\n".join(LATE))

    def run(*arguments):
        command = [sys.executable, "-m", "keypiece", "manual", path, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    checked = run("--steps", "check", "--json")
    (problem,) = json.loads(checked.stdout)["problems"]
    assert (checked.returncode, problem["step"], problem["part"]) == (1, 4, "11")
    assert {"submodel", "reason"} <= problem.keys()
    assert "--steps keep" in run().stderr


@pytest.mark.parametrize(("flexible", "faults"), [(True, 0), (False, 1)])
def test_each_end_of_a_hose_may_take_its_own_path(flexible, faults):
    inner = {"submodels": (("hose.ldr", 1),), "steps": (2, 1)}
    parts = [Part("base", steps=(1,)), Part("hose", flexible=flexible, **inner)]
    parts += [Part(end, **inner) for end in "ab"]
    ways = {"a": (1, 0, 0), "b": (0, 1, 0)}
    links = [Connection(to, end, way) for end, way in ways.items() for to in ("base", "hose")]
    model = Assembly(tuple(parts), tuple(links), tolerance=1.0)
    assert len(keypiece.manual(model, steps="check").problems) == faults

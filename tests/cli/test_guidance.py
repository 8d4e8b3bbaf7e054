"""The help's examples, and the advice for a file that comes to the wrong command."""

import importlib
import shlex
import shutil

import pytest

from keypiece.cli import _COMMANDS, _Parser
from tests.conftest import ROOT


def examples(run, command):
    text = run(command, "--help").out
    lines = text[text.index("\nexamples:\n") :].splitlines()[2:]
    assert [line.split()[0] for line in lines] == ["#", "keypiece"] * 2
    return [shlex.split(line)[1:] for line in lines[1::2]]


@pytest.mark.parametrize("command", _COMMANDS)
def test_each_help_ends_with_two_examples_that_parse(run, command):
    parser = _Parser()
    importlib.import_module(f"keypiece.cli.{command}").configure(parser)
    for name, *words in examples(run, command):
        assert name == command
        parser.parse_args(words)


@pytest.mark.parametrize("command", ["solve", "assemble", "convert", "manual"])
def test_the_examples_run(run, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples/cube-5-k4.puz", "cube.puz")
    shutil.copy(ROOT / "examples/lighthouse.ldr", "house.ldr")
    assert [run(*words).code for words in examples(run, command)] == [0, 0]


WRONG = {
    "house.ldr": ("manual", ["solve", "assemble", "design", "print", "convert"]),
    "house.IO": ("manual", ["solve", "assemble", "design", "print", "convert"]),
    "graph.json": ("manual", ["solve", "assemble", "design", "print", "convert"]),
    "cow.stl": ("design", ["solve", "assemble", "manual", "print", "convert", "view"]),
    "shape.vol": ("design", ["solve", "assemble", "manual", "view"]),
    "cube:5": ("design", ["solve", "assemble", "manual", "print", "convert", "view"]),
    "a.puz.checkpoint": ("design", ["solve", "design", "manual", "view"]),
}


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [(name, right, it) for name, (right, wrong) in WRONG.items() for it in wrong],
)
def test_the_wrong_command_names_the_right_one(run, name, right, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if ":" not in name:
        (tmp_path / name).write_text("2 1 1\n1 1 1\n1 1\n")
    more = {"print": ["-o", "out"], "convert": ["out.puz"]}.get(wrong, [])
    outcome = run(wrong, name, *more)
    assert (outcome.code, outcome.err.count("\n"), outcome.err.count(name)) == (2, 1, 1)
    assert f"`keypiece {right}`" in outcome.err


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("cube", "cube:5"), ("Cube6", "cube:6"), ("burr", "burr:6"), ("box-3x4x5", "box:3x4x5")],
)
def test_a_built_in_shape_that_is_nearly_named_is_suggested(
    run, typed, meant, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    outcome = run("design", typed, "--pieces", 3)
    assert (outcome.code, f"give {meant} to" in outcome.err) == (2, True)

"""What the solver and design benchmarks share: the published files and their judge."""

import csv
import importlib.util
import json
import subprocess
import sys
import tempfile
import threading
import warnings
from functools import cache
from pathlib import Path

import keypiece

SHARED = Path(__file__).resolve().parents[2] / "shared"
DATA = SHARED / "data"


def table(name):
    """The rows of one of the published tables."""
    if not DATA.is_dir():
        sys.exit("this benchmark needs the published files in ../shared")
    warnings.simplefilter("ignore", keypiece.KeypieceWarning)
    with (DATA / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


@cache
def shared_module(name):
    """One of the independent judges."""
    spec = importlib.util.spec_from_file_location(Path(name).stem, SHARED / name)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def referee():
    """The brute-force judge, as a module."""
    return shared_module("referee.py")


def confirm(puzzle, level, *, plain=True, guarded=True):
    """Stop unless the judges confirm a design.

    That is its plan and connected pieces; its level, up to 8 pieces; if it is of a `plain` shape
    its key and balance; and if it is `guarded`, up to 8 pieces, that it has no shortcut.
    """
    few = len(puzzle.labels) <= 8
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "design.puz")
        keypiece.save(puzzle, path)
        verdict = referee().judge_puzzle(path, keypiece.solve(path).to_json(), find_level=few)
        ways = []
        if guarded and few:
            judge = shared_module("judges/turn_shortcuts.py")
            report = judge.check(judge.read(path), 0.014, 600)
            ways = [report["fixed"], report["drifting"]]
    mean = sum(puzzle.sizes) // len(puzzle.sizes)
    balanced = all(abs(size - mean) <= mean / 4 for size in puzzle.sizes)
    grouped = all(any(group >= set(it) for group in puzzle.groups) for it in verdict["stuck"])
    sound = grouped and verdict["connected"] and (not few or verdict["level"] == level)
    if not sound or (plain and not (balanced and verdict["single_key"])):
        sys.exit(f"the judge refuses a design of level {level}: {verdict}")
    if any(way["level"] or not way["searched"] for way in ways):
        sys.exit(f"the judge of turns refuses a design of level {level}: {ways}")


def until(stop_at, source, **options):
    """The search for the highest level, stopped once it has this one."""
    stop = threading.Event()

    def watch(progress):
        if stop_at and progress.level >= stop_at:
            stop.set()

    return keypiece.design(source, **{"jobs": 2, **options}, progress=watch, stop=stop)


def command(*words):
    """What a whole `keypiece` process prints with --json."""
    words = [sys.executable, "-m", "keypiece", *map(str, words), "--json"]
    return json.loads(subprocess.run(words, capture_output=True, check=False).stdout)

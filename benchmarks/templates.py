"""Designs within templates: `python -m benchmarks.templates [ROW ...]`.

Each row searches for the highest level with two jobs and seeds 1 to 3, and stops once it has the
row's level, or asks for exactly that.
The judges confirm each puzzle, as in `benchmarks.design`.
"""

import sys
from statistics import median

import keypiece
from benchmarks.common import DATA, confirm, table, until

CUBE = DATA / "puzzles/cube-5x5x5-e1-k4-l4.puz"
SPOT = {"pieces": 4, "resolution": 24, "holes": "any", "level": 15}
ROWS = {  # the level to stop at, the seconds allowed, the source and the options
    "burr": (12, 10, "burr:6", {}),
    "unique": (10, 30, "burr:6x8", {"unique": True}),
    "keep": (8, 15, CUBE, {"keep": [2]}),
    "outside": (5, 15, CUBE, {"keep_outside": True}),
    "spot": (15, 60, DATA / "meshes/spot.obj", SPOT),
    "eighteen": (80, 600, "burr:18", {"turns": "ignore"}),
    "frame": (15, 60, DATA / "burrtools/PelikanBurr.xmpuzzle", {"keep": [1], "level": 15}),
    "trap": (15, 60, DATA / "burrtools/lohe.key-trap.xmpuzzle", {"keep": [1], "level": 15}),
}


def main():
    table("shapes/cube-records.tsv")
    print("| Row | Seeds 1 to 3 | Median |\n|---|---|--:|")
    for name in sys.argv[1:] or ROWS:
        level, seconds, source, options = ROWS[name]
        stop_at = None if "level" in options else level
        runs = [until(stop_at, source, time=seconds, seed=seed, **options) for seed in (1, 2, 3)]
        for result in runs:
            voxels = keypiece.Puzzle(result.puzzle.grid, groups=result.puzzle.groups)
            guarded = "turns" not in options and not result.puzzle.skin  # the judge knows no skin
            confirm(voxels, result.level, plain=False, guarded=guarded)
        each = ", ".join(f"{it.level} in {it.seconds:.1f} s" for it in runs)
        print(f"| {name} | {each} | {median(it.level for it in runs)} |", flush=True)


if __name__ == "__main__":
    main()

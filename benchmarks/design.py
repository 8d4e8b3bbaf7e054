"""The design search: `python -m benchmarks.design {published,records,guard,long,...}`.

All use two jobs and default options, the turn guard included. The brute-force judge confirms every
puzzle, and the judge of turns looks for a shortcut in each that was guarded.

published  Each shape and level of the paper's tables, seeds 1 to 3, with 60 s allowed. The time is
           that of the whole process, from Python's start to the written file.
records    The highest level on each cube in 60 s, seeds 1 to 3. With --to-target, a run stops
           once it has nine tenths of the table's target, which can only lower its level.
guard      The guard beside --turns ignore: the time to a level, and candidates a second.
long       One long run on the 6×6×6 cube or a burr, with its resident memory. The puzzle is saved.
scaling    Candidates a second with one job and with two.
methods    The default method beside the paper's, at level 8 with 4 pieces on the 5×5×5 cube, both
           without the guard.
"""

import argparse
import resource
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

import keypiece
from benchmarks.common import DATA, command, confirm, table, until


def designed(shape, **options):
    """The result and the seconds that the whole call took."""
    start = time.perf_counter()
    result = keypiece.design(DATA / "shapes" / shape, **{"jobs": 2, **options})
    seconds = time.perf_counter() - start
    confirm(result.puzzle, result.level, guarded=options.get("turns") != "ignore")
    return result, seconds


def whole_process(row, seed):
    """Whether the row's level was reached, and in how many seconds."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "out.puz")
        words = ["--pieces", row["pieces"], "--level", row["level"], "--seed", seed, "--jobs", 2]
        start = time.perf_counter()
        summary = command("design", DATA / "shapes" / row["file"], *words, "-o", path)
        seconds = time.perf_counter() - start
        confirm(keypiece.load(path), summary["level"])
    return summary["reached"], seconds


def published(_):
    print("| Shape | Pieces | Level | Published | Median | Slowest | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios, missed = [], 0
    for row in table("shapes/published-times.tsv"):
        runs = [whole_process(row, seed) for seed in (1, 2, 3)]
        missed += sum(not reached for reached, _ in runs)
        times, minutes = [seconds for _, seconds in runs], float(row["published_minutes"])
        ratios.append(minutes * 60 / median(times))
        print(
            f"| {Path(row['file']).stem} | {row['pieces']} | {row['level']} | {minutes:g} min | "
            f"{median(times):.2f} s | {max(times):.2f} s | {ratios[-1]:,.0f}× |",
            flush=True,
        )
    print(f"\nGeometric mean {geometric_mean(ratios):,.0f}×; {missed} runs missed their level.")


def records(args):
    print("| Cube | Pieces | Gontier, 12 h | Chen et al., 12 h | Seeds 1 to 3 | Median |")
    print("|---|--:|--:|--:|---|--:|")
    for row in table("shapes/cube-records.tsv"):
        level = int(row["target_60s"]) * 9 // 10 if args.to_target else None
        options = {"source": DATA / "shapes" / row["file"], "pieces": int(row["pieces"])}
        runs = [until(level, **options, seed=seed) for seed in (1, 2, 3)]
        for result in runs:
            confirm(result.puzzle, result.level)
        each = ", ".join(f"{it.level} in {it.seconds:.1f} s" for it in runs)
        print(
            f"| {row['file'].split('-')[1].replace('x', '×')} | {row['pieces']} | "
            f"{row['gontier_12h']} | {row['chen_12h']} | {each} | "
            f"{median(it.level for it in runs)} |",
            flush=True,
        )


def guard(_):
    table("shapes/cube-records.tsv")
    print("| Cube | Pieces | Level | Ignoring turns | Guarded | Ratio | Candidates a second |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for side, pieces, level in ((5, 4, 16), (6, 5, 27), (6, 6, 35)):
        times, rates = [], []
        for turns in ("ignore", "guard"):
            options = {"pieces": pieces, "level": level, "turns": turns}
            shape = f"cube-{side}x{side}x{side}-e1.vol"
            runs = [designed(shape, **options, seed=seed)[0] for seed in range(1, 6)]
            times.append(median(it.seconds for it in runs))
            rates.append(sum(it.candidates for it in runs) / sum(it.seconds for it in runs))
        print(
            f"| {side}×{side}×{side} | {pieces} | {level} | {times[0]:.2f} s | {times[1]:.2f} s | "
            f"{times[1] / times[0]:.1f} | {rates[1] / rates[0]:.2f} |"
        )


def scaling(_):
    table("shapes/cube-records.tsv")
    print("| Run | One job | Two jobs | Ratio |\n|---|--:|--:|--:|")
    rates = {1: [], 2: []}
    for seed in (1, 2, 3):
        for jobs, found in rates.items():
            result, _ = designed("cube-5x5x5-e1.vol", pieces=4, time=3, seed=seed, jobs=jobs)
            found.append(result.candidates / result.seconds)
    one, two = map(median, rates.values())
    print(f"| Candidates a second, 5×5×5, 4 pieces | {one:,.0f} | {two:,.0f} | {two / one:.2f} |")


def methods(_):
    table("shapes/cube-records.tsv")
    print("| Method | Median of seeds 1 to 3 | Reached |\n|---|--:|--:|")
    medians = []
    for method in ("paper", "anneal"):
        options = {"pieces": 4, "level": 8, "time": 300, "method": method, "turns": "ignore"}
        runs = [designed("cube-5x5x5-e1.vol", seed=seed, **options) for seed in (1, 2, 3)]
        medians.append(median(seconds for _, seconds in runs))
        print(f"| `{method}` | {medians[-1]:.2f} s | {sum(it.reached for it, _ in runs)} of 3 |")
    print(f"\nThe default is {medians[0] / medians[1]:.0f} times as fast.")


def long(args):
    samples = {}

    def watch(progress):
        minute = int(progress.seconds // 60)
        if minute not in samples:
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            samples[minute] = pages * resource.getpagesize() / 2**20
            print(f"| {minute} | {samples[minute]:.1f} MB | {progress.level} |", flush=True)

    print("| Minute | Resident | Level |\n|--:|--:|--:|")
    options = {name: getattr(args, name) for name in ("time", "seed", "jobs", "turns")}
    pieces = None if args.burr else args.pieces
    source = f"burr:{args.pieces}" if args.burr else "cube:6"
    result = keypiece.design(source, pieces=pieces, **options, progress=watch)
    keypiece.save(result.puzzle, args.output)
    confirm(result.puzzle, result.level, plain=not args.burr, guarded=args.turns == "guard")
    print(
        f"\nLevel {result.level}; memory ends at {samples[max(samples)] / samples.get(1, 1):.3f}×."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {it.__name__: it for it in (published, records, guard, long, scaling, methods)}
    parser.add_argument("part", choices=parts)
    parser.add_argument("--to-target", action="store_true", help="for records")
    parser.add_argument("--pieces", type=int, default=7, help="for long")
    parser.add_argument("--burr", action="store_true", help="for long")
    parser.add_argument("--turns", choices=["guard", "ignore"], default="guard", help="for long")
    parser.add_argument("--time", type=float, default=1800, help="for long")
    parser.add_argument("--seed", type=int, default=1, help="for long")
    parser.add_argument("--jobs", type=int, default=2, help="for long")
    parser.add_argument("--output", default="long-run.puz", help="for long")
    args = parser.parse_args()
    parts[args.part](args)


if __name__ == "__main__":
    main()

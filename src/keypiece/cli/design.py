"""`keypiece design`."""

import argparse
from pathlib import Path
from typing import Any

from keypiece.api.design import DEFAULT_SECONDS, design
from keypiece.api.design_result import Progress
from keypiece.api.design_source import DEFAULT_RESOLUTION, is_mesh_file
from keypiece.api.design_task import DEFAULT_BALANCE
from keypiece.api.files import check_output, load, save
from keypiece.cli.console import Exit, add_json, add_selection, note, say, say_json, status_line
from keypiece.cli.interrupt import stop_on_interrupt
from keypiece.designer.rounds import METHODS
from keypiece.designer.turn_rules import TURNS
from keypiece.model import limits
from keypiece.model.errors import InfeasibleError, UndecidedError
from keypiece.model.text import counted, listed
from keypiece.model.voxels import Cell
from keypiece.solids.upright import UPS

EXAMPLES = {
    "cube:5 --pieces 4 --level 16 -o cube.puz": "a cube that takes 16 moves to open",
    "burr:6 --time 5 -o burr.puz": "the hardest six-piece burr found in 5 seconds",
}
_BAR = 20  # characters


def _cell(text: str) -> Cell:
    try:
        x, y, z = map(int, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a voxel like 2,2,2, not {text!r}") from None
    return x, y, z


def _holes(text: str) -> int | str:
    try:
        return "any" if text.lower() == "any" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number or `any`, not {text!r}") from None


def _labels(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"write labels like 1,2, not {text!r}") from None


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "shape",
        metavar="SHAPE",
        help="a shape, mesh or puzzle file; cube:5, box:4x5x6, sphere:7, burr:6, burr:18x10",
    )
    add("-o", "--output", metavar="PUZZLE", help="the file to write (default: a new puzzle.puz)")
    add("--pieces", type=int, metavar="K", help=f"2 to {limits.DESIGN_PIECES}")
    add("--level", type=int, metavar="L", help="exactly this level (default: the highest found)")
    add(
        "--time",
        type=float,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help="to search for; the fit of a mesh comes on top (default %(default)g)",
    )
    add("--seed", type=int, metavar="N", help="repeat an earlier run")
    add("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add("--balance", type=float, help=f"allowed spread of piece sizes (default {DEFAULT_BALANCE})")
    holes = parser.add_mutually_exclusive_group().add_argument
    holes(
        "--holes",
        type=_holes,
        metavar="E",
        help="make this many hole voxels near the centre; with `any` the search chooses",
    )
    holes(
        "--hole", type=_cell, action="append", dest="holes", metavar="X,Y,Z", help="make this one"
    )
    add(
        "--resolution",
        type=int,
        metavar="N",
        help=f"a mesh's length in voxels (default {DEFAULT_RESOLUTION}, or more for a thin one)",
    )
    add("--up", choices=UPS, help="the axis that is up in a mesh (default: y for glTF, else z)")
    add("--no-deform", action="store_true", help="never bend a mesh to fit its voxels")
    add("--method", choices=list(METHODS), default="anneal", help="default %(default)s")
    add("--count", type=int, default=1, metavar="N", help="write N different puzzles")
    add("--unique", action="store_true", help="accept only puzzles with one solution")
    add("--turns", choices=TURNS, default="guard",
        help="guard: allow no shortcut by turning; ignore: count slides alone; need: make a turn "
        "necessary (default %(default)s)")  # fmt: skip
    add("--max-tilt", type=float, metavar="DEGREES", help="let no group turn further than this")
    add("--keep", type=_labels, action="extend", default=[], metavar="LABEL,...",
        help="leave these pieces of a puzzle as they are")  # fmt: skip
    add("--keep-outside", action="store_true", help="leave every visible cell with its piece")
    add("--keep-boxes", action="store_true", help="hold each piece in its own bounding box")
    add("--single-key", action="store_true", help="in a template too, allow one first move only")
    add_selection(parser)
    add("--checkpoint", metavar="FILE", help="keep the run here (default: PUZZLE.checkpoint)")
    add("--resume", action="store_true", help="go on from the checkpoint")
    add("--scheduler", metavar="ADDRESS", help="search on this Dask scheduler")
    add_json(parser)


def run(args: argparse.Namespace) -> Exit:
    output = Path(args.output) if args.output else _new_name(args.shape, args.count)
    check_output(output, pieces=True)
    checkpoint = Path(args.checkpoint or f"{output}.checkpoint")
    if checkpoint.is_file() and not args.resume:
        note(f"starting afresh; --resume would have gone on from {checkpoint}")
    chosen = {"problem": args.problem, "solution": args.solution}
    source = (
        load(args.shape, **chosen) if any(it is not None for it in chosen.values()) else args.shape
    )
    with stop_on_interrupt() as stop:
        try:
            with status_line() as show:
                result = design(
                    source,
                    pieces=args.pieces,
                    level=args.level,
                    time=args.time,
                    seed=args.seed,
                    jobs=args.jobs,
                    balance=args.balance,
                    holes=args.holes,
                    resolution=args.resolution,
                    deform=not args.no_deform,
                    up=args.up,
                    method=args.method,
                    count=args.count,
                    unique=args.unique,
                    turns=args.turns,
                    max_tilt=args.max_tilt,
                    keep=args.keep,
                    keep_outside=args.keep_outside,
                    keep_boxes=args.keep_boxes,
                    single_key=args.single_key,
                    checkpoint=checkpoint,
                    resume=args.resume,
                    scheduler=args.scheduler,
                    progress=lambda progress: show(_status(progress)),
                    stop=stop,
                )
        except (InfeasibleError, UndecidedError):
            if not stop.is_set():
                raise
            note("interrupted before any puzzle was found")
            return Exit.INTERRUPTED
        paths = _numbered(output, args.count)[: len(result.puzzles)]
        for puzzle, path in zip(result.puzzles, paths, strict=True):
            save(puzzle, path)
    summary = result.to_json()
    for entry, path in zip(summary["puzzles"], paths, strict=True):
        entry["file"] = str(path)
    if args.json:
        say_json(summary)
    else:
        say(_text(summary))
    if stop.is_set() or not result.reached:
        reason = "interrupted" if stop.is_set() else "the time ran out short of the request"
        note(f"{reason}; the best so far is saved, and --resume goes on from {checkpoint}")
        return Exit.INTERRUPTED if stop.is_set() else Exit.NO
    if not args.checkpoint:
        checkpoint.unlink(missing_ok=True)
    return Exit.DONE


def _numbered(output: Path, count: int) -> list[Path]:
    numbers = range(1, min(count, limits.DESIGN_COUNT) + 1)
    return [output.with_stem(f"{output.stem}-{n}") for n in numbers] if count > 1 else [output]


def _new_name(shape: str, count: int) -> Path:
    """A name in this folder that overwrites nothing."""
    suffix = ".keypiece" if is_mesh_file(shape) else ".puz"
    output, number = Path(f"puzzle{suffix}"), 1
    while any(path.exists() for path in _numbered(output, count)):
        number += 1
        output = Path(f"puzzle{number}{suffix}")
    return output


def _status(progress: Progress) -> str:
    if progress.fit is not None:
        return f"fitting the mesh [{'#' * int(progress.fit * _BAR):-<{_BAR}}] {progress.fit:.0%}"
    best = f"level {progress.level}" if progress.level else "no puzzle yet"
    return f"{best}, {progress.candidates:,} candidates, {progress.seconds:.0f} s"


def _levels(entry: dict[str, Any]) -> str:
    level, with_turns = entry["level"], entry.get("level_with_turns")
    if with_turns is None:
        return f"level {level}"
    if level is None:
        return f"level {with_turns} with turns, and no way out without"
    verdict = "no shortcut found" if with_turns == level else f"{with_turns} with turns"
    return f"level {level} ({verdict}; tilt {entry['tilt']}°)"


def _text(summary: dict[str, Any]) -> str:
    lines = []
    if "problematic_ratio" in summary:
        lines.append(
            f"Fitted the mesh at resolution {summary['resolution']} with {summary['up']} up, "
            f"in {summary['fit_seconds']:.1f} s."
        )
        lines.append(
            f"Problematic voxels: {summary['problematic_ratio_before']:.1%} before fitting and "
            f"{summary['problematic_ratio']:.1%} after."
        )
        lines.append(
            f"The surface is bent by at most {summary['bend_mm']:.1f} mm at 10 mm voxels."
            if summary["deformation"]
            else "The surface is not bent."
        )
    for entry in summary["puzzles"]:
        graph = entry["graph"]
        lines.append(
            f"Wrote {entry['file']}: {_levels(entry)}, "
            f"{counted(entry['total_moves'], 'move')} in all, a graph of "
            f"{'' if graph['complete'] else 'over '}{counted(graph['nodes'], 'node')}, "
            f"pieces of {listed(entry['sizes'])} voxels."
        )
    lines.append(
        f"Judged {counted(summary['candidates'], 'candidate')} in {summary['seconds']:.1f} s "
        f"with seed {summary['seed']}."
    )
    return "\n".join(lines)

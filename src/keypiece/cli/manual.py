"""`keypiece manual`: building instructions for a model or a puzzle."""

import argparse
import os
from pathlib import Path

from keypiece.api.file_kinds import LDRAW_SUFFIXES, MODEL_SUFFIXES
from keypiece.api.manual import (
    LDRAW_OUTPUT_SUFFIXES,
    STEP_MODES,
    check_manual_output,
    manual,
    save_manual,
)
from keypiece.cli.console import Exit, add_json, add_selection, note, say, say_json, status_line
from keypiece.decomposition.hierarchy import decompose
from keypiece.instructions.authored import has_steps
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.paper import DEFAULT_PAPER, PAPERS
from keypiece.present import manual_text

EXAMPLES = {
    "house.ldr -o house.pdf": "plan the steps, and draw a booklet",
    "house.ldr --steps check": "can the file's own steps be built?",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="LDraw (.ldr .mpd .io), a graph (.json .csv) or a puzzle")
    add("-o", "--output", metavar="OUT", action="append", default=[],
        help="a booklet (.pdf), a page (.html), stepped LDraw (.mpd), a BrickLink wanted list"
        " (.xml), a Rebrickable list (.csv) or a graph's tree (.dot); may be repeated")  # fmt: skip
    add("--title", metavar="TEXT", help="in place of the model's name")
    add("--page", type=str.lower, choices=PAPERS, default=DEFAULT_PAPER,
        help="the booklet's paper (default %(default)s)")  # fmt: skip
    add("--library", metavar="DIR", help="the LDraw parts library, a folder or complete.zip")
    add("--shadow", metavar="DIR", help="the LDCad shadow library, a folder or a zip")
    add("--steps", choices=STEP_MODES, default="plan",
        help="plan a new order, keep an LDraw file's own steps, or check that they can be built"
        " (default %(default)s)")  # fmt: skip
    add("--parts-per-step", type=int, metavar="N",
        help="the most parts in one step (by default, like work takes larger steps)")  # fmt: skip
    add("--linear", action="store_true", help="avoid sub-assemblies, and name those that remain")
    add("--max-states", type=int, default=limits.DEFAULT_MAX_STATES, metavar="N",
        help="of one search through a puzzle (default %(default)s)")  # fmt: skip
    add("--gap", type=float, metavar="VOXELS",
        help=f"between a puzzle's pieces, for turns (default {limits.DEFAULT_GAP})")  # fmt: skip
    add_selection(parser)
    add_json(parser)


def _check_output(output: str, model: str) -> None:
    check_manual_output(output)
    given, wanted = (Path(path).suffix.lower() for path in (model, output))
    if wanted in LDRAW_OUTPUT_SUFFIXES and given not in LDRAW_SUFFIXES:
        raise InputError(f"{output}: only an LDraw model can be written so; choose .pdf or .html")
    if wanted == ".dot" and given not in MODEL_SUFFIXES:
        raise InputError(f"{output}: a puzzle has no such tree; use `keypiece solve --graph`")
    if os.path.realpath(output) == os.path.realpath(model):
        raise InputError(f"{output}: this is the model itself; choose another name")


def run(args: argparse.Namespace) -> Exit:
    for output in args.output:
        _check_output(output, args.model)
    with status_line() as show:
        show("planning the steps")
        result = manual(
            args.model,
            library=args.library,
            shadow=args.shadow,
            parts_per_step=args.parts_per_step,
            linear=args.linear,
            problem=args.problem,
            solution=args.solution,
            max_states=args.max_states,
            gap=args.gap,
            steps=args.steps,
        )
        for output in args.output:
            show(f"writing {output}")
            save_manual(
                result,
                output,
                title=args.title,
                page=args.page,
                progress=lambda n, of: show(f"drawing step {n} of {of}"),
            )
    if args.json:
        say_json(result.to_json())
    else:
        lines = [manual_text.summary(result), *(f"Wrote {output}" for output in args.output)]
        suffix = Path(args.model).suffix.lower()
        if not args.output and suffix in MODEL_SUFFIXES and suffix not in LDRAW_SUFFIXES:
            lines += ["", *manual_text.tree_lines(decompose(result.assembly))]
        if result.problems is not None:
            lines += manual_text.problem_lines(result)
        elif not args.output:
            lines += ["", *manual_text.step_lines(result)]
        say("\n".join(lines))
    for line in manual_text.stuck_lines(result):
        note(line)
    if args.steps == "plan" and has_steps(result.assembly):
        note("The file has steps of its own; --steps keep follows them")
    elif args.steps != "plan" and not has_steps(result.assembly):
        note("The file has no steps of its own, so only its submodels were followed")
    return Exit.NO if result.stuck or result.problems else Exit.DONE

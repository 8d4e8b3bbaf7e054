"""`keypiece view`."""

import argparse

from keypiece.api.view import view
from keypiece.cli.console import Exit, add_selection, say
from keypiece.model.limits import DEFAULT_GAP

EXAMPLES = {
    "cube.puz": "play a puzzle in the browser",
    "house.ldr -o house.html": "a model's instructions as one page to share",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a puzzle, an LDraw model or a graph")
    parser.add_argument(
        "-o", "--output", metavar="OUT.html", help="write the page here and do not open it"
    )
    parser.add_argument(
        "--gap",
        type=float,
        metavar="VOXELS",
        help=f"between printed pieces, as room for a turn (default {DEFAULT_GAP})",
    )
    add_selection(parser)
    parser.add_argument("--library", metavar="DIR", help="the LDraw parts library")
    parser.add_argument("--shadow", metavar="DIR", help="the LDCad shadow library")


def run(args: argparse.Namespace) -> Exit:
    path = view(
        args.file,
        args.output,
        problem=args.problem,
        solution=args.solution,
        library=args.library,
        shadow=args.shadow,
        gap=args.gap,
    )
    say(f"Wrote {path}")
    return Exit.DONE

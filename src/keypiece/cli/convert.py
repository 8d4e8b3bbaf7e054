"""`keypiece convert`."""

import argparse

from keypiece.api.files import convert
from keypiece.cli.console import Exit, add_selection, say

EXAMPLES = {
    "cube.puz cube.xmpuzzle": "for BurrTools",
    "cube.puz cube.txt": "as layers of text, to edit",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help="a puzzle or shape file")
    parser.add_argument(
        "target", metavar="OUT", help="ending in .puz, .vol, .keypiece, .xmpuzzle, .vox, .npy, .txt"
    )
    add_selection(parser)


def run(args: argparse.Namespace) -> Exit:
    convert(args.source, args.target, problem=args.problem, solution=args.solution)
    say(f"Wrote {args.target}")
    return Exit.DONE

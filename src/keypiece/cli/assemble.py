"""`keypiece assemble`."""

import argparse

from keypiece.api.assemble import assemble
from keypiece.cli.console import (
    Exit,
    add_json,
    add_max_states,
    add_turns,
    as_flag,
    say,
    say_json,
    status_line,
)
from keypiece.cli.interrupt import stop_on_interrupt
from keypiece.present.assemblies_text import assemblies_text, tally_text

EXAMPLES = {
    "cube.puz": "is the solution unique?",
    "cube.puz -o solutions.xmpuzzle": "save every solution for BurrTools",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("puzzle", metavar="PUZZLE", help="an .xmpuzzle, .puz, .keypiece, ... file")
    parser.add_argument("--problem", type=int, metavar="N", help="of an .xmpuzzle, from 1")
    parser.add_argument("-o", "--output", metavar="OUT.xmpuzzle", help="save the solutions")
    parser.add_argument("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add_turns(parser, "also count the assemblies that come apart only with turns")
    add_max_states(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> Exit:
    with stop_on_interrupt() as stop, status_line() as show:
        found = assemble(
            args.puzzle,
            problem=args.problem,
            output=args.output,
            jobs=args.jobs,
            max_states=args.max_states,
            progress=lambda tally: show(tally_text(tally)),
            stop=stop,
            turns=args.turns,
            gap=args.gap,
        )
    if args.json:
        say_json(found.to_json())
    else:
        say(assemblies_text(found, as_flag) + (f"\nSaved to {args.output}" if args.output else ""))
    if stop.is_set():
        return Exit.INTERRUPTED
    if not found.decided:
        return Exit.UNDECIDED
    return Exit.DONE if found.solutions or found.with_turns else Exit.NO

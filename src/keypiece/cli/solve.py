"""`keypiece solve`."""

import argparse

from keypiece.api.files import load_puzzle
from keypiece.api.gap import checked_gap
from keypiece.api.solve import kernel_graph, solve
from keypiece.cli.console import (
    Exit,
    add_json,
    add_max_states,
    add_selection,
    add_turns,
    as_flag,
    note,
    say,
    say_json,
)
from keypiece.files.writing import check_writable, write_atomic
from keypiece.model.text import counted
from keypiece.present.solution_text import solution_text

EXAMPLES = {
    "cube.puz": "the level and every move",
    "cube.puz --turns": "can a piece be twisted out sooner?",
}
_EXITS = {"disassembles": Exit.DONE, "deadlocked": Exit.NO, "undecided": Exit.UNDECIDED}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("puzzle", metavar="PUZZLE", help="a .puz, .keypiece, .xmpuzzle, ... file")
    add_turns(parser, "search turns too, and report any shortcut")
    add_json(parser)
    parser.add_argument("--graph", metavar="OUT.dot", help="write the kernel disassembly graph")
    add_selection(parser)
    add_max_states(parser)


def run(args: argparse.Namespace) -> Exit:
    if args.graph:
        check_writable(args.graph)
    gap = checked_gap(args.turns, args.gap)
    puzzle = load_puzzle(args.puzzle, problem=args.problem, solution=args.solution, gap=gap)
    solution = solve(puzzle, max_states=args.max_states, turns=args.turns, gap=args.gap)
    result, text, code = (
        solution.to_json(),
        solution_text(solution, as_flag),
        _EXITS[solution.status],
    )
    if solution.turns and not solution.turns.complete:
        code = code or Exit.UNDECIDED
    if args.graph:
        from keypiece.formats import kernel_dot

        graph = kernel_graph(puzzle, max_states=args.max_states)
        write_atomic(args.graph, kernel_dot.write(graph))
        counts = result["graph"] = graph.to_json()
        sizes = ", ".join(counted(counts[f"{noun}s"], noun) for noun in ("node", "edge", "target"))
        text += f"\nKernel graph: {sizes}; written to {args.graph}"
        if not graph.complete:
            note(f"{args.graph} stops at the search limit; raise --max-states for the whole graph")
            code = code or Exit.UNDECIDED
    if args.json:
        say_json(result)
    else:
        say(text)
    return code

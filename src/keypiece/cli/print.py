"""`keypiece print`."""

import argparse
import re

from keypiece.api.printing import FORMATS, print_fit_test, print_pieces
from keypiece.api.printout import PrintedPart, PrintedPiece, Printout
from keypiece.cli.console import Exit, add_json, add_selection, say, say_json, status_line
from keypiece.model.errors import InputError
from keypiece.solids import defaults

EXAMPLES = {
    "cube.puz --joints -o pieces": "parts that need no support",
    "--fit-test -o test": "find your printer's clearances first",
}
_FIT_TEST_HELP = """\
Wrote {file}. Print it with the settings that you will use for the puzzle.
Slide the key's plain end into the slots: the tightest that it enters freely gives --clearance.
Press its peg into the sockets, loosest first: the first that grips gives --joint-clearance."""


def _bed(text: str) -> tuple[float, float]:
    try:
        width, depth = map(float, re.split("[xX×]", text))
    except ValueError:
        raise argparse.ArgumentTypeError("give the width and depth, such as 250x210") from None
    return width, depth


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "puzzle", nargs="?", metavar="PUZZLE", help="a puzzle, or loose pieces, in any format"
    )
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to fill")
    parser.add_argument(
        "--format", type=str.lower, choices=FORMATS, default="3mf", help="default: %(default)s"
    )
    for flag, default, meaning in [
        ("--voxel-size", defaults.VOXEL_SIZE, "the side of a voxel"),
        ("--clearance", defaults.CLEARANCE, "the whole gap between two pieces"),
        ("--bevel", defaults.BEVEL, "how far outer edges are cut back"),
        ("--joint-clearance", defaults.JOINT_CLEARANCE, "how much wider a socket is than its peg"),
    ]:
        parser.add_argument(
            flag,
            type=float,
            default=default,
            metavar="MM",
            help=f"{meaning} (default: {default:g})",
        )
    parser.add_argument(
        "--bed",
        type=_bed,
        default=defaults.BED,
        metavar="WxD",
        help="the printer's bed in mm (default: {:g}x{:g})".format(*defaults.BED),
    )
    for flag, meaning in [
        ("--assembled", "leave the pieces put together"),
        ("--joints", "cut the pieces into parts that need no support, with pegs and sockets"),
        ("--labels", "engrave each piece's number on a hidden face"),
        ("--fit-test", "in place of a puzzle, write a small print to find your clearances"),
    ]:
        parser.add_argument(flag, action="store_true", help=meaning)
    add_selection(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> Exit:
    names = ("format", "voxel_size", "clearance", "bevel", "bed", "joint_clearance")
    sizes = {name: getattr(args, name) for name in names}
    if args.fit_test:
        if args.puzzle is not None:
            raise InputError("--fit-test prints no puzzle; leave out one or the other")
        printout = print_fit_test(args.output, **sizes)
        report = _FIT_TEST_HELP.format(file=printout.files[0])
    elif args.puzzle is None:
        raise InputError("give the PUZZLE to print, or --fit-test")
    else:
        with status_line() as show:
            printout = print_pieces(
                args.puzzle,
                args.output,
                **sizes,
                assembled=args.assembled,
                problem=args.problem,
                solution=args.solution,
                joints=args.joints,
                labels=args.labels,
                progress=lambda done, total: show(f"{done} of {total} pieces are ready"),
            )
        report = _table(printout)
    if args.json:
        say_json(printout.to_json())
    else:
        say(report)
    return Exit.DONE


def _row(name: str, it: PrintedPiece | PrintedPart, neck: str) -> str:
    return (
        f"{name:>5}  {it.down:>4}  {it.overhang:>7,.0f} mm²  {neck:>13}"
        f"  {it.volume / 1000:>5.1f} cm³  {it.file}"
    )


def _table(printout: Printout) -> str:
    lines = ["Piece  Down     Overhang  Thinnest neck     Volume  File"]
    for piece in printout.pieces:
        neck = f"{piece.neck:.1f} mm"
        lines += [] if piece.parts else [_row(str(piece.label), piece, neck)]
        for part in piece.parts:
            lines.append(_row(f"{piece.label}{part.name}", part, "(dowel)" if part.dowel else neck))
            neck = ""
    if printout.sheet:
        lines.append(f"{printout.sheet} shows how the parts go together.")
    elif any(round(piece.overhang) for piece in printout.pieces):
        lines.append("Overhang needs support. Add --joints to cut the pieces into parts instead.")
    return "\n".join(lines)

"""`keypiece library`: downloads the LDraw parts library and the LDCad shadow library."""

import argparse

from keypiece.api.library import PARTS_URL, SHADOW_URL, download_libraries
from keypiece.cli.console import Exit, say, status_line

EXAMPLES = {
    "": "into the folder where `manual` looks for them",
    "-o ldraw": "into a folder of your own",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="DIR", help="by default, a folder where `manual` finds them")
    add("--parts-url", default=PARTS_URL, metavar="URL", help="default %(default)s")
    add("--shadow-url", default=SHADOW_URL, metavar="URL", help="default %(default)s")


def run(args: argparse.Namespace) -> Exit:
    with status_line() as show:
        parts, shadow = download_libraries(
            args.output,
            parts_url=args.parts_url,
            shadow_url=args.shadow_url,
            progress=lambda name, size: show(f"{name}: {size >> 20} MiB"),
        )
    say(f"Saved the LDraw.org parts library (CC BY) as {parts}")
    say(f"Saved Roland Melkert's LDCad shadow library (CC BY-SA 4.0) as {shadow}")
    if args.output:
        say("Give them to `keypiece manual` as --library and --shadow")
    return Exit.DONE

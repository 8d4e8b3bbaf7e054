"""`keypiece studio`."""

import argparse
import sys
import threading
import webbrowser

from keypiece.cli.console import Exit, note, say

EXAMPLES = {
    "": "open it in the browser",
    "--port 8000 --no-browser": "only print its address",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=0, metavar="N", help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--library", metavar="DIR", help="the LDraw parts library")
    parser.add_argument("--shadow", metavar="DIR", help="the LDCad shadow library")


def run(args: argparse.Namespace) -> Exit:
    from keypiece.studio.server import serve

    def ready(address: str) -> None:
        say(f"The studio is at {address}")
        sys.stdout.flush()
        note("Press Ctrl-C to end it.")
        if not args.no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    asks = (lambda text: note("warning: ", text)) if sys.stderr.isatty() else None
    serve(args.port, ready, args.library, args.shadow, asks)
    return Exit.DONE

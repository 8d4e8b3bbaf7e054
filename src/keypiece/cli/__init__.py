"""The `keypiece` command: picks a subcommand and turns its errors into exit codes.

Each subcommand is a module here with `EXAMPLES`, `configure(parser)` and `run(args) -> Exit`. Only
the one that is asked for gets imported, so that quick commands start quickly.
"""

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import NoReturn

from keypiece.cli.console import Exit, note
from keypiece.model.errors import InfeasibleError, KeypieceError, KeypieceWarning, UndecidedError

_COMMANDS = {
    "solve": "Find a puzzle's exact level and take it apart.",
    "design": "Cut a shape or a mesh into an interlocking puzzle.",
    "manual": "Turn a model or a puzzle into building instructions.",
    "print": "Write a puzzle's pieces as files for a 3D printer.",
    "assemble": "Find every way that the loose pieces go together.",
    "convert": "Write a puzzle or shape in another format.",
    "view": "Show a puzzle or a model's instructions in the browser.",
    "studio": "Design, play and download puzzles on a local page.",
    "library": "Download the LDraw parts and shadow libraries.",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        note(f"{self.prog}: {message}; see `{self.prog} --help`")
        sys.exit(Exit.BAD_INPUT)


def _overview() -> _Parser:
    from importlib.metadata import version

    parser = _Parser(prog="keypiece", description="Work out how things come apart and go together.")
    parser.add_argument("--version", action="version", version=version("keypiece"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _examples(command: str, examples: Mapping[str, str]) -> str:
    lines = (
        f"  # {what}\n  keypiece {command} {words}".rstrip() for words, what in examples.items()
    )
    return "examples:\n" + "\n".join(lines)


def _dispatch(words: Sequence[str]) -> Exit:
    if not words or words[0] not in _COMMANDS:
        parser = _overview()
        parser.parse_args(words)
        parser.print_help()
        return Exit.DONE
    command = importlib.import_module(f"keypiece.cli.{words[0]}")
    parser = _Parser(
        prog=f"keypiece {words[0]}",
        description=_COMMANDS[words[0]],
        epilog=_examples(words[0], command.EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    code: Exit = command.run(parser.parse_args(words[1:]))
    sys.stdout.flush()
    return code


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", KeypieceWarning)
        warnings.showwarning = lambda warning, *_, **__: note("warning: ", warning)
        try:
            return _dispatch(sys.argv[1:] if argv is None else argv)
        except InfeasibleError as error:
            note(error)
            return Exit.NO
        except UndecidedError as error:
            note("undecided: ", error)
            return Exit.UNDECIDED
        except KeypieceError as error:
            note("error: ", error)
            return Exit.BAD_INPUT
        except MemoryError:
            note("undecided: this machine ran out of memory; try a smaller input")
            return Exit.UNDECIDED
        except KeyboardInterrupt:
            note("interrupted")
            return Exit.INTERRUPTED
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # drop unwritten output
            if isinstance(error, BrokenPipeError):
                return Exit.DONE
            note("error: ", error)
            return Exit.BAD_INPUT

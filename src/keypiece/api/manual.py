"""Building instructions for a brick model, a connection graph or a puzzle."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Literal
from weakref import WeakSet

from keypiece.api.file_kinds import (
    GRAPH_FORMATS,
    LDRAW_SUFFIXES,
    MODEL_SUFFIXES,
    check_not_built_in,
    unsuitable,
)
from keypiece.api.files import PUZZLE_SUFFIXES, load_puzzle
from keypiece.bricks.kinds import CONNECTION_KINDS
from keypiece.files.reading import StrPath, naming, read_bytes
from keypiece.files.writing import check_writable, write_atomic
from keypiece.instructions.rules import rules_for
from keypiece.model import limits
from keypiece.model.assembly import Assembly
from keypiece.model.errors import InputError, warn
from keypiece.model.manual import Manual, ManualProblem
from keypiece.model.messages import Option, message
from keypiece.model.paper import DEFAULT_PAPER, PAPERS
from keypiece.model.text import counted, listed
from keypiece.model.voxels import Puzzle, Shape

_LDRAW_OUTPUTS = {".mpd": "ldraw_steps", ".xml": "bricklink_xml", ".csv": "rebrickable_csv"}
LDRAW_OUTPUT_SUFFIXES = tuple(_LDRAW_OUTPUTS)
OUTPUT_SUFFIXES = (".pdf", ".html", *LDRAW_OUTPUT_SUFFIXES, ".dot")
STEP_MODES = ("plan", "keep", "check")
_MOST_WARNINGS = 20

Progress = Callable[[int, int], None]

_PLANNED: WeakSet[Manual] = WeakSet()  # the planner vouches for these, so saving checks nothing


def _suffix(path: StrPath) -> str:
    return Path(path).suffix.lower()


def load_assembly(
    path: StrPath, *, library: StrPath | None = None, shadow: StrPath | None = None
) -> Assembly:
    """Read an LDraw model (.ldr, .mpd, .io) or a connection graph (.json, .csv).

    `library` and `shadow` are the LDraw parts library and the LDCad shadow library, each a folder
    or a zip. Without them the usual places are searched.
    """
    data, suffix = read_bytes(path), _suffix(path)
    with naming(path):
        if suffix in GRAPH_FORMATS:
            reader = import_module(f"keypiece.formats.{GRAPH_FORMATS[suffix]}")
            assembly: Assembly = reader.read(data, str(path))
            return assembly
        if suffix not in LDRAW_SUFFIXES:
            raise InputError(f"not a model format; use one of {listed(MODEL_SUFFIXES)}")
    from keypiece.bricks.library import find_library, find_shadow
    from keypiece.formats import ldraw

    return ldraw.read(data, str(path), find_library(library), find_shadow(shadow))


def plan_steps(
    assembly: Assembly, *, parts_per_step: int | None = None, linear: bool = False
) -> Manual:
    """An assembly's manual before views are chosen. Any assembly may use the bricks' kinds."""
    from keypiece.bricks.figures import ready_made
    from keypiece.instructions.planner import plan_manual

    rules = rules_for(assembly, CONNECTION_KINDS, ready_made(assembly.parts))
    return plan_manual(assembly, rules, parts_per_step=parts_per_step, linear=linear)


def follow_steps(
    model: object, *, parts_per_step: int | None = None, check: bool = False
) -> Manual:
    """The manual of an author's own steps, before views are chosen."""
    from keypiece.bricks.figures import ready_made
    from keypiece.instructions.keeping import authors_manual

    if not (isinstance(model, Assembly) and any(part.steps for part in model.parts)):
        raise InputError(
            message("only an LDraw model has steps of its own; leave out ", Option("steps"))
        )
    rules = rules_for(model, CONNECTION_KINDS, ready_made(model.parts))
    kept, faults = authors_manual(model, rules, parts_per_step=parts_per_step, repair=not check)
    if check:
        return replace(kept, problems=tuple(fault.problem for fault in faults))
    for fault in faults[:_MOST_WARNINGS]:
        warn(f"{fault.problem}; {fault.remedy}")
    if more := len(faults[_MOST_WARNINGS:]):
        warn(f"{counted(more, 'more addition')} had to be moved or forced")
    return kept


def manual(
    model: Assembly | Puzzle | StrPath,
    *,
    library: StrPath | None = None,
    shadow: StrPath | None = None,
    parts_per_step: int | None = None,
    linear: bool = False,
    problem: int | None = None,
    solution: int | None = None,
    max_states: int = limits.DEFAULT_MAX_STATES,
    gap: float | None = None,
    steps: Literal["plan", "keep", "check"] = "plan",
) -> Manual:
    """Plan the steps that build a model, or that put a puzzle together.

    Parts that cannot be separated are listed in `Manual.stuck`, and the steps cover the rest.

    Args:
        library: The LDraw parts library, as a folder or a zip. By default it is searched for.
        shadow: The LDCad shadow library, likewise. Without one, joints are found from geometry.
        parts_per_step: The most additions in one step. By default, like work takes larger steps.
        linear: Avoid sub-assemblies, and warn of those that remain.
        problem: Of a BurrTools file, from 1.
        solution: Of that problem, from 1.
        max_states: Of one search for a puzzle's next removal.
        gap: Between a puzzle's pieces, in voxels, as for `solve`. Its steps turn pieces only where
            slides cannot take it apart, and a shortcut gets a warning.
        steps: "plan" finds an order. "keep" follows an LDraw file's own steps, and warns of each
            addition that it has to move or force. "check" follows them as they are, and lists
            those additions in `Manual.problems`.
    """
    from keypiece.instructions.step_grouping import MOST_ADDITIONS
    from keypiece.rendering.views import choose_views

    if not isinstance(steps, str) or steps not in STEP_MODES:
        raise InputError(
            message(Option("steps"), f" cannot be {steps!r}; give plan, keep or check")
        )
    if linear and steps != "plan":
        raise InputError(
            message(Option("linear"), " needs a new order; leave it out, or ", Option("steps"))
        )
    if parts_per_step is not None and (not isinstance(parts_per_step, int) or parts_per_step < 1):
        raise InputError(f"a step cannot have {parts_per_step!r} parts; give 1 or more")
    if not isinstance(model, Assembly | Puzzle | Shape) and _suffix(model) not in PUZZLE_SUFFIXES:
        if _suffix(model) not in MODEL_SUFFIXES and Path(model).suffix:
            known = listed([*MODEL_SUFFIXES, *PUZZLE_SUFFIXES])
            raise unsuitable(model, f"not a model or puzzle format; use one of {known}")
        check_not_built_in(model)
        model = load_assembly(model, library=library, shadow=shadow)
    most = 0
    if steps != "plan":
        planned = follow_steps(model, parts_per_step=parts_per_step, check=steps == "check")
    elif isinstance(model, Assembly):
        most = parts_per_step or MOST_ADDITIONS
        planned = plan_steps(model, parts_per_step=parts_per_step, linear=linear)
    else:
        from keypiece.api.puzzle_manual import solution_manual

        puzzle = load_puzzle(model, problem=problem, solution=solution)
        planned = solution_manual(puzzle, gap, max_states)
    instructions = choose_views(planned, most=most)
    _PLANNED.add(instructions)
    return instructions


def validate_manual(instructions: Manual) -> tuple[ManualProblem, ...]:
    """Play a manual's steps, and give all that makes them impossible, in their order.

    Every part must be added once. An addition must close a connection unless it is loose. Unless
    it is forced, it must also travel as its connections allow, and pass through no mesh. Nor may a
    slide. After a problem the steps go on as if it had been overcome.
    """
    from keypiece.instructions.blocking_graph import BlockingGraph
    from keypiece.instructions.validation import find_problems

    if not isinstance(instructions, Manual):
        raise InputError(f"a {type(instructions).__name__} is not a manual; give a Manual")
    assembly = instructions.assembly
    return find_problems(
        instructions, BlockingGraph(assembly, rules_for(assembly, CONNECTION_KINDS))
    )


def _doubt(instructions: Manual) -> str | None:
    """Why the steps should not be trusted, if there is a reason."""
    try:
        problems = () if instructions in _PLANNED else validate_manual(instructions)
    except InputError as error:
        return f"the steps could not be checked: {error}"
    if not problems:
        return None
    more = f" (and {counted(len(problems) - 1, 'more problem')})" if problems[1:] else ""
    return f"the steps cannot be followed: {problems[0]}{more}"


def check_manual_output(path: StrPath) -> None:
    """Raise now if a manual could not be saved at `path`."""
    if _suffix(path) not in OUTPUT_SUFFIXES:
        raise InputError(f"{path}: not a format for a manual; use {listed(OUTPUT_SUFFIXES)}")
    check_writable(path)


def manual_bytes(
    instructions: Manual,
    suffix: str,
    *,
    page: str = DEFAULT_PAPER,
    progress: Progress | None = None,
) -> bytes:
    """The content of a file with one of the `OUTPUT_SUFFIXES`."""
    if suffix == ".pdf":
        from keypiece.present.booklet import booklet_pdf

        return booklet_pdf(instructions, paper=page, progress=progress)
    if suffix == ".html":
        from keypiece.present.page import viewer
        from keypiece.present.page_manual import manual_data

        return viewer(manual_data(instructions)).encode("utf-8", "replace")
    if suffix in _LDRAW_OUTPUTS:
        data: bytes = import_module(f"keypiece.formats.{_LDRAW_OUTPUTS[suffix]}").write(
            instructions
        )
        return data
    if suffix == ".dot":
        from keypiece.decomposition.hierarchy import decompose
        from keypiece.formats import hierarchy_dot

        return hierarchy_dot.write(decompose(instructions.assembly))
    raise InputError(f"{suffix} is not a format for a manual; use {listed(OUTPUT_SUFFIXES)}")


def save_manual(
    instructions: Manual,
    path: StrPath,
    *,
    title: str | None = None,
    page: str = DEFAULT_PAPER,
    progress: Progress | None = None,
) -> None:
    """Write a booklet (.pdf), a page (.html) or the hierarchy (.dot).

    An LDraw model can also be written as stepped LDraw (.mpd), a BrickLink wanted list (.xml) or a
    Rebrickable parts list (.csv). A manual that `validate_manual` faults is written too, with a
    warning of its first problem.

    Args:
        title: In place of the model's name.
        page: A booklet's paper, "a4" or "letter".
        progress: While a booklet is drawn, is given the number of the step, and of all steps.
    """
    if not isinstance(page, str) or page not in PAPERS:
        raise InputError(
            message(Option("page"), f" cannot be {page!r}; give {' or '.join(PAPERS)}")
        )
    if not isinstance(title, str | None):
        raise InputError(message(Option("title"), f" cannot be {title!r}; give text"))
    check_manual_output(path)
    if doubt := _doubt(instructions):
        warn(f"{path}: {doubt}")
    if title is not None:
        instructions = replace(instructions, assembly=replace(instructions.assembly, name=title))
    with naming(path):
        data = manual_bytes(instructions, _suffix(path), page=page, progress=progress)
    write_atomic(path, data)

"""What there is to print in a source: an assembled puzzle or, failing that, loose pieces."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from keypiece.api.files import load
from keypiece.files.reading import StrPath, naming, read_bytes
from keypiece.formats.xmpuzzle.reader import Document, has_result, pick
from keypiece.formats.xmpuzzle.shapes import loose_shapes
from keypiece.model.errors import InfeasibleError, InputError, UndecidedError, warn
from keypiece.model.messages import Command, Option, message
from keypiece.model.problem import VARIABLE
from keypiece.model.text import listed
from keypiece.model.voxels import Puzzle, Shape, to_grid


def things_to_print(
    source: Puzzle | Shape | StrPath, problem: int | None, solution: int | None
) -> list[Puzzle]:
    """One puzzle, or one for each loose piece."""
    if isinstance(source, Puzzle):
        return [source]
    if isinstance(source, Shape):
        return [Puzzle(to_grid(source), source.voxel_size, source.name)]
    if Path(source).suffix.lower() == ".xmpuzzle" and solution is None:
        return _from_xmpuzzle(source, problem)
    model = load(source, problem=problem, solution=solution)
    if isinstance(model, Shape):
        alone = f"{source}: this is a single piece; to cut a puzzle from it, use "
        warn(message(alone, Command("design")))
    return things_to_print(model, None, None)


def _from_xmpuzzle(path: StrPath, problem: int | None) -> list[Puzzle]:
    data = read_bytes(path)
    with naming(path):
        document = Document(data)
        number = 1 if problem is None else problem
        shapes_only = problem is None and not document.problems
        chosen = None if shapes_only else pick(document.problems, number, "problem")
        posed = chosen is not None and has_result(chosen)
    if chosen is None:
        reason = f"{path}: the file has no problem"
    elif chosen.find("shapes/shape") is None:
        reason, chosen = f"{path}: problem {number} has no pieces", None
    elif not posed:
        reason = f"{path}: problem {number} has no result"
    else:
        try:
            return things_to_print(load(path, problem=problem), None, None)
        except (InfeasibleError, UndecidedError) as error:
            reason = str(error)
    with naming(path):
        pieces = _loose(document, chosen, path)
    what = "its shapes" if chosen is None else "the pieces"
    others = message("; choose another problem with ", Option("problem"))
    several = problem is None and len(document.problems) > 1
    warn(message(f"{reason}, so {what} are printed loose", others if several else ""))
    return pieces


def _loose(document: Document, problem: Element | None, path: StrPath) -> list[Puzzle]:
    """Shapes keep their numbers in the file. A problem's pieces are numbered in its order."""
    pieces: list[Puzzle] = []
    skipped, label = [], 0
    for figure, place, copies in loose_shapes(document, problem):
        cells = np.frombuffer(figure.cells, np.uint8).reshape(figure.size, order="F")
        if not cells.any() or (cells & VARIABLE).any():
            skipped.append(place)
        else:
            name = Path(path).stem
            pieces += [Puzzle((cells > 0) * (label + it + 1), name=name) for it in range(copies)]
        label += copies
    if not pieces:
        raise InputError("there is no piece to print; draw one, with no variable cells")
    if skipped:
        warn(f"{path}: left out {listed(skipped)}: what is empty or has variable cells is no piece")
    return pieces

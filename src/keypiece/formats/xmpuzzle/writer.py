"""Writes a new .xmpuzzle from a puzzle, or an old one with the solutions that were found."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from keypiece.formats.xmpuzzle.container import pack, serialise
from keypiece.formats.xmpuzzle.figures import STATES
from keypiece.formats.xmpuzzle.reader import Document, Entry
from keypiece.formats.xmpuzzle.solutions import solution_element
from keypiece.model.errors import warn
from keypiece.model.problem import Figure, Problem
from keypiece.model.text import printable
from keypiece.model.voxels import Puzzle
from keypiece.puzzles.assemblies import Assemblies, arrangement
from keypiece.puzzles.loose_pieces import loosened

_FINISHED, _UNKNOWN = "2", "3"  # whether a problem's saved solutions are all that it has
_WITH_MOVES = 1000  # solutions; later ones keep only their assembly, to keep the file small
_SYMBOLS = bytes.maketrans(bytes(STATES.values()), "".join(STATES).encode())


def _add_shape(shapes: Element, figure: Figure, name: str) -> str:
    x, y, z = map(str, figure.size)
    voxel = SubElement(shapes, "voxel", x=x, y=y, z=z, name=name, type="0")
    voxel.text = figure.cells.translate(_SYMBOLS).decode()
    return str(len(shapes) - 1)


def new_document(problem: Problem) -> Document:
    """An unsolved file for a problem that `loosened` made, so one with no colours or ranges."""
    root = Element("puzzle", version="2")
    SubElement(root, "gridType", type="0")
    SubElement(root, "colors")
    shapes = SubElement(root, "shapes")
    element = SubElement(SubElement(root, "problems"), "problem")
    if problem.name:
        element.set("name", printable(problem.name))
    pieces = SubElement(element, "shapes")
    for stock in problem.stocks:
        index = _add_shape(shapes, stock.figure, stock.name)
        piece = SubElement(pieces, "shape", id=index, count=str(stock.most))
        for group, copies in stock.shares:
            SubElement(piece, "group", group=str(group), count=str(copies))
    SubElement(element, "result", id=_add_shape(shapes, problem.target, "Result"))
    SubElement(element, "bitmap")
    SubElement(root, "comment")
    return Document(serialise(root).encode())


def _replace_solutions(
    entry: Entry, solutions: Sequence[Element], assemblies: int | None = None
) -> None:
    """`assemblies` is their count, if these are known to be all the solutions."""
    problem = entry.element
    problem[:] = [child for child in problem if child.tag not in ("solutions", "assembler")]
    for stale in ("assemblies", "solutions", "time"):
        problem.attrib.pop(stale, None)
    problem.set("state", _UNKNOWN if assemblies is None else _FINISHED)
    if assemblies is not None:
        problem.attrib.update(assemblies=str(assemblies), solutions=str(len(solutions)))
    if solutions:
        SubElement(problem, "solutions").extend(solutions)


def new_file(puzzle: Puzzle) -> bytes:
    """A file with the puzzle's pieces, their problem, and this assembly with its moves."""
    problem, placed = loosened(puzzle)
    document = new_document(problem)
    entry = Entry(document, 1)
    solution = solution_element(entry, placed)
    if solution.find("separation") is None:
        warn("the puzzle is not known to come apart, so its assembly is saved without moves")
    _replace_solutions(entry, [solution])
    return pack(serialise(document.root))


def solved_file(document: Document, entry: Entry, found: Assemblies) -> bytes:
    """The file with these solutions in place of those that the problem had."""
    solutions = [
        solution_element(entry, arrangement(solution), moves=index < _WITH_MOVES)
        for index, solution in enumerate(found.solutions)
    ]
    _replace_solutions(entry, solutions, found.count if found.decided else None)
    return pack(serialise(document.root))


def excerpt(document: Document, entry: Entry, solution: Element | None) -> bytes:
    """The file with only this problem and, if one is given, only that solution."""
    for problems in document.root.iterfind("problems"):
        problems[:] = [it for it in problems if it.tag != "problem" or it is entry.element]
    if solution is not None and entry.saved != [solution]:
        _replace_solutions(entry, [solution])
    return pack(serialise(document.root))

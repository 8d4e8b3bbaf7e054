"""Reads the problems of an .xmpuzzle, and the assemblies saved with them."""

from collections.abc import Sequence
from itertools import islice
from xml.etree.ElementTree import Element

from keypiece.files.reading import naming
from keypiece.formats.xmpuzzle.container import attribute, parse, unpack, whole_number
from keypiece.formats.xmpuzzle.figures import read_figure
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.problem import (
    COLOUR,
    ROTATIONS,
    VARIABLE,
    Arrangement,
    Cell,
    Placement,
    Problem,
    Stock,
    rotated,
)
from keypiece.model.text import counted

_GRIDS = {1: "triangular-prism", 2: "sphere", 3: "rhombic", 4: "tetrahedral-octahedral"}
_FAR = 10**6
_UNTITLED = "Problem"


def _check_root(root: Element) -> None:
    if root.tag != "puzzle":
        raise InputError(f"this XML holds a <{root.tag[:40]}>; a BurrTools file holds a <puzzle>")
    if (version := attribute(root, "version")) not in (1, 2):
        raise InputError(f"format version {version} is not supported; save it as version 1 or 2")
    grid = root.find("gridType")
    if grid is not None and (kind := attribute(grid, "type")):
        name = _GRIDS.get(kind, f"type {kind}")
        raise InputError(f"this puzzle is on the {name} grid; only the cubic grid is supported")


def has_result(problem: Element) -> bool:
    """Whether a <problem> names the shape that its pieces are to form."""
    result = problem.find("result")
    return result is not None and attribute(result, "id", least=-1) not in (-1, 2**32 - 1)


def copy_range(shape: Element) -> tuple[int, int]:
    """The fewest and the most copies that a problem's <shape> calls for."""
    if shape.get("min") is None and shape.get("max") is None:
        count = attribute(shape, "count", 1)
        return count, count
    least = attribute(shape, "min")
    return least, attribute(shape, "max", least=least)


def _shares(shape: Element, most: int) -> tuple[tuple[int, int], ...]:
    shares = {attribute(shape, "group", 0): most}
    for child in shape.iterfind("group"):
        shares[attribute(child, "group")] = min(most, attribute(child, "count"))
    return tuple((group, copies) for group, copies in shares.items() if group and copies)


def _colour_pair(pair: Element) -> tuple[int, int]:
    piece, result = attribute(pair, "piece") + 1, attribute(pair, "result") + 1
    limits.require_at_most(max(piece, result), COLOUR, "colours")
    return piece, result


def pick(elements: Sequence[Element], number: int, noun: str) -> Element:
    """The element that a user's number, counted from 1, asks for."""
    if not 1 <= number <= len(elements):
        choice = f"choose from 1 to {len(elements)}" if len(elements) > 1 else "the only one is 1"
        remedy = choice if elements else "there are none"
        raise InputError(f"there is no {noun} {number}; {remedy}")
    return elements[number - 1]


class Document:
    """One parsed file. A problem is checked only when it is asked for, as others may be drafts.

    Attributes:
        xml: The file's text.
        root: Its <puzzle>.
        problems: Its <problem> elements.
    """

    def __init__(self, data: bytes) -> None:
        self.xml = unpack(data)
        self.root = parse(self.xml)
        _check_root(self.root)
        self.problems = self.root.findall("problems/problem")
        self._voxels = self.root.findall("shapes/voxel")

    def shape(self, reference: Element) -> tuple[Element, str]:
        """The <voxel> that an element's id points to, and its name in messages."""
        index = attribute(reference, "id")
        if index >= len(self._voxels):
            raise InputError(
                f"the {reference.tag} with id {index} is not among the file's "
                f"{counted(len(self._voxels), 'shape')}; choose it again in BurrTools"
            )
        return self._voxels[index], f"shape S{index + 1}"


class Entry:
    """One problem of a file.

    Attributes:
        number: Its place in the file, from 1.
        element: Its <problem>.
        problem: What it asks.
        saved: Its <solution> elements.
        hotspots: For each stock, the cell that the file's positions refer to.
        weights: For each stock, its weight; the heavier side of a move stays still.
    """

    def __init__(self, document: Document, number: int) -> None:
        if not document.problems:
            raise InputError("the file has shapes but no problem; add one on BurrTools' Puzzle tab")
        self.number = number
        self.element = pick(document.problems, number, "problem")
        self.saved = self.element.findall("solutions/solution")
        self.hotspots: list[Cell] = []
        self.weights: list[int] = []
        self._document = document
        self._cells = 0
        with naming(f"problem {number}"):
            self.problem = self._problem()

    def _problem(self) -> Problem:
        result = self.element.find("result")
        if result is None or not has_result(self.element):
            raise InputError("no shape is its result; set one on BurrTools' Puzzle tab")
        voxel, place = self._document.shape(result)
        with naming(place):
            target = read_figure(voxel)
            if not any(target.cells):
                raise InputError("the result is empty; fill at least one cell")
        shapes = self.element.findall("shapes/shape")
        copies = sum(copy_range(shape)[1] for shape in shapes)
        limits.require_at_most(copies, limits.PIECE_COPIES, "copies of pieces")
        stocks = tuple(self._stock(shape) for shape in shapes if copy_range(shape)[1])
        if not stocks:
            raise InputError("it has no pieces; add them on BurrTools' Puzzle tab")
        limits.require_at_most(sum(stock.least for stock in stocks), limits.PIECES, "pieces")
        groups = {group for stock in stocks for group, _ in stock.shares}
        limits.require_at_most(len(groups), limits.PIECE_GROUPS, "groups")
        pairs = frozenset(map(_colour_pair, self.element.iterfind("bitmap/pair")))
        holes = attribute(self.element, "maxHoles") if self.element.get("maxHoles") else None
        name = self.element.get("name", "")
        return Problem(target, stocks, pairs, holes, "" if name == _UNTITLED else name)

    def _stock(self, shape: Element) -> Stock:
        voxel, place = self._document.shape(shape)
        least, most = copy_range(shape)
        with naming(place):
            figure = read_figure(voxel)
            self._cells += len(figure.cells)
            limits.require_at_most(self._cells, limits.XMPUZZLE_CELLS, "cells in all")
            if not any(figure.cells):
                raise InputError("this piece is empty; fill it or take it out of the problem")
            if max(figure.cells) & VARIABLE:
                raise InputError("a piece cannot have variable cells; make them fixed")
            x, y, z = (attribute(voxel, name, 0, -_FAR) for name in ("hx", "hy", "hz"))
            self.hotspots.append((x, y, z))
            self.weights.append(attribute(voxel, "weight", 1, -_FAR))
        return Stock(figure, least, most, _shares(shape, most), voxel.get("name", ""))

    def arrangement(self, solution: Element) -> Arrangement:
        """The assembly in one of `saved`."""
        words = iter(solution.findtext("assembly", "").split(maxsplit=4 * limits.PIECE_COPIES))
        mismatch = InputError("it does not match the list of pieces; solve the problem again")
        placed = []
        for index, stock in enumerate(self.problem.stocks):
            for _ in range(stock.most):
                entry = list(islice(words, 1))
                if entry != ["x"]:
                    entry += islice(words, 3)
                    if len(entry) < 4:
                        raise mismatch
                    placed.append(self._placement(index, entry))
        if not placed or next(words, None):
            raise mismatch
        limits.require_at_most(len(placed), limits.PIECES, "pieces")
        return placed

    def _placement(self, stock: int, words: Sequence[str]) -> Placement:
        x, y, z, rotation = (whole_number(word, "a position") for word in words)
        if not 0 <= rotation < len(ROTATIONS):
            raise InputError(
                f"orientation {rotation} is a mirror image or unknown; solve the problem again"
            )
        dx, dy, dz = rotated(self.hotspots[stock], rotation)
        return Placement(stock, rotation, (x - dx, y - dy, z - dz))

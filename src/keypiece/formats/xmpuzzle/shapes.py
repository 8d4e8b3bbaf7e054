"""Reads the pieces of an .xmpuzzle on their own, with no result and no assembly."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from keypiece.files.reading import naming
from keypiece.formats.xmpuzzle.figures import read_figure
from keypiece.formats.xmpuzzle.reader import Document, copy_range
from keypiece.model import limits
from keypiece.model.problem import Figure


class LooseShape(NamedTuple):
    """A shape, its name in messages, and the most copies of it that are called for."""

    figure: Figure
    place: str
    copies: int


def loose_shapes(document: Document, problem: Element | None) -> list[LooseShape]:
    """A problem's pieces or, with no problem, one of each of the file's shapes."""
    if problem is None:
        voxels = document.root.findall("shapes/voxel")
        wanted = [(voxel, f"shape S{number}", 1) for number, voxel in enumerate(voxels, 1)]
    else:
        uses = [(use, copy_range(use)[1]) for use in problem.findall("shapes/shape")]
        wanted = [(*document.shape(use), most) for use, most in uses if most]
    limits.require_at_most(sum(copies for *_, copies in wanted), limits.PIECES, "pieces")
    shapes, cells = [], 0
    for voxel, place, copies in wanted:
        with naming(place):
            shapes.append(LooseShape(read_figure(voxel), place, copies))
            cells += len(shapes[-1].figure.cells) * copies
            limits.require_at_most(cells, limits.XMPUZZLE_CELLS, "cells in all")
    return shapes

"""The studio's built-in shapes, and how shapes travel to and from its page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from keypiece.designer.templates import builtin_burr
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.template import Template
from keypiece.model.voxels import Puzzle, Shape, check_grid_size
from keypiece.present.page import Json

_DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuvwxyz"[: limits.DESIGN_PIECES + 1], "S1")
OPTIONS = {"Frame": {"keep": [1], "keep_outside": True}}  # that come with a built-in shape
_HEART = """
    .##.##.
    #######
    #######
    #######
    .#####.
    ..###..
    ...#...
"""


@dataclass(frozen=True)
class Painted:
    """What the page asks to have cut, and the same as the page takes it back."""

    model: Shape | Puzzle | Template
    data: Json


def built_in() -> list[Json]:
    """Shapes and templates to start from."""
    x, y, z = np.indices((7, 7, 7)) - 3
    outline = np.array([[char == "#" for char in row] for row in _HEART.split()])
    heart = np.repeat(outline[::-1].T[:, None, :], 4, axis=1)
    shapes = {f"Cube {side}": np.ones((side,) * 3, bool) for side in (4, 5, 6)} | {
        "Ball": x**2 + y**2 + z**2 <= 12,
        "Barrel": (x**2 + y**2 <= 10)[:, :, :5],
        "House": (abs(x) + np.maximum(z, 0) <= 3)[:, :5, :],
        "Gem": (abs(x) + abs(y) <= np.minimum(z + 4, 7 - z))[:, :, 1:],
        "Heart": heart,
    }
    plain = [shape_data(Shape(cells, name=name)) for name, cells in shapes.items()]
    return [*plain, _burr("6").data, _burr("18").data, shape_data(_frame())]


def _frame() -> Puzzle:
    """A hollow box with four plain sticks through it."""
    grid = np.ones((6, 8, 6), int)
    grid[1:5, 1:7, 1:5] = 0
    for label, (y, z) in enumerate([(2, 1), (4, 1), (2, 3), (4, 3)], 2):
        grid[:, y : y + 2, z : z + 2] = label
    return Puzzle(grid, name="Frame")


def _burr(sizes: str) -> Painted:
    template = builtin_burr(f"burr:{sizes}")
    assert template is not None
    grid = np.max([label * room for label, room in template.pieces.items()], axis=0)
    puzzle = Puzzle(grid, name=f"Burr {len(template.pieces)}")
    return Painted(template, {**shape_data(puzzle), "burr": sizes})


def _digits(grid: NDArray[np.int32]) -> str:
    return _DIGITS[grid].tobytes().decode()


def shape_data(model: Shape | Puzzle) -> Json:
    """A shape with a digit for each cell, z changing fastest. Pieces that can be painted go too."""
    cells = model.cells if isinstance(model, Shape) else model.grid != 0
    data = {"name": model.name, "size": cells.shape, "cells": _digits(cells.astype(np.int32))}
    if isinstance(model, Puzzle) and not model.skin and model.labels[-1] < len(_DIGITS):
        data |= {"labels": _digits(model.grid), "groups": [sorted(it) for it in model.groups]}
    return data


def painted(
    name: str,
    size: tuple[int, int, int],
    cells: str,
    labels: str | None = None,
    groups: Sequence[Sequence[int]] = (),
    burr: str | None = None,
) -> Painted:
    """The reverse of `shape_data`. A burr is known by its sizes, as in "6" or "6x8"."""
    if burr is not None:
        return _burr(burr)
    check_grid_size(size)
    if len(cells) != np.prod(size) or cells.strip("01"):
        raise InputError("the shape needs a 0 or a 1 for each of its cells")
    model: Shape | Puzzle
    if labels is None:
        model = Shape(np.frombuffer(cells.encode(), np.uint8).reshape(size) == ord("1"), name=name)
        return Painted(model, shape_data(model))
    if len(labels) != len(cells) or labels.strip(_DIGITS.tobytes().decode()):
        raise InputError("the pieces need a label or a 0 for each cell")
    grid = (
        np.searchsorted(_DIGITS, np.frombuffer(labels.encode(), "S1"))
        .reshape(size)
        .astype(np.int32)
    )
    present = set(grid[grid != 0].tolist())
    if len(present) < 2:
        raise InputError("paint at least two pieces, or choose “A shape” to have them cut")
    kept = (frozenset(present.intersection(group)) for group in groups)
    model = Puzzle(grid, name=name, groups=tuple(group for group in kept if len(group) > 1))
    return Painted(model, shape_data(model))

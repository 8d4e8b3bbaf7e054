"""Reads the cells of an .xmpuzzle's shapes."""

import re
from xml.etree.ElementTree import Element

from keypiece.formats.xmpuzzle.container import attribute
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.problem import COLOUR, FILLED, VARIABLE, Figure
from keypiece.model.text import counted

STATES = {"_": 0, "#": FILLED, "+": VARIABLE}

_CELL = re.compile(r"[_#+][0-9]{0,9}")
_STRAY = re.compile(r"[^_#+0-9]|^[0-9]|[0-9]{10}")


def _cell(symbol: str) -> int:
    colour = int(symbol[1:] or 0)
    if colour > COLOUR:
        raise InputError(f"a cell has colour {colour}; colours run from 1 to {COLOUR}")
    state = STATES[symbol[0]]
    return state and state | colour


def read_figure(voxel: Element) -> Figure:
    """The cells of a <voxel>."""
    x, y, z = (attribute(voxel, axis) for axis in "xyz")
    limits.require_at_most(max(x, y, z), limits.GRID_SIDE, "cells a side")
    text = (voxel.text or "").strip()
    if stray := _STRAY.search(text, 0, 10 * x * y * z + 10):  # any longer text has too many cells
        raise InputError(
            f"character {stray.start() + 1} of the cells is {stray[0]!r}; "
            "a cell is _, # or +, with a colour number after it if it has one"
        )
    if (count := sum(map(text.count, STATES))) != x * y * z:
        raise InputError(f"{counted(count, 'cell')} given, but {x}×{y}×{z} needs {x * y * z:,}")
    symbols = _CELL.findall(text)
    codes = {symbol: _cell(symbol) for symbol in set(symbols)}
    return Figure((x, y, z), bytes(map(codes.__getitem__, symbols)))

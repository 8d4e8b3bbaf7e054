"""Layers typed as text, `.txt`: one character a cell, and a blank line between layers.

Layers run from the bottom (z = 0) up. Each is drawn as seen from above, so its last row is y = 0.
"""

import re
import string

import numpy as np

from keypiece.files.reading import decode_text, unfenced
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.voxels import Puzzle, Shape, check_grid_size, from_grid, to_grid

_VERSION = 1
_HEADER = re.compile(r"keypiece\s+layers\s+([0-9]{1,9})", re.IGNORECASE)
_SYMBOLS = "." + string.digits[1:] + string.ascii_uppercase + string.ascii_lowercase
_LABELS = {symbol: label for label, symbol in enumerate(_SYMBOLS)} | dict.fromkeys("_-0", 0)
_FILLED = "#*"
_KNOWN = {*_LABELS, *_FILLED}

Row = tuple[int, str]  # its line number and its symbols


def read(data: bytes, source: str) -> Puzzle | Shape:
    """A puzzle, or a shape if one symbol fills every filled cell."""
    text = unfenced(decode_text(data), warn_as=source)
    layers = _layers(text)
    size = (len(layers[0][0][1]), len(layers[0]), len(layers))
    check_grid_size(size)
    symbols: set[str] = set()
    for layer in layers:
        if len(layer) != size[1]:
            raise InputError(
                f"line {layer[0][0]}: this layer has {len(layer)} rows and the first has "
                f"{size[1]}; put blank lines only between layers"
            )
        for number, row in layer:
            if wrong := [symbol for symbol in row if symbol not in _KNOWN]:
                raise InputError(
                    f"line {number}: {wrong[0]!r} is not a cell; use . for empty, and # for "
                    "filled or a digit or letter for each piece"
                )
            if len(row) != size[0]:
                raise InputError(
                    f"line {number}: this row has {len(row)} cells and the first has {size[0]}; "
                    "write . for each empty cell"
                )
            symbols.update(row)
    if symbols & {*_FILLED} and any(_LABELS.get(symbol) for symbol in symbols):
        raise InputError("# is mixed with piece labels; use # for a shape, or label every piece")
    cells = [[[_LABELS.get(it, 1) for it in row] for _, row in layer[::-1]] for layer in layers]
    return from_grid(np.array(cells).T)


def write(model: Puzzle | Shape) -> bytes:
    """Labels 1 to 61 are the digits, the capitals and the small letters. A shape is #."""
    grid = to_grid(model)
    symbols = _SYMBOLS if isinstance(model, Puzzle) else ".#"
    if grid.max() >= len(symbols):
        raise InputError(f"text layers hold labels up to {len(symbols) - 1}; use .puz instead")
    lines = [f"keypiece layers {_VERSION}"]
    for layer in grid.T.tolist():
        lines += ["", *("".join(symbols[label] for label in row) for row in layer[::-1])]
    return "\n".join([*lines, ""]).encode()


def _layers(text: str) -> list[list[Row]]:
    layers: list[list[Row]] = [[]]
    rows = 0
    for number, line in enumerate(text.split("\n", 4 * limits.GRID_SIDE**2), 1):
        line = line.strip()
        if header := _HEADER.fullmatch(line):
            if int(header[1]) != _VERSION:
                raise InputError(f"line {number}: version {header[1]} needs a newer Keypiece")
        elif not line:
            layers.append([])
        elif row := line.partition("//")[0]:
            rows += 1
            limits.require_at_most(rows, limits.GRID_SIDE**2, "rows")
            limits.require_at_most(len(row), 16 * limits.GRID_SIDE, "characters in a row")
            layers[-1].append((number, "".join(row.split())))
    if not rows:
        raise InputError("there are no cells; type each layer as rows of # and .")
    layers = [layer for layer in layers if layer]
    if len(layers) == rows > 1 and not _HEADER.search(text):
        raise InputError(
            "every row stands alone, so the layers cannot be told apart; "
            "put blank lines only between layers"
        )
    return layers

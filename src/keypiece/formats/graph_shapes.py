"""The looks of a connection graph's parts: boxes, mesh files, transforms and colours."""

import math
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from keypiece.files.companions import Companions
from keypiece.files.json_text import unquoted
from keypiece.files.reading import read_bytes
from keypiece.formats.graph_fields import field_name, quoted
from keypiece.model import limits
from keypiece.model.assembly import Rgba
from keypiece.model.errors import InputError
from keypiece.model.mesh import Mesh

_CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))
_SIDES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))
_BOX_FACES = np.array([face for a, b, c, d in _SIDES for face in ((a, b, c), (a, c, d))], np.int32)
_LAST_ROW = [0.0, 0.0, 0.0, 1.0]


def numbers(value: object, what: str) -> list[float]:
    """The numbers in a list, or in a list of equally long lists, row by row."""
    if not isinstance(value, list):
        raise InputError(f"the {what} is {quoted(value)}; write a list of numbers")
    if value and all(isinstance(row, list) and len(row) == len(value[0]) for row in value):
        value = [item for row in value for item in row]
    value = [unquoted(item) for item in value]
    for item in value:
        if type(item) not in (int, float) or not abs(item) <= limits.COORDINATE:
            raise InputError(
                f"the {what} holds {quoted(item)}; write numbers within ±{limits.COORDINATE:g}"
            )
    return [float(item) for item in value]


def parse_transform(value: object) -> NDArray[np.float64]:
    """A 4×4 matrix from its rows, of which the last may be left out."""
    flat = numbers(value, "transform")
    if len(flat) not in (12, 16) or (isinstance(value, list) and len(value) * 3 == len(flat)):
        raise InputError("a transform needs four rows of four numbers")
    if flat[12:] not in ([], _LAST_ROW):
        raise InputError("a transform's last row must be 0 0 0 1; write it by rows, not columns")
    a, b, c, _, d, e, f, _, g, h, i, _ = flat[:12]
    if a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) == 0:
        raise InputError("the transform flattens the part; check its first three columns")
    return np.array(flat[:12] + _LAST_ROW).reshape(4, 4)


def parse_colour(text: str) -> Rgba | None:
    """A CSS colour, such as "#c91a09", "#aaddff80" or "light blue". None if it is not one."""
    from PIL import ImageColor

    try:
        channels = ImageColor.getrgb("".join(text.split()))
    except ValueError:
        return None
    red, green, blue, alpha = (min(channel, 255) for channel in (*channels, 255)[:4])
    return red, green, blue, alpha


def _box_corners(value: object) -> list[float]:
    if not isinstance(value, dict):
        flat = numbers(value, "box")
        return [0.0, 0.0, 0.0, *flat] if len(flat) == 3 else flat
    named = {field_name(key): item for key, item in value.items()}
    return numbers([named["min"], named["max"]], "box") if set(named) == {"min", "max"} else []


class Shapes:
    """The meshes of one graph file, each made or read once."""

    def __init__(self, data: bytes, source: str) -> None:
        self._companions = Companions(source, data, owner="graph", noun="mesh")
        self._boxes: dict[tuple[float, ...], Mesh] = {}
        self._named: dict[str, Mesh] = {}
        self._files: dict[Path, Mesh] = {}
        self._faces = 0

    def box(self, value: object) -> tuple[Mesh, list[float], list[float]]:
        """A box with a corner at the origin, where that corner belongs, and the box's size."""
        corners = _box_corners(value)
        low, high = corners[:3], corners[3:]
        if len(corners) != 6 or not all(map(float.__lt__, low, high)):
            raise InputError(
                "a box is three positive lengths, or its lowest and highest corners,"
                " such as [[0, 0, 0], [4, 2, 1]]"
            )
        size = [float(f"{b - a:.9g}") for a, b in zip(low, high, strict=True)]
        if (key := tuple(size)) not in self._boxes:
            self._boxes[key] = Mesh(_CORNERS * size, _BOX_FACES)
        return self._boxes[key], low, size

    def mesh(self, name: str) -> Mesh:
        """The mesh in a file, which must lie in the graph's folder or below it."""
        if name not in self._named:
            path = self._companions.locate(name)
            if path not in self._files:
                self._files[path] = self._read(path)
            self._named[name] = self._files[path]
        return self._named[name]

    def _read(self, path: Path) -> Mesh:
        from keypiece.formats import meshes

        if path.suffix.lower() not in meshes.MESH_SUFFIXES:
            kinds = ", ".join(meshes.MESH_SUFFIXES)
            raise InputError(f"{quoted(path.name)} is not a mesh file; use one of {kinds}")
        mesh = meshes.read(read_bytes(path), str(path))
        self._faces += len(mesh.faces)
        limits.require_at_most(self._faces, limits.MESH_FACES, "mesh faces")
        return mesh


def stretch(transform: NDArray[np.float64] | None) -> list[float]:
    """How much a transform lengthens each of a part's axes."""
    if transform is None:
        return [1.0, 1.0, 1.0]
    return [math.hypot(*column) for column in transform[:3, :3].T.tolist()]

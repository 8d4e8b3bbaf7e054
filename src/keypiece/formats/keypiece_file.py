"""`.keypiece`: a zip of the voxels, the smooth surface and how the puzzle was made.

`docs/keypiece-file.md` defines the format.
"""

import json
from typing import Any

import numpy as np

from keypiece.files.archives import open_zip, read_member
from keypiece.files.json_text import parse_json, unquoted, whole
from keypiece.files.reading import decode_text, naming
from keypiece.formats import meshes
from keypiece.formats.packing import zipped
from keypiece.model import limits
from keypiece.model.errors import InputError, warn
from keypiece.model.mesh import Mesh
from keypiece.model.skin import Skin
from keypiece.model.voxels import Puzzle, Shape, check_grid_size

VERSION = 1
_PUZZLE = "puzzle.json"
_SKIN = "skin.ply"
_MADE_DEPTH = 32


def read(data: bytes, source: str) -> Puzzle:
    """The puzzle, with its skin if it has one."""
    with naming(source):
        archive = open_zip(data)
        document = _document(read_member(archive, _PUZZLE))
        size = _numbers(document.get("size"), "size", (int,), 3)
        check_grid_size(size)
        cells = _numbers(document.get("cells"), "cells", (int,), size[0] * size[1] * size[2])
        puzzle = Puzzle(
            np.array(cells).reshape(size, order="F"),
            tuple(_numbers(document.get("voxel_size", [1, 1, 1]), "voxel_size", (int, float), 3)),
            _field(document, "name", ""),
            tuple(_numbers(group, "groups", (int,)) for group in _field(document, "groups", [])),
            Skin(meshes.read(read_member(archive, _SKIN), _SKIN))
            if _field(document, "skin", False)
            else None,
            _field(document, "made", {}),
        )
        _check(puzzle)
        return puzzle


def _bad(what: str) -> InputError:
    return InputError(f"{_PUZZLE}: {what}; mend it or save the puzzle again")


def _refuse_constant(word: str) -> None:
    raise ValueError(f"{word} is not a number")


def _document(data: bytes) -> dict[str, Any]:
    limits.require_at_most(len(data), limits.KEYPIECE_JSON_BYTES, f"bytes of {_PUZZLE}")
    text = decode_text(data, warn_as=_PUZZLE)
    try:
        document = parse_json(
            text, lambda slip: warn(f"{_PUZZLE}: {slip}"), parse_constant=_refuse_constant
        )
    except (ValueError, RecursionError) as error:
        raise _bad(f"not valid JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != "keypiece":
        raise _bad('"format" must be "keypiece"')
    version = _field(document, "version", 0)
    if version < 1:
        raise _bad('"version" must be 1 or more')
    if version > VERSION:
        raise InputError(f"this is version {version} of the format; upgrade Keypiece to open it")
    return document


def _field(document: dict[str, Any], name: str, default: Any) -> Any:
    value = document.get(name, default)
    if type(default) is int:
        value = whole(unquoted(value))
    if type(value) is not type(default):
        kinds = {str: "text", list: "a list", dict: "an object", bool: "true or false"}
        raise _bad(f'"{name}" must be {kinds.get(type(default), "a whole number")}')
    return value


def _numbers(values: Any, name: str, kinds: tuple[type, ...], count: int | None = None) -> Any:
    if isinstance(values, list) and not set(map(type, values)) <= set(kinds):
        values = [whole(unquoted(value)) for value in values]
    if not isinstance(values, list) or not set(map(type, values)) <= set(kinds):
        raise _bad(f'"{name}" must list {"numbers" if float in kinds else "whole numbers"}')
    if count is not None and len(values) != count:
        raise _bad(f'"{name}" has {len(values):,} numbers and needs {count:,}')
    if max(map(abs, values), default=0) > limits.LABEL:
        raise _bad(f'"{name}" holds a number past {limits.LABEL:,}')
    return values


def _check(puzzle: Puzzle) -> None:
    if unknown := set().union(*puzzle.groups) - set(puzzle.labels):
        raise _bad(f'"groups" names piece {min(unknown)}, which has no cells')
    values: list[Any] = [dict(puzzle.made)]
    for _ in range(_MADE_DEPTH):
        nested = (
            v.values() if isinstance(v, dict) else v for v in values if type(v) in (dict, list)
        )
        values = [value for group in nested for value in group]
    if values:
        raise _bad(f'"made" is nested more than {_MADE_DEPTH} deep')
    if puzzle.skin is not None and not _fits(puzzle.skin.mesh, puzzle.grid.shape):
        raise InputError(f"{_SKIN} lies far outside the grid; design the puzzle again")


def _fits(mesh: Mesh, size: tuple[int, ...]) -> bool:
    return bool((np.abs(mesh.vertices - np.divide(size, 2)) <= np.add(size, 1)).all())


def write(model: Puzzle | Shape) -> bytes:
    """The file for a puzzle. A shape is saved as a puzzle of one piece."""
    puzzle = model
    if isinstance(puzzle, Shape):
        puzzle = Puzzle(puzzle.cells.astype(np.int32), puzzle.voxel_size, puzzle.name)
    _check(puzzle)
    document = {
        "format": "keypiece",
        "version": VERSION,
        "name": puzzle.name,
        "size": puzzle.grid.shape,
        "voxel_size": puzzle.voxel_size,
        "groups": [sorted(map(int, group)) for group in puzzle.groups],
        "skin": puzzle.skin is not None,
        "made": dict(puzzle.made),
        "cells": puzzle.grid.ravel(order="F").tolist(),
    }
    try:
        fields = [f' "{k}": {json.dumps(v, allow_nan=False)}' for k, v in document.items()]
    except (TypeError, ValueError) as error:
        raise InputError(f"`made` must hold only JSON values ({error})") from None
    members: dict[str, bytes | str] = {_PUZZLE: "{\n" + ",\n".join(fields) + "\n}\n"}
    if puzzle.skin is not None:
        members[_SKIN] = meshes.ply.write(puzzle.skin.mesh)
    return zipped(members)

"""Tells by a file's name what it is for, to send it on when it comes to the wrong function."""

import os
import re
from pathlib import Path

from keypiece.files.reading import StrPath
from keypiece.model.errors import InputError
from keypiece.model.messages import Command, Option, message

LDRAW_SUFFIXES = (".ldr", ".mpd", ".dat", ".io")
GRAPH_FORMATS = {".json": "graph_json", ".csv": "graph_csv", ".tsv": "graph_csv"}
MODEL_SUFFIXES = (*LDRAW_SUFFIXES, *GRAPH_FORMATS)
UNCUT = message("this is a shape with no pieces; cut it with ", Command("design"))

_BUILT_IN = {"cube": "5", "box": "4x5x6", "sphere": "7", "burr": "6"}
_NEAR_BUILT_IN = re.compile(rf"({'|'.join(_BUILT_IN)})[-_:= ]?([0-9]+(?:x[0-9]+)*)?", re.IGNORECASE)


def _advice(path: StrPath) -> str | None:
    from keypiece.formats.meshes import MESH_SUFFIXES

    suffix = Path(path).suffix.lower()
    if suffix in MODEL_SUFFIXES:
        what = "a brick model" if suffix in LDRAW_SUFFIXES else "a connection graph"
        return message(f"this is {what}; get its building instructions with ", Command("manual"))
    if suffix in MESH_SUFFIXES:
        return message("this is a mesh; cut it into a puzzle with ", Command("design"))
    if suffix == ".vol":
        return UNCUT
    if suffix == ".checkpoint":
        how = message("repeat the ", Command("design"), " that wrote it, with ", Option("resume"))
        return message("this is the checkpoint of a search; ", how)
    return None


def unsuitable(path: StrPath, otherwise: str) -> InputError:
    """The refusal of a file that a function cannot read. It names the one that can, if any."""
    return InputError(message(f"{path}: ", _advice(path) or otherwise))


def check_not_built_in(path: StrPath) -> None:
    """Refuse what is no file, but the name of a built-in shape or close to it."""
    match = _NEAR_BUILT_IN.fullmatch(str(path))
    if match is None or os.path.isfile(path):  # noqa: PTH113 - Path.is_file() raises for some names
        return
    kind = match[1].lower()
    name = f"{kind}:{match[2] or _BUILT_IN[kind]}"
    if name == str(path).lower():
        raise InputError(message(f"{path}: ", UNCUT))
    advice = message(f"for the built-in shape, give {name} to ", Command("design"))
    raise InputError(message(f"{path}: no such file; ", advice))

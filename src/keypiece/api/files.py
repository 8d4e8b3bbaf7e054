"""Loads, saves and converts puzzles and shapes. A file's extension names its format."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from keypiece.api.file_kinds import UNCUT, check_not_built_in, unsuitable
from keypiece.files.reading import StrPath, naming, read_bytes
from keypiece.files.writing import check_writable, write_atomic
from keypiece.model.errors import InputError, warn
from keypiece.model.messages import message
from keypiece.model.text import listed
from keypiece.model.voxels import Puzzle, Shape

# Each module has read(data, source) and write(model), and is imported only when it is used.
_FORMATS = {
    ".puz": "puz",
    ".vol": "puz",
    ".keypiece": "keypiece_file",
    ".xmpuzzle": "xmpuzzle",
    ".vox": "vox",
    ".npy": "npy",
    ".txt": "layers",
}
PUZZLE_SUFFIXES = tuple(suffix for suffix in _FORMATS if suffix != ".vol")
SHAPE_SUFFIXES = (".vol", ".puz", ".vox", ".npy", ".txt")
_UNKNOWN = f"not a puzzle or shape format; use one of {listed(_FORMATS)}"
_KEEP_VOXEL_SIZE = (".puz", ".vol", ".keypiece")


def _source_suffix(path: StrPath) -> str:
    check_not_built_in(path)
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        read_bytes(path)  # a file that is not there says so first
        raise unsuitable(path, _UNKNOWN)
    return suffix


def _suffix(path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"{path}: {_UNKNOWN}")
    return suffix


def load(
    path: StrPath, *, problem: int | None = None, solution: int | None = None
) -> Puzzle | Shape:
    """Read a puzzle, or a shape if the file has a single label.

    `problem` and `solution` choose from a BurrTools file, counting from 1. If it has no saved
    solution, one is searched for.
    """
    return _load(path, problem, solution, None)


def _load(
    path: StrPath, problem: int | None, solution: int | None, gap: float | None
) -> Puzzle | Shape:
    suffix, data = _source_suffix(path), read_bytes(path)
    model: Puzzle | Shape
    with naming(path):
        if suffix == ".xmpuzzle":
            from keypiece.api.burrtools import puzzle_from_xmpuzzle

            model = puzzle_from_xmpuzzle(data, str(path), problem, solution, gap)
        elif {problem, solution} - {None, 1}:
            raise InputError("this format holds one puzzle; leave out the problem and solution")
        else:
            model = import_module(f"keypiece.formats.{_FORMATS[suffix]}").read(data, str(path))
    return model if model.name else replace(model, name=Path(path).stem)


def load_puzzle(
    source: Puzzle | StrPath,
    *,
    problem: int | None = None,
    solution: int | None = None,
    gap: float | None = None,
) -> Puzzle:
    """The puzzle itself, or the one in that file. With a `gap`, it may be one that needs turns."""
    if isinstance(source, Puzzle):
        return source
    if isinstance(source, Shape):
        raise InputError(UNCUT)
    model = _load(source, problem, solution, gap)
    if isinstance(model, Shape):
        raise InputError(message(f"{source}: ", UNCUT))
    return model


def check_output(path: StrPath, *, pieces: bool) -> None:
    """Raise now if a puzzle (or, without `pieces`, a shape) could not be saved at `path`."""
    allowed = PUZZLE_SUFFIXES if pieces else SHAPE_SUFFIXES
    if Path(path).suffix.lower() not in allowed:
        kind = "a puzzle" if pieces else "a shape"
        raise InputError(f"{path}: not a format for {kind}; use one of {listed(allowed)}")
    check_writable(path)


def save(model: Puzzle | Shape, path: StrPath) -> None:
    """Write a puzzle or shape, warning of anything that the format cannot hold."""
    suffix = _suffix(path)
    if isinstance(model, Puzzle) and suffix == ".vol":
        warn(f"{path}: a .vol holds only the shape, so the pieces are dropped")
        model = model.shape
    check_output(path, pieces=isinstance(model, Puzzle))
    if isinstance(model, Puzzle) and suffix != ".keypiece":
        if model.skin:
            warn(f"{path}: the smooth surface is dropped; save as .keypiece to keep it")
        if model.groups and suffix != ".xmpuzzle":
            warn(f"{path}: the groups are dropped; save as .keypiece or .xmpuzzle to keep them")
    if suffix not in _KEEP_VOXEL_SIZE and max(model.voxel_size) > 1.01 * min(model.voxel_size):
        sides = "×".join(f"{side:g}" for side in model.voxel_size)
        warn(f"{path}: voxels of {sides} become cubes; save as .puz or .keypiece to keep them")
    with naming(path):
        data = import_module(f"keypiece.formats.{_FORMATS[suffix]}").write(model)
    write_atomic(path, data)


def convert(
    source: StrPath, target: StrPath, *, problem: int | None = None, solution: int | None = None
) -> None:
    """Write the puzzle or shape in `source` to `target`, in the format of its extension."""
    suffixes = {_source_suffix(source), _suffix(target)}
    check_writable(target)
    if suffixes == {".xmpuzzle"}:
        from keypiece.api.burrtools import xmpuzzle_to_xmpuzzle

        with naming(source):
            data = xmpuzzle_to_xmpuzzle(read_bytes(source), str(source), problem, solution)
        write_atomic(target, data)
        return
    model = load(source, problem=problem, solution=solution)
    save(model, target)
    if _suffix(source) == ".xmpuzzle" and isinstance(model, Puzzle):
        from keypiece.api.burrtools import beyond_assembly

        if lost := beyond_assembly(read_bytes(source), problem, model):
            warn(f"{target}: holds one assembly, without {listed(lost)}; a .xmpuzzle keeps those")

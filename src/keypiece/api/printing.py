"""Files for a 3D printer."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from keypiece.api.printing_source import things_to_print
from keypiece.api.printout import BedObject, PrintedPart, PrintedPiece, Printout
from keypiece.files.reading import StrPath
from keypiece.files.writing import check_writable, make_folder, write_atomic
from keypiece.formats.meshes import obj, stl, threemf
from keypiece.model.errors import InputError, warn
from keypiece.model.messages import Option, message
from keypiece.model.palette import piece_colour
from keypiece.model.text import listed
from keypiece.model.voxels import Puzzle, Shape
from keypiece.solids import defaults
from keypiece.solids.calibration import calibration_print
from keypiece.solids.printable import Printable, PrintablePart, printables, single_precision
from keypiece.solids.sizes import Sizes
from keypiece.solids.triangles import joined

FORMATS = ("3mf", "stl", "obj")
_SHEET = "joints.pdf"


def print_pieces(
    puzzle: Puzzle | Shape | StrPath,
    folder: StrPath,
    *,
    format: str = "3mf",
    voxel_size: float = defaults.VOXEL_SIZE,
    clearance: float = defaults.CLEARANCE,
    bevel: float = defaults.BEVEL,
    bed: tuple[float, float] = defaults.BED,
    assembled: bool = False,
    problem: int | None = None,
    solution: int | None = None,
    joints: bool = False,
    joint_clearance: float = defaults.JOINT_CLEARANCE,
    labels: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Printout:
    """Write every piece as a watertight solid, turned to need the least support.

    Lengths are in millimetres.

    Args:
        puzzle: A voxel or smooth puzzle, a shape as a single piece, or a file that holds either.
            A BurrTools file with no assembly gives its loose pieces.
        folder: Created if need be. Files of the same names in it are replaced.
        format: "3mf" writes `pieces.3mf`, then `pieces-2.3mf` and so on if one bed is too small.
            "stl" and "obj" write `piece-LABEL.stl` or `.obj` for each piece.
        clearance: The whole gap between two pieces.
        bevel: How far back each outer edge of the voxels is cut.
        bed: The printer's width and depth.
        assembled: Leave each piece where it is in the puzzle.
        problem: Of a BurrTools file, from 1.
        solution: Of that problem, from 1.
        joints: Cut a piece that needs support into parts that need none, `piece-LABEL-a` and so
            on, and write `joints.pdf` to show how they go together.
        joint_clearance: How much wider a socket is than its peg.
        labels: Engrave each piece's label on a face that the finished puzzle hides.
        progress: Is told how many pieces are ready, and how many there are.
    """
    _check_format(format)
    sizes = Sizes(voxel_size, clearance, bevel, bed, joint_clearance)
    if joints:
        sizes.check_joints()
    elif joint_clearance != defaults.JOINT_CLEARANCE:
        warn(message(Option("joint_clearance"), " does nothing without ", Option("joints", True)))
    puzzles = things_to_print(puzzle, problem, solution)
    if assembled and len(puzzles) > 1:
        warn("loose pieces have no assembled places, so they are laid out on the bed")
        assembled = False
    target = _folder(folder)
    pieces = printables(
        puzzles, sizes, assembled=assembled, joints=joints, labels=labels, progress=progress
    )
    held: dict[Path, list[BedObject]] = {}
    placed = [(part, piece, place) for place, piece in enumerate(pieces) for part in piece.parts]
    for part, piece, place in sorted(placed, key=lambda it: it[0].bed):
        item = BedObject(_name(piece, part), piece_colour(place), part.mesh, part.bed)
        held.setdefault(target / _file_name(piece, part, format), []).append(item)
    contents = {file: _content(held[file], format, puzzles[0].name) for file in held}
    if joints:
        from keypiece.present.joint_sheet import joint_sheet

        contents[target / _SHEET] = joint_sheet(pieces, puzzles[0].name, sizes.voxel)
    _write_all(contents)
    reports = tuple(_report(piece, target, format) for piece in pieces)
    objects = tuple(item for items in held.values() for item in items)
    return Printout(tuple(held), reports, target / _SHEET if joints else None, objects)


def print_fit_test(
    folder: StrPath,
    *,
    format: str = "3mf",
    voxel_size: float = defaults.VOXEL_SIZE,
    clearance: float = defaults.CLEARANCE,
    bevel: float = defaults.BEVEL,
    bed: tuple[float, float] = defaults.BED,
    joint_clearance: float = defaults.JOINT_CLEARANCE,
) -> Printout:
    """Write `fit-test.3mf`, `.stl` or `.obj`: a key, and slots and sockets to try it in.

    Each slot is marked with its `clearance`, and each socket with its `joint_clearance`, in
    millimetres. The two rows take in the values that are given.
    """
    _check_format(format)
    sizes = Sizes(voxel_size, clearance, bevel, bed, joint_clearance)
    sizes.check_joints()
    file = _folder(folder) / f"fit-test.{format}"
    objects = [
        BedObject(name, piece_colour(place), single_precision(mesh))
        for place, (name, mesh) in enumerate(calibration_print(sizes))
    ]
    if any((it.mesh.vertices[:, :2] > bed).any() for it in objects):
        warn("the bed is too small for the fit test; lower the voxel size or give a larger bed")
    if format != "3mf":
        objects = [BedObject(file.stem, piece_colour(0), joined([it.mesh for it in objects]))]
    _write_all({file: _content(objects, format, "Fit test")})
    return Printout((file,), (), None, tuple(objects))


def _check_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"pieces cannot be written as {format!r}; choose from {listed(FORMATS)}")


def _folder(path: StrPath) -> Path:
    folder = make_folder(path)
    if folder.suffix[1:].lower() in FORMATS:
        cause = f"{path} is taken as a folder, and the files are written inside it; "
        warn(message(cause, "their kind is chosen with ", Option("format")))
    return folder


def _name(piece: Printable, part: PrintablePart) -> str:
    return f"piece-{piece.label}-{part.name}" if part.name else f"piece-{piece.label}"


def _file_name(piece: Printable, part: PrintablePart, format: str) -> str:
    if format != "3mf":
        return f"{_name(piece, part)}.{format}"
    return f"pieces-{part.bed + 1}.3mf" if part.bed else "pieces.3mf"


def _content(objects: Sequence[BedObject], format: str, title: str) -> bytes:
    if format == "3mf":
        return threemf.write([it[:3] for it in objects], title)
    ((name, _, mesh, _),) = objects
    return stl.write(mesh) if format == "stl" else obj.write(mesh, name)


def _write_all(contents: Mapping[Path, bytes]) -> None:
    for file in contents:
        check_writable(file)
    for file, content in contents.items():
        write_atomic(file, content)


def _report(piece: Printable, folder: Path, format: str) -> PrintedPiece:
    parts = tuple(
        PrintedPart(
            part.name,
            folder / _file_name(piece, part, format),
            part.stance.down,
            part.stance.overhang,
            part.volume,
            part.dowel,
        )
        for part in piece.parts
    )
    return PrintedPiece(
        piece.label,
        parts[0].file,
        parts[0].down,
        sum(part.overhang for part in parts),
        piece.neck,
        sum(part.volume for part in parts),
        parts if piece.steps else (),
    )

"""Makes print files, with a picture of each bed and the report. It runs in a child process."""

import io
import zipfile
from dataclasses import dataclass
from pathlib import Path

import keypiece
from keypiece.model.voxels import Puzzle
from keypiece.present.page import Json
from keypiece.present.page_arrays import mesh_data
from keypiece.solids import defaults
from keypiece.solids.meter import Meter

_NOT_FOR_A_FIT_TEST = ("joints", "labels")


@dataclass(frozen=True)
class Print:
    """The files as a zip, and what the page shows of them."""

    archive: bytes
    data: Json


def prepared(puzzle: Puzzle | None, options: Json, folder: Path, meter: Meter) -> Print:
    """The print of a puzzle, or without one the fit test."""
    if puzzle is None:
        sizes = {name: value for name, value in options.items() if name not in _NOT_FOR_A_FIT_TEST}
        printout = keypiece.print_fit_test(folder, **sizes)
    else:
        printout = keypiece.print_pieces(
            puzzle, folder, **options, progress=lambda done, total: meter(done / (total + 1))
        )
    data = {
        "fitTest": puzzle is None,
        "options": options,
        "bed": options.get("bed", defaults.BED),
        "files": sorted(path.name for path in folder.iterdir()),
        "objects": [
            {"name": it.name, "colour": it.colour, "bed": it.bed, "mesh": mesh_data(it.mesh)}
            for it in printout.objects
        ],
        "pieces": [
            {
                "label": piece.label,
                "parts": len(piece.parts) or 1,
                "overhang": piece.overhang,
                "neck": piece.neck,
                "volume": piece.volume,
            }
            for piece in printout.pieces
        ],
    }
    return Print(_zipped(folder), data)


def _zipped(folder: Path) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)
    return buffer.getvalue()

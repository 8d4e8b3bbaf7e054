"""The report of a print."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from keypiece.model.mesh import Mesh


@dataclass(frozen=True)
class PrintedPart:
    """One of the parts that a piece is cut into. The other attributes are as for a piece.

    Attributes:
        name: "a" for the largest, then "b" and so on.
        dowel: It is a loose peg that joins two of the others.
    """

    name: str
    file: Path
    down: str
    overhang: float
    volume: float
    dowel: bool


@dataclass(frozen=True)
class PrintedPiece:
    """What to know about one piece before printing it.

    Attributes:
        file: The file that holds it.
        down: The axis of the assembled puzzle, such as "-z", that is best pointed at the bed.
        overhang: The area that needs support when it stands that way, in mm².
        neck: The width of the thinnest joint that holds it together, in mm.
        volume: In mm³.
        parts: Empty unless it is cut. `file` and `down` are then those of the first part, and
            `overhang` and `volume` those of all together.
    """

    label: int
    file: Path
    down: str
    overhang: float
    neck: float
    volume: float
    parts: tuple[PrintedPart, ...] = ()


class BedObject(NamedTuple):
    """One solid as it is printed, in millimetres, on the bed of that number from 0."""

    name: str
    colour: tuple[int, int, int]
    mesh: Mesh
    bed: int = 0


@dataclass(frozen=True)
class Printout:
    """What `print_pieces` or `print_fit_test` wrote.

    Attributes:
        files: Those for the slicer.
        pieces: The pieces in them.
        sheet: The PDF that shows how parts are joined, if joints were asked for.
        objects: All that the files hold, for a picture.
    """

    files: tuple[Path, ...]
    pieces: tuple[PrintedPiece, ...]
    sheet: Path | None = None
    objects: tuple[BedObject, ...] = field(default=(), repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        """What `keypiece print --json` prints."""
        return {
            "files": [str(file) for file in self.files],
            "pieces": [
                {
                    "label": piece.label,
                    **_measures(piece),
                    "neck": round(piece.neck, 2),
                    "parts": [
                        {"name": part.name, **_measures(part), "dowel": part.dowel}
                        for part in piece.parts
                    ],
                }
                for piece in self.pieces
            ],
            "sheet": self.sheet and str(self.sheet),
        }


def _measures(item: PrintedPiece | PrintedPart) -> dict[str, Any]:
    return {
        "file": str(item.file),
        "down": item.down,
        "overhang": round(item.overhang, 1),
        "volume": round(item.volume, 1),
    }

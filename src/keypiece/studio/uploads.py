"""Files that come from the page."""

from dataclasses import dataclass
from pathlib import Path

from keypiece.api.file_kinds import MODEL_SUFFIXES
from keypiece.api.files import PUZZLE_SUFFIXES, SHAPE_SUFFIXES
from keypiece.formats.meshes import MESH_SUFFIXES
from keypiece.model.errors import InputError
from keypiece.model.text import listed

VOXEL_SUFFIXES = (*PUZZLE_SUFFIXES, *SHAPE_SUFFIXES)
SUFFIXES = tuple(dict.fromkeys([*VOXEL_SUFFIXES, *MESH_SUFFIXES, *MODEL_SUFFIXES]))


@dataclass(frozen=True)
class Upload:
    """A file from the page. Its name gives the format and a title, and is never used as a path."""

    name: str
    content: bytes

    @property
    def suffix(self) -> str:
        """Which of the known formats it is."""
        suffix = next((it for it in SUFFIXES if self.name.lower().endswith(it)), None)
        if suffix is None:
            raise InputError(f"{self.name}: not a format that Keypiece reads: {listed(SUFFIXES)}")
        return suffix

    def store(self, folder: Path) -> Path:
        """Write it where the API can read it, under a name of the studio's choosing."""
        path = folder / f"upload{self.suffix}"
        path.write_bytes(self.content)
        return path

    def title(self, given: str = "") -> str:
        """The title that was read from the file, unless that is only the name it was stored as."""
        return self.name.rpartition(".")[0] if given in ("", "upload") else given

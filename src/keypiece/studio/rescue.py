"""Keeps the results that were never downloaded when the studio ends."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import keypiece
from keypiece.files.writing import write_atomic
from keypiece.model.errors import KeypieceError, warn
from keypiece.model.text import counted, listed
from keypiece.model.voxels import Puzzle
from keypiece.solids.meter import UNWATCHED
from keypiece.studio import downloads
from keypiece.studio.results import Result

_MOST_NAMED = 5


def never_downloaded(results: Sequence[Result]) -> str:
    """Names them."""
    names = listed([f"{it.name} ({it.detail})" for it in results], _MOST_NAMED)
    return f"{counted(len(results), 'result')} never downloaded: {names}"


def rescue(results: Sequence[Result]) -> None:
    """Write each to a new temporary folder, and say so."""
    if not results:
        return
    try:
        folder = Path(tempfile.mkdtemp(prefix="keypiece-results-"))
        for number, result in enumerate(results, 1):
            _save(result, folder, f"{number} {result.name}")
    except (KeypieceError, OSError) as error:
        warn(f"{never_downloaded(results)}; no copy could be kept: {error}")
    else:
        warn(f"{never_downloaded(results)}; copies are in {folder}")


def _save(result: Result, folder: Path, title: str) -> None:
    if isinstance(result.model, Puzzle):
        keypiece.save(result.model, folder / downloads.file_name(title, "keypiece"))
        return
    kind: downloads.Kind = "mpd" if "mpd" in downloads.offered(result) else "html"
    content = downloads.content(result.model, kind, {}, folder, UNWATCHED)
    write_atomic(folder / downloads.file_name(title, kind), content)

"""The files that the studio offers for a puzzle or a manual."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

import keypiece
from keypiece.api.manual import manual_bytes
from keypiece.model.manual import Manual
from keypiece.model.paper import DEFAULT_PAPER
from keypiece.model.voxels import Puzzle
from keypiece.present.page import Json, viewer
from keypiece.solids.meter import Meter
from keypiece.studio.printing import prepared
from keypiece.studio.results import Result

# "print" is the latest print that was prepared, and "solutions" holds the assemblies found.
Kind = Literal[
    "3mf", "stl", "obj", "pdf", "html", "mpd", "xml", "csv", "keypiece", "xmpuzzle", "puz",
    "print", "solutions",
]  # fmt: skip
_PRINTS = ("3mf", "stl", "obj")
_BOOKLET_OPTIONS = ("title", "page")


def offered(result: Result) -> list[Kind]:
    """The kinds of file that can be made of it."""
    if isinstance(result.model, Puzzle):
        kinds: list[Kind] = ["3mf", "stl", "obj", "pdf", "html", "keypiece", "xmpuzzle", "puz"]
        return [*kinds, "solutions"] if result.found else kinds
    from_ldraw = all(part.file for part in result.model.assembly.parts)
    return ["pdf", "html", "mpd", "xml", "csv"] if from_ldraw else ["pdf", "html"]


def file_name(title: str, kind: Kind) -> str:
    """A name that any file system takes."""
    stem = re.sub(r"[^\w-]+", "-", title).strip("-")[:60] or "keypiece"
    if kind in (*_PRINTS, "print"):
        return f"{stem}-{kind}.zip"
    return f"{stem}-solutions.xmpuzzle" if kind == "solutions" else f"{stem}.{kind}"


def page_file(page: Json, title: str | None) -> bytes:
    """The page to share, from the data that the studio has for its own viewer."""
    return viewer({**page, "name": title or page["name"]}).encode("utf-8", "replace")


def content(model: Puzzle | Manual, kind: Kind, options: Json, folder: Path, meter: Meter) -> bytes:
    """One file, made in the empty `folder`. It runs in a child process."""
    if isinstance(model, Puzzle) and kind in _PRINTS:
        sizes = {name: value for name, value in options.items() if name not in _BOOKLET_OPTIONS}
        return prepared(model, {**sizes, "format": kind}, folder, meter).archive
    if isinstance(model, Puzzle) and kind != "pdf":
        keypiece.save(model, path := folder / f"download.{kind}")
        return path.read_bytes()
    manual = keypiece.manual(model) if isinstance(model, Puzzle) else model
    if title := options.get("title"):
        manual = replace(manual, assembly=replace(manual.assembly, name=title))
    paper = options.get("page", DEFAULT_PAPER)
    return manual_bytes(manual, f".{kind}", page=paper, progress=lambda n, of: meter(n / of))

"""Reads an uploaded file into a shape to cut or a result to show. It runs in a child process."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import keypiece
from keypiece.api.file_kinds import LDRAW_SUFFIXES
from keypiece.api.files import load
from keypiece.api.view import page_data
from keypiece.bricks.library import find_library
from keypiece.formats import meshes
from keypiece.formats.xmpuzzle.reader import Document, Entry
from keypiece.instructions.authored import has_steps
from keypiece.model.errors import InfeasibleError, InputError, warn
from keypiece.model.messages import message
from keypiece.model.voxels import Puzzle, Shape
from keypiece.present.page import Json
from keypiece.present.page_arrays import mesh_data
from keypiece.solids.meter import Meter
from keypiece.solids.upright import upright, usual_up
from keypiece.studio.results import Origin, Result
from keypiece.studio.shapes import shape_data
from keypiece.studio.uploads import VOXEL_SUFFIXES, Upload


@dataclass(frozen=True)
class Libraries:
    """Where the LDraw libraries are. None lets Keypiece look for one."""

    library: str | None = None
    shadow: str | None = None


def opened(
    upload: Upload, choices: Json, libraries: Libraries, folder: Path, _: Meter
) -> Result | Json:
    """A result, or the source of a design as the page takes it."""
    if upload.suffix in meshes.MESH_SUFFIXES:
        name = f"upload{upload.suffix}"
        mesh = upright(meshes.read(upload.content, name), usual_up(name))
        return {"name": upload.title(), "mesh": mesh_data(mesh)}
    path = upload.store(folder)
    if upload.suffix not in VOXEL_SUFFIXES:
        return _manual(upload, path, choices, libraries)
    offers: Json = {}
    if upload.suffix == ".xmpuzzle":
        model, choices, offers = _from_burrtools(upload, path, choices)
    else:
        model = load(path, **choices)
    model = replace(model, name=upload.title(model.name))
    if isinstance(model, Shape):
        return shape_data(model)
    return Result(
        model, page_data(model), shape_data(model), origin=Origin(upload, choices, offers)
    )


def page_of(puzzle: Puzzle, _: Meter) -> Json:
    """What the viewer shows of a puzzle."""
    return page_data(puzzle)


def _manual(upload: Upload, path: Path, choices: Json, libraries: Libraries) -> Result:
    manual = keypiece.manual(path, **choices, library=libraries.library, shadow=libraries.shadow)
    assembly = replace(manual.assembly, name=upload.title(manual.assembly.name))
    manual = replace(manual, assembly=assembly)
    with warnings.catch_warnings(action="ignore"):  # reading the model has said it all
        needs_library = bool(assembly.missing) and find_library(libraries.library) is None
    offers = {
        "ldraw": upload.suffix in LDRAW_SUFFIXES,
        "hasSteps": has_steps(assembly),
        "needsLibrary": needs_library,
    }
    return Result(manual, page_data(manual), origin=Origin(upload, choices, offers))


def _from_burrtools(upload: Upload, path: Path, choices: Json) -> tuple[Puzzle | Shape, Json, Json]:
    """The chosen problem. With no choice it is the first that can be shown."""
    try:
        document = Document(upload.content)
    except InputError as error:
        raise InputError(message(f"{path}: ", error)) from error
    names = [problem.get("name", "") for problem in document.problems]
    numbers = [choices["problem"]] if "problem" in choices else range(1, max(len(names), 1) + 1)
    for number in numbers:
        try:
            saved = len(Entry(document, number).saved)
            solution = choices.get("solution", 1 if saved else None)
            model = load(path, problem=number, solution=solution)
            break
        except (InputError, InfeasibleError) as error:
            if number == numbers[-1]:
                raise
            warn(message(error, "; so the next problem was tried"))
    return model, {"problem": number, "solution": solution}, {"problems": names, "saved": saved}

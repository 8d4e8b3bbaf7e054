"""Warns of all that reading an LDraw model left out, assumed or found amiss."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from keypiece.bricks.catalogue import Catalogue
from keypiece.bricks.classifying import Classifier
from keypiece.bricks.placing import Placed
from keypiece.bricks.syntax import EDGE, INHERIT, Block, Omission, key_of
from keypiece.model.assembly import Part
from keypiece.model.errors import warn
from keypiece.model.messages import Command, Option, message
from keypiece.model.text import counted, listed

_NAMED = 6  # things in one list; the rest are counted
_FEW = 5  # parts that may go unplanned without a second warning
_NO_LIBRARY = message(
    "no parts library was found: use ",
    Command("download_libraries"),
    " or give ",
    Option("library"),
)


def warn_of_omissions(submodels: Iterable[Block]) -> int:
    """Name what each file places and the finished model does not have, and count it."""
    found: dict[tuple[str, str], list[Omission]] = defaultdict(list)
    for block in submodels:
        for omission in block.omissions:
            found[block.source, omission.reason].append(omission)
    total = 0
    for (source, reason), omissions in found.items():
        omissions.sort(key=lambda omission: omission.line)
        names = [f"{it.name} (line {it.line})" for it in omissions if it.name]
        total += len(names)
        if faces := [it.line for it in omissions if not it.name]:
            names.append(f"{counted(len(faces), 'face')} (from line {faces[0]})")
        warn(f"{source}: left out as {reason}: {listed(names, _NAMED)}")
    return total


def warn_of_unused(main: Block, blocks: Iterable[Block], used: set[Block]) -> int:
    """Name the submodels that the main model never places, and count their lines of type 1."""
    shown = {key_of(omission.name) for block in used for omission in block.omissions}
    unused = [block for block in blocks if block not in used and block.references]
    shown |= {reference.key for block in unused for reference in block.references}
    models = [it for it in unused if it.kind in ("", "model") and not (it.triangles or it.flexible)]
    if roots := [block.name for block in models if key_of(block.name) not in shown]:
        names = listed(roots, _NAMED)
        warn(f"{main.source}: left out as not placed by the main model, {main.name}: {names}")
    return sum(len(block.references) for block in models) if roots else 0


def warn_of_shortfall(
    placed: Sequence[Placed], dropped: int, classifier: Classifier, source: str
) -> None:
    """Speak up if most of the file's parts are left out, or lie inside blocks taken as one."""
    merged = Counter[str]()
    for block in (one.block for one in placed):
        if block and not (block.flexible or block.released) and classifier.held.get(block, 0) > 1:
            merged[block.name] += classifier.held[block] - 1
    lost = dropped + merged.total()
    if lost > max(len(placed), _FEW):
        names = listed((name for name, _ in merged.most_common()), _NAMED)
        cause = (
            f"the header of {names} says that it is one part" if merged else "see what is left out"
        )
        warn(
            f"{source}: only {len(placed):,} of the {len(placed) + lost:,} parts that the file "
            f"places are planned; {cause}"
        )


def warn_of_missing(missing: Sequence[str], catalogue: Catalogue, source: str) -> None:
    """Tell the files that are nowhere from those that may not be read."""
    folder, fate = catalogue.folder, "drawn as a wire cube and connected to nothing"
    outside = {name: None for name in missing if folder and folder.leads_outside(key_of(name))}
    if outside:
        warn(
            f"{source}: {counted(len(outside), 'file')} refused for lying outside the model's "
            f"folder, so {fate}: {listed(outside, len(outside))}; copy them beside the model and "
            "name them without a path, or save all as one .mpd"
        )
    if absent := [name for name in missing if name not in outside]:
        remedy = "put them beside the model or update the parts library"
        warn(
            message(
                f"{source}: {counted(len(absent), 'file')} not found, so {fate}: "
                f"{listed(absent, len(absent))}; ",
                remedy if catalogue.library else _NO_LIBRARY,
            )
        )


def _shows_its_colour(part: Part) -> bool:
    colours = part.mesh.colours if part.mesh else None
    return colours is None or not colours[:, 3].all()


def warn_of_colours(parts: Iterable[Part], catalogue: Catalogue, source: str) -> None:
    """One warning for each code that gives a part no colour."""
    firsts: dict[int, Part] = {}
    for part in parts:
        code = part.colour
        if not isinstance(code, int) or code in firsts:
            continue
        known = part.colour_definition or code in catalogue.colours
        if (not known or code in (INHERIT, EDGE)) and _shows_its_colour(part):
            firsts[code] = part
    for code, part in list(firsts.items())[: 3 * _NAMED]:
        start = f"{source}: colour {code} of {part.file} "
        if code in (INHERIT, EDGE):
            meaning = "its submodel's colour" if code == INHERIT else "the colour of edges"
            warn(f"{start}only stands for {meaning}; give the part a colour such as 4")
        else:
            remedy = "define it with a !COLOUR line, or update the parts library"
            remedy = remedy if catalogue.library else _NO_LIBRARY
            warn(message(f"{start}is unknown, so it is drawn grey; ", remedy))
    if rest := list(firsts)[3 * _NAMED :]:
        warn(f"{source}: more colours are unknown: {listed(rest)}")


def warn_of_duplicates(parts: list[Part], source: str) -> None:
    """Duplicates are told by the box that they fill, so that a half turn does not hide one."""
    boxes = {
        p.mesh: np.array([p.mesh.vertices.min(0), p.mesh.vertices.max(0)]) for p in parts if p.mesh
    }
    places: Counter[tuple[str, tuple[float, ...], bytes]] = Counter()
    for part in parts:
        assert part.mesh is not None
        assert part.transform is not None
        turn, shift = part.transform[:3, :3], part.transform[:3, 3]
        ends = np.sort(boxes[part.mesh] @ turn.T + shift, axis=0).round(1) + 0.0
        places[part.design, tuple((shift.round(1) + 0.0).tolist()), ends.tobytes()] += 1
    duplicates = [
        f"{design} at ({x:g}, {y:g}, {z:g})"
        for (design, (x, y, z), _), n in places.items()
        if n > 1
    ]
    if duplicates:
        warn(
            f"{source}: identical parts lie in the same place: {listed(duplicates, 8)}; delete one"
        )

"""Turns the blocks of an LDraw model into an assembly."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from keypiece.bricks import reporting, textures
from keypiece.bricks.bending import Bend, can_bend
from keypiece.bricks.catalogue import Catalogue, Surface
from keypiece.bricks.classifying import Classifier, renumbered
from keypiece.bricks.connectors import Connector, Connectors
from keypiece.bricks.headers import is_unnamed
from keypiece.bricks.joints import TOLERANCE, connect
from keypiece.bricks.keeping import blocks_below, images_of, notes_of
from keypiece.bricks.library import Store
from keypiece.bricks.mirroring import unmirrored
from keypiece.bricks.placing import Placed, place_parts
from keypiece.bricks.stickers import stickers_by_part
from keypiece.bricks.syntax import Block, key_of
from keypiece.model.assembly import Assembly, Part
from keypiece.model.errors import InputError, warn
from keypiece.model.mesh import Mesh
from keypiece.model.plan import Vector
from keypiece.model.text import counted, listed

_Shape = tuple[Block | None, tuple[str, ...]]  # a block, and the control points that bend it


def _placeholder() -> Mesh:
    """Stands for a missing part: a wire cube that can be seen but is in nobody's way."""
    corners = np.array(list(np.ndindex(2, 2, 2))) * 16.0 - 8
    pairs = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
    faces = np.array([(0, 3, 5), (0, 5, 6), (0, 6, 3), (3, 6, 5)], np.int32)
    return Mesh(corners / 16, faces, corners[np.array(pairs)])


class _Parts:
    """Makes parts, with one mesh for each shape.

    Attributes:
        doubts: By what is wrong with their shapes, the names of parts.
    """

    def __init__(self, catalogue: Catalogue, shadow: Store | None) -> None:
        self.catalogue = catalogue
        self.doubts: dict[str, dict[str, None]] = {}
        self._connectors = Connectors(catalogue, shadow)
        self._placeholder = _placeholder()
        self._meshes: dict[_Shape, Mesh] = {}
        self._bends: dict[_Shape, Bend] = {}

    def _current(self, block: Block) -> Block:
        return renumbered(self.catalogue, block)[0]

    def _mesh(self, placed: Placed) -> Mesh:
        block, points = shape = placed.block, placed.control_points
        if block is None:
            return self._placeholder
        if shape not in self._meshes:
            surface, doubt = self.catalogue.surface(block), ""
            if not len(surface.codes):
                doubt = "has no faces, so it is drawn as a wire cube"
            elif can_bend(current := self._current(block), points):
                self._bends[shape] = Bend(self.catalogue, current, points)
                surface = self._bends[shape].surface()
            elif points:
                doubt = "keeps the library's shape, whatever its control points"
            if doubt:
                self.doubts.setdefault(doubt, {})[placed.name] = None
            self._meshes[shape] = (
                self.catalogue.mesh(surface, scope=placed.scope)
                if len(surface.codes)
                else self._placeholder
            )
        return self._meshes[shape]

    def make(self, placed: Placed) -> Part:
        block, mesh, colours = placed.block, self._mesh(placed), self.catalogue.colours
        current = self._current(block) if block else None
        title = current.title.lstrip("~=_|") if current else f"Missing part {placed.name}"
        colour_name, rgba = colours.shade(placed.colour, placed.definition)
        texture = ""
        if placed.texture:
            arguments, frame = placed.texture
            texture = textures.moved(arguments, np.linalg.pinv(placed.matrix) @ frame)
        return Part(
            id="",
            name=title or placed.name,
            design=key_of(current.name if current else placed.name),
            colour=placed.colour,
            colour_name=colour_name,
            rgba=rgba,
            mesh=mesh,
            transform=placed.matrix,
            submodels=placed.submodels,
            flexible=bool(block and block.flexible)
            or (block, placed.control_points) in self._bends,
            file=placed.name,
            steps=placed.steps or (1,),
            keywords=tuple(current.keywords) if current else (),
            category=(current.category or title.partition(" ")[0]) if current else "",
            unofficial=bool(current and not current.official),
            embedded=bool(current and not current.in_library),
            colour_definition=placed.definition,
            recoloured=bool(placed.definition)
            and colours.redefines(placed.colour, placed.definition),
            control_points=placed.control_points,
            texture=texture,
        )

    def surface(self, placed: Placed) -> Surface:
        assert placed.block is not None
        bend = self._bends.get((placed.block, placed.control_points))
        return bend.surface() if bend else self.catalogue.surface(placed.block)

    def connectors(self, placed: Placed) -> list[Connector]:
        if placed.block is None:
            return []
        if bend := self._bends.get((placed.block, placed.control_points)):
            return bend.connectors(self._connectors.of(self._current(placed.block)))
        return self._connectors.of(placed.block)


def _with_stickers(maker: _Parts, placed: list[Placed]) -> dict[int, Part]:
    """The parts by their place in `placed`, with each sticker merged into its brick."""
    parts = dict(enumerate(map(maker.make, placed)))
    found = [one.block is not None for one in placed]
    for host, stickers in stickers_by_part(list(parts.values()), found).items():
        inverse = np.linalg.pinv(placed[host].matrix)
        surfaces = [maker.surface(placed[host])]
        for sticker in (placed[number] for number in stickers):
            surfaces.append(maker.surface(sticker).placed(sticker.colour, inverse @ sticker.matrix))
        maker.catalogue.allow(sum(len(surface.codes) for surface in surfaces))
        stuck = tuple(parts.pop(number) for number in stickers)
        drawn = any(len(surface.codes) for surface in surfaces)
        parts[host] = replace(
            parts[host],
            name=f"{parts[host].name} with {counted(len(stuck), 'sticker')}",
            design="+".join(part.design for part in (parts[host], *stuck)),
            mesh=maker.catalogue.mesh(*surfaces, scope=placed[stickers[0]].scope)
            if drawn
            else parts[host].mesh,
            stickers=stuck,
        )
    return parts


def _views(placed: list[Placed]) -> dict[tuple[int, int], Vector]:
    views = {}
    for one in placed:
        copies = (0, *(copy for _, copy in one.submodels))
        for copy, step, view in zip(copies, one.steps, one.views, strict=False):
            if view:
                views[copy, step] = view
    return views


def _missing(placed: list[Placed], below: list[Block], catalogue: Catalogue) -> tuple[str, ...]:
    names = [one.name for one in placed if one.block is None]
    names += [it.name for block in below for it in block.references if not catalogue.find(it)]
    return tuple(sorted({key_of(name): name for name in reversed(names)}.values()))


def assemble_model(blocks: list[Block], catalogue: Catalogue, shadow: Store | None) -> Assembly:
    """The parts of a file's main model in their places, with their connections."""
    classifier = Classifier(catalogue)
    main = classifier.main_of(blocks)
    source = main.source
    placed, submodels = place_parts(main, catalogue, classifier)
    dropped = reporting.warn_of_omissions(submodels)
    if not placed:
        raise InputError("places no parts; check that it is an LDraw model")
    tops = [one.block for one in placed if one.block]
    used = {*submodels, *blocks_below(tops, catalogue)}
    dropped += reporting.warn_of_unused(main, blocks, used)
    reporting.warn_of_shortfall(placed, dropped, classifier, source)

    placed = unmirrored(placed, catalogue, source)
    maker = _Parts(catalogue, shadow)
    kept = _with_stickers(maker, placed)
    parts = [replace(part, id=str(number)) for number, part in enumerate(kept.values(), 1)]
    below = blocks_below((one.block for one in placed if one.block), catalogue)
    missing = _missing(placed, below, catalogue)
    reporting.warn_of_missing(missing, catalogue, source)
    for doubt, names in maker.doubts.items():
        warn(f"{source}: {'each of ' * (len(names) > 1)}{listed(names, 6)} {doubt}")
    reporting.warn_of_colours(parts if submodels else (), catalogue, source)
    reporting.warn_of_duplicates(parts, source)

    embedded = {block.name: "\n".join(block.lines) for block in below if not block.in_library}
    return Assembly(
        tuple(parts),
        connect(parts, [maker.connectors(placed[number]) for number in kept]),
        name=PurePath(source).stem if is_unnamed(main.title) else main.title,
        author=main.author,
        up=(0.0, -1.0, 0.0),
        tolerance=TOLERANCE,
        missing=missing,
        embedded=embedded,
        licence=main.licence,
        main=main.name,
        views=_views(placed),
        notes=notes_of(main, submodels),
        images=images_of(parts, embedded.values(), catalogue),
    )

"""Parts and sub-assemblies with their counts, as parts boxes and the inventory show them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from keypiece.bricks.kinds import SIZE_IN_STUDS
from keypiece.instructions.inventory import Lot
from keypiece.model.assembly import Part
from keypiece.present.booklet.lettering import TextStyle
from keypiece.present.booklet.marks import TAG_HEIGHT, Tag, badge, length_tag
from keypiece.present.booklet.pictures import Picture, PictureRenderer
from keypiece.present.booklet.sheet import Point, Sheet
from keypiece.present.booklet.style import BOX, BOX_EDGE, SLATE, Rect

COUNT = TextStyle(10, True)
DETAIL = TextStyle(7.5, colour=SLATE)

_PADDING = 5.0
_SPACING = 5.0
_LONGEST_HINT = 76.0


def hint(part: Part) -> str:
    """What tells a part from ones that look like it: a brick's size, or else its name."""
    if not part.file:
        return part.name or part.id
    name = " ".join(part.name.split())
    in_millimetres = name.startswith(("Tyre", "Wheel"))
    size = None if in_millimetres else SIZE_IN_STUDS.search(name)
    return re.sub(r" x \d+\.\d\d+$", "", size[0]).replace(" x ", "×") if size else ""


@dataclass(frozen=True)
class Tile:
    """A picture above a count, and then a unit's letter, a tag and a hint."""

    picture: Picture | None
    count: int
    hint: str = ""
    letter: str = ""
    tag: Tag | None = None

    def _caption(self) -> tuple[str, str]:
        return f"{self.count}×", "".join(DETAIL.wrap(self.hint, _LONGEST_HINT, 1))

    @property
    def _caption_height(self) -> float:
        return TAG_HEIGHT + 1 if self.tag else 11

    def size(self, zoom: float) -> Point:
        """Its width and height, with the picture scaled by `zoom`."""
        count, detail = self._caption()
        caption = COUNT.width(count) + DETAIL.width(detail) + 5 + 7 * bool(self.letter)
        caption += 7.5 * len(self.letter) + (self.tag.width + 2 if self.tag else 0)
        width, height = (self.picture.width, self.picture.height) if self.picture else (0, 0)
        return max(caption, width * zoom), height * zoom + self._caption_height

    def show(self, sheet: Sheet, x: float, bottom: float, zoom: float) -> None:
        """Draw it standing on a line."""
        if picture := self.picture:
            width, height = picture.width * zoom, picture.height * zoom
            picture.show(
                sheet, Rect(x, bottom - self._caption_height - height, width, height), zoom
            )
        count, detail = self._caption()
        x = sheet.text(count, (x + 2, bottom - 2), COUNT) + 2
        if self.letter:
            x = badge(sheet, self.letter, (x, bottom - 11.5), 7.5) + 2
        if self.tag:
            x = self.tag.show(sheet, x + 1, bottom - 5.6) + 1
        sheet.text(detail, (x, bottom - 2), DETAIL)


def lot_tile(renderer: PictureRenderer, lot: Lot, part: Part) -> Tile:
    """The tile of a lot, whose first part is `part`."""
    tag = length_tag(part)
    detail = lot.ready_made if lot.ready_made and not part.file else hint(part)
    return Tile(renderer.thing(lot), lot.count, "" if tag else detail, tag=tag)


@dataclass(frozen=True)
class PartsBox:
    """Tiles in rows, and the size of the box around them."""

    rows: tuple[tuple[Tile, ...], ...]
    zoom: float
    width: float
    height: float

    def show(self, sheet: Sheet, x: float, y: float) -> None:
        """Draw it hanging from its top left corner."""
        sheet.box(Rect(x, y, self.width, self.height), BOX, BOX_EDGE)
        for row in self.rows:
            y += _PADDING + max(tile.size(self.zoom)[1] for tile in row)
            left = x + _PADDING
            for tile in row:
                tile.show(sheet, left, y, self.zoom)
                left += tile.size(self.zoom)[0] + _SPACING


def parts_box(tiles: Sequence[Tile], width: float, height: float) -> PartsBox:
    """The tiles in a box of at most this width, shrunk as far as helps it to fit the height."""
    for zoom in (1.0, 0.85, 0.7, 0.55, 0.4):
        rows: list[list[Tile]] = []
        widths: list[float] = []
        for tile in tiles:
            wide = tile.size(zoom)[0] + _SPACING
            if not rows or widths[-1] + wide > width:
                rows.append([])
                widths.append(2 * _PADDING - _SPACING)
            rows[-1].append(tile)
            widths[-1] += wide
        tall = _PADDING + sum(_PADDING + max(tile.size(zoom)[1] for tile in row) for row in rows)
        if tall <= height and max(widths) <= width:
            break
    return PartsBox(tuple(map(tuple, rows)), zoom, max(widths), tall)

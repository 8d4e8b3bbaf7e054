"""The pages around the steps: the cover, the inventory, the notes and the finished model."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile
from pathlib import PureWindowsPath

import numpy as np

from keypiece.instructions.inventory import Lot
from keypiece.model.assembly import Part
from keypiece.model.text import counted, listed
from keypiece.present.booklet import prose, style, words
from keypiece.present.booklet.lettering import TextStyle
from keypiece.present.booklet.marks import Tag, badge, length_tag, turn_mark
from keypiece.present.booklet.pictures import THING, Picture, PictureRenderer
from keypiece.present.booklet.sheet import Sheet
from keypiece.present.booklet.style import GAP, Rect
from keypiece.present.booklet.tiles import COUNT
from keypiece.present.storyboard import Storyboard
from keypiece.rendering.scene import Pose, orientation, standard_views

_BAND = 270.0  # the width of the cover's title band
_KEY_ROW = 36.0  # the height of one row of the key to the marks
# For up to so many lots: the columns, the zoom of the pictures and the size of the type.
_INVENTORY_FORMS = (
    (6, 3, 1.9, 11),
    (15, 5, 1.4, 8.5),
    (24, 6, 1.15, 7.5),
    (math.inf, 8, 0.88, 6.5),
)
_WORD = re.compile(r"[^\s_-]+")
_PALE = (205, 224, 245)


def title_of(story: Storyboard) -> str:
    """The model's name, or a title for one that has none."""
    return story.assembly.name.strip() or "Untitled model"


def _everything(story: Storyboard) -> Pose:
    return Pose.of(np.arange(len(story.assembly.parts), dtype=np.int32))


def draw_cover(sheet: Sheet, story: Storyboard, renderer: PictureRenderer | None) -> None:
    """The title, the author, the licence, the counts and the finished model."""
    sheet.page()
    sheet.box(sheet.paper, style.BOX, radius=0)
    band = Rect(0, 0, _BAND if renderer else 2 * _BAND, sheet.paper.height)
    sheet.box(band, style.BLUE, radius=0)
    sheet.box(Rect(band.right, 0, 6, sheet.paper.height), style.YELLOW, radius=0)
    text = band.inset(32)
    sheet.text("BUILDING INSTRUCTIONS", (text.x, text.y + 24), TextStyle(11, True, style.YELLOW))
    title = title_of(story)
    for size in (36, 30, 25, 21, 17):
        kind = TextStyle(size, True, style.WHITE)
        lines = kind.wrap(title, text.width, 210 // size)
        if _WORD.findall(" ".join(lines)) == _WORD.findall(title):  # none is broken or cut
            break
    y = sheet.lines(lines, (text.x, text.y + 44), kind)
    if author := story.assembly.author.strip():
        kind = TextStyle(12, colour=_PALE)
        y = sheet.lines(kind.wrap(f"by {author}", text.width, 3), (text.x, y + 10), kind)
    if licence := story.assembly.licence.strip():
        kind = TextStyle(8.5, colour=_PALE)
        sheet.lines(kind.wrap(f"Model licence: {licence}", text.width, 7), (text.x, y + 10), kind)
    counts = (counted(story.count, "part"), counted(len(story.frames), "step"))
    sheet.lines(counts, (text.x, text.bottom - 78), TextStyle(20, True, style.WHITE))
    sheet.text("Made with Keypiece", (text.x, text.bottom), TextStyle(8, colour=_PALE))
    if renderer:
        room = sheet.paper.trim(band.right + 6).inset(44)
        renderer.portrait(_everything(story), room, style.BOX).show(sheet, room)


def _draw_key(sheet: Sheet, story: Storyboard, area: Rect, rim: style.Rgb) -> Rect:
    """What this booklet's marks mean, at the foot of the area. Returns what is left of it."""

    def halo(x: float, y: float) -> None:
        sheet.box(Rect(x - 12, y - 9, 24, 18), rim, radius=4)
        sheet.box(Rect(x - 9, y - 6, 18, 12), style.BLUE, style.INK, radius=1)

    frames = story.frames
    marks: list[tuple[Callable[[float, float], object], str]] = [
        (halo, "The new parts of each step have a bright rim."),
        (
            lambda x, y: sheet.arrow([(x - 13, y), (x + 13, y)], style.ARROW),
            "Move the part this way. With no arrow, it goes straight down.",
        ),
    ]
    if any(frame.step.turn for frame in frames):
        marks.append(
            (lambda x, y: turn_mark(sheet, (x, y), "", 1), "Turn the model to match the picture.")
        )
    if any(slide.turn for frame in frames for slide in frame.step.slides):

        def curve(x: float, y: float) -> None:
            angles = np.radians(np.linspace(215, 345, 16))
            sheet.arrow(
                [(x + 14 * math.cos(a), y + 9 + 14 * math.sin(a)) for a in angles], style.ARROW
            )

        marks.append((curve, "Turn the piece this way, while the others stay still."))
    if any(frame.builds for frame in frames):
        marks.append(
            (
                lambda x, y: badge(sheet, "A", (x - 10, y - 10), 12),
                "Steps with a letter build a section on its own, to add later.",
            )
        )
    tags = [tag for lot in story.inventory if (tag := length_tag(story.assembly.parts[lot.part]))]
    if any(tag.is_round for tag in tags):
        text = "An axle's length. Printed at 100%, the 1:1 bar in its step is as long."
        marks.append((lambda x, y: Tag("5", True).show(sheet, x - 6.5, y), text))
    if not all(tag.is_round for tag in tags):
        text = "A beam's length, in holes."
        marks.append((lambda x, y: Tag("7", False).show(sheet, x - 6.5, y), text))
    kind, rows = TextStyle(8.5), math.ceil(len(marks) / 4)
    across = 3 if 4 < len(marks) <= 6 else 4
    key = area.trim(top=area.height - rows * _KEY_ROW)
    cells = (cell for row in key.rows(rows, 0) for cell in row.columns(across, GAP))
    for (mark, text), cell in zip(marks, cells, strict=False):
        middle = cell.y + cell.height / 2
        mark(cell.x + 16, middle)
        lines = kind.wrap(text, cell.width - 38)
        sheet.lines(lines, (cell.x + 36, middle - len(lines) * kind.leading / 2), kind)
    return area.trim(bottom=key.height + GAP)


@dataclass(frozen=True)
class _InventoryRow:
    """One row of the inventory."""

    lots: Sequence[Lot]
    pictures: list[Picture | None]
    captions: list[list[str]]
    detail: TextStyle

    @property
    def floor(self) -> float:
        """How far down the pictures stand."""
        return max(picture.height if picture else 0 for picture in self.pictures)

    @property
    def height(self) -> float:
        return self.floor + COUNT.leading + self.detail.leading * max(map(len, self.captions)) + 7

    def show(self, sheet: Sheet, parts: Sequence[Part], cells: list[Rect]) -> None:
        for lot, picture, caption, cell in zip(
            self.lots, self.pictures, self.captions, cells, strict=False
        ):
            floor = cell.y + self.floor
            if picture:
                at = Rect(cell.x - 2, floor - picture.height, picture.width, picture.height)
                picture.show(sheet, at)
            x = sheet.text(f"{lot.count}×", (cell.x, floor + COUNT.size), COUNT) + 4
            if tag := length_tag(parts[lot.part]):
                x = tag.show(sheet, x, floor + 0.64 * COUNT.size - 1) + 4
            number = PureWindowsPath(parts[lot.part].file).stem
            for line in self.detail.wrap(number, cell.right - x, 1):
                sheet.text(line, (x, floor + COUNT.size), self.detail)
            sheet.lines(caption, (cell.x, floor + COUNT.leading), self.detail)


def draw_inventory(sheet: Sheet, story: Storyboard, renderer: PictureRenderer) -> None:
    """Every lot with its picture, count, name and colour, and a key to the marks."""
    lots, parts = story.inventory, story.assembly.parts
    columns, zoom, size = next(form for most, *form in _INVENTORY_FORMS if len(lots) <= most)
    columns, detail = int(columns), TextStyle(size, colour=style.SLATE)
    width = sheet.body.inset(GAP).columns(columns, 6)[0].width
    zoom = min(zoom, (width + 2) / THING.width)
    rows = []
    for start in range(0, len(lots), columns):
        some = lots[start : start + columns]
        captions = [
            detail.wrap(words.lot_name(lot, part), width, 3)
            + detail.wrap(words.colour(part), width, 1)
            for lot, part in ((lot, parts[lot.part]) for lot in some)
        ]
        rows.append(
            _InventoryRow(some, [renderer.thing(lot, zoom) for lot in some], captions, detail)
        )

    area = sheet.page(0, "Parts")
    sheet.bookmark("Parts")
    area = _draw_key(sheet, story, area, renderer.halo)
    while True:
        sheet.box(area, style.BOX, style.BOX_EDGE)
        free = area.inset(GAP)
        ends = list(takewhile(free.height.__ge__, accumulate(row.height for row in rows)))
        page, rows = rows[: len(ends) or 1], rows[len(ends) or 1 :]
        slack = min(40, (free.height - sum(row.height for row in page)) / (len(page) + 1))
        for row in page:
            free = free.trim(top=slack)
            row.show(sheet, parts, free.columns(columns, 6))
            free = free.trim(top=row.height)
        if not rows:
            return
        area = sheet.page(0, "Parts")


def draw_notes(flow: prose.Flow, story: Storyboard, renderer: PictureRenderer | None) -> None:
    """What the builder must know first: parts that were not found, and cores that are stuck."""
    flow.section("Before you start")
    if missing := story.assembly.missing:
        text = f"These files were not found, so no picture has them: {listed(missing, 100)}."
        flow.block([("Missing parts", prose.STRONG), (text, prose.BODY_STYLE)])
    for core, paragraphs in zip(story.cores, prose.core_paragraphs(story), strict=True):
        if renderer and renderer.scene.drawn[core.parts].any():
            room = flow.take(150, keep=80)
            renderer.portrait(Pose.of(core.parts), room, style.WHITE).show(flow.sheet, room)
        flow.block(paragraphs)


def draw_finish(sheet: Sheet, story: Storyboard, renderer: PictureRenderer) -> None:
    """The finished model from the front and from the back."""
    area, up = sheet.page(1, "Finished!"), story.assembly.up
    sheet.bookmark("Finished")
    front, _, _, back = standard_views(up)[:4]
    rooms = area.trim(right=0.38 * area.width), area.trim(0.64 * area.width)
    for view, room in zip((front, back), rooms, strict=True):
        turn = orientation(view, up)
        renderer.portrait(_everything(story), room.inset(GAP), style.WHITE, turn).show(sheet, room)

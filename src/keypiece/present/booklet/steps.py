"""Lays out the illustrated steps, most of them four to six on a page."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from keypiece.instructions.replay import Indices
from keypiece.present.booklet import pictures, style
from keypiece.present.booklet.callouts import draw_callout, draw_pointer
from keypiece.present.booklet.gauge import GAUGE_HEIGHT, draw_gauge, gauge_width
from keypiece.present.booklet.lettering import TextStyle
from keypiece.present.booklet.marks import NOTE, badge, caution_note, ink_on, turn_mark
from keypiece.present.booklet.pagination import COLUMNS, Sized, paginate, span
from keypiece.present.booklet.panels import Panel, PanelMaker
from keypiece.present.booklet.pictures import Picture, PictureRenderer
from keypiece.present.booklet.sheet import Point, Sheet
from keypiece.present.booklet.shots import Shot
from keypiece.present.booklet.style import GAP, Rect, Rgb
from keypiece.present.booklet.tiles import PartsBox, parts_box
from keypiece.present.storyboard import Storyboard
from keypiece.rendering.scene import enclosing

_NUMBER = TextStyle(26, True)
_CAPTION = TextStyle(10.5)
_PADDING = 8.0
_HEAD = 32.0  # the height of a step's number
_TURN_WIDTH, _TURN_HEIGHT = 58.0, 39.0
_LOCATOR = Rect(0, 0, 72, 64)
_CROWDED = 14  # tiles: a step with more gets a page to itself
_BOOKMARK_EVERY = 50  # steps
_GIVE = 0.15  # of its width that a step can do without
_FOOTNOTE = 26.0  # about the height of one

# The width of the smallest new part of a top view, in points.
_TOP_LEGIBLE = 12.0
_TOP_LARGEST = 24.0


@dataclass(frozen=True)
class _Layout:
    box: PartsBox | None
    box_at: Point
    rooms: list[Rect]
    scale: float


def _top_extent(shot: Shot) -> tuple[float, float, float]:
    """The width of the smallest new part, and in such widths the size of the area to show.

    That has a margin of earlier parts, to find the place by.
    """
    new = shot.boxes[shot.first_new :]
    unit = float((new[:, 1, :2] - new[:, 0, :2]).min())
    width, height, _ = (np.ptp(enclosing(new), axis=0) / unit + 2.5).tolist()
    return unit, width, height


def _copies(panel: Panel) -> list[Indices]:
    """The parts of each copy of its last callout that the step uses."""
    unit = panel.callouts[-1].unit
    return [it.parts for it in panel.frame.arrivals if it.unit is unit] or [unit.parts]


class _Steps:
    def __init__(self, sheet: Sheet, renderer: PictureRenderer) -> None:
        self._sheet, self._renderer = sheet, renderer
        self._half = sheet.body.rows(2, GAP)[0].height

    def _layout(self, panel: Panel, area: Rect) -> _Layout:
        """Put the parts box beside the number or below it, whichever leaves the larger picture."""

        def arranged(box: PartsBox | None, at: Point, room: Rect) -> _Layout:
            rooms = room.columns(len(panel.shots), 16)
            if len(rooms) == 2 and panel.frame.arrivals and panel.shots[1].is_result:
                rooms = [room.trim(right=0.4 * room.width + 8), room.trim(0.6 * room.width + 8)]
            scale = self._renderer.fit(panel.shots[0], rooms[0])
            return _Layout(box, at, rooms, scale)

        indent = _NUMBER.width(str(panel.frame.number)) + 8
        mark, head = (_TURN_WIDTH, _TURN_HEIGHT) if panel.turn else (0, 0)
        if not panel.tiles:
            rooms = area.trim(top=max(head, _HEAD)), area.trim(indent, right=mark)
            return max((arranged(None, (0, 0), room) for room in rooms), key=lambda it: it.scale)
        wide = parts_box(panel.tiles, area.width - indent - mark, 0.4 * area.height)
        choices = [
            arranged(wide, (area.x + indent, area.y), area.trim(top=max(head, wide.height + 3)))
        ]
        tall = parts_box(panel.tiles, 0.32 * area.width, area.height - _HEAD)
        if tall.height <= area.height - _HEAD and tall.zoom >= min(wide.zoom, 0.7):
            room = area.trim(max(tall.width, indent) + 4, head)
            choices.append(arranged(tall, (area.x, area.y + _HEAD), room))
        return max(choices, key=lambda layout: layout.scale)

    def _top_head(self, panel: Panel, area: Rect) -> tuple[PartsBox, float, Rect]:
        """The parts box of a top view and its indent, and the room that it leaves."""
        indent = _NUMBER.width(str(panel.frame.number)) + 8
        box = parts_box(
            panel.tiles, area.width - indent - _LOCATOR.width - 4, 1.6 * _LOCATOR.height
        )
        return box, indent, area.trim(top=max(box.height, _LOCATOR.height) + 4)

    def _top_size(self, panel: Panel) -> Sized[Panel]:
        """As little as leaves each part legible: a long strip is wide and low."""
        body = self._sheet.body
        _, width, height = _top_extent(panel.shots[0])
        wanted = _TOP_LEGIBLE * width + 2 * _PADDING
        columns = COLUMNS // 2 if span(body, COLUMNS // 2) >= wanted else COLUMNS
        area = Rect(0, 0, span(body, columns) - 2 * _PADDING, body.height)
        notes = _FOOTNOTE * (len(panel.cautions) + bool(panel.frame.builds))
        tall = self._top_head(panel, area)[2].y + height * min(_TOP_LEGIBLE, area.width / width)
        return Sized(panel, columns, min(tall + notes + 2 * _PADDING, body.height))

    def size(self, panel: Panel) -> Sized[Panel]:
        """A third of a row if that shows the step well, or half, and more where it is crowded."""
        body = self._sheet.body
        if panel.from_above:
            return self._top_size(panel)
        if len(panel.tiles) + 3 * len(panel.cautions + panel.captions) > _CROWDED:
            return Sized(panel, COLUMNS, body.height)
        columns = COLUMNS // 2
        if len(panel.shots) == 1 and len(panel.tiles) <= 4:
            third = Rect(0, 0, span(body, COLUMNS // 3), self._half).inset(_PADDING).trim(bottom=20)
            if self._layout(panel, third).scale >= self._renderer.comfortable:
                columns = COLUMNS // 3
        elif len(panel.shots) > 1:
            half = Rect(0, 0, span(body, columns), self._half).inset(_PADDING)
            columns += self._layout(panel, half).scale < self._renderer.scale(pictures.SMALLEST)
        gauge = gauge_width(max(panel.axles, default=0)) + 2 * _PADDING + GAP
        least = COLUMNS * gauge / (body.width + GAP)
        columns = max(columns + sum(it.columns for it in panel.callouts), math.ceil(least))
        columns = min(columns, COLUMNS)
        return Sized(panel, columns, self._half, min(_GIVE * columns, columns - least))

    def _footnotes(self, panel: Panel, area: Rect, axles: list[float]) -> Rect:
        """Draw what stands below the picture, from the bottom up. Returns the area above it."""
        sheet, frame = self._sheet, panel.frame
        if unit := frame.builds:
            colour = style.unit_colours(unit.label)[1]
            x = badge(sheet, unit.label, (area.x, area.bottom - 16))
            done = frame.number == unit.last
            if frame.number == unit.first:
                text = (
                    f"Build {unit.copies} of these" if unit.copies > 1 else "Build this on its own"
                )
            else:
                text = "Ready" if done else ""
            x = sheet.text(text, (x + 5, area.bottom - 4.5), TextStyle(9, True, colour)) + 8
            if axles and x + gauge_width(axles[-1]) <= area.right - 50 * (unit.copies > 1):
                draw_gauge(sheet, axles, x, area.bottom + 1 - GAUGE_HEIGHT)
                axles = []
            if unit.copies > 1:
                kind = TextStyle(26 if done else 13, True, colour)
                sheet.text(f"{unit.copies}×", (area.right, area.bottom - 2), kind, align=1)
            area = area.trim(bottom=24 if done and unit.copies > 1 else 18)
        area = self._gauge(axles, area)
        cautions = [line for text in panel.cautions for line in NOTE.wrap(text, area.width - 28, 4)]
        if cautions:
            height = len(cautions) * NOTE.leading + 7
            caution_note(sheet, cautions, area.trim(top=area.height - height))
            area = area.trim(bottom=height + 3)
        lines = [line for text in panel.captions for line in _CAPTION.wrap(text, area.width, 3)]
        area = area.trim(bottom=len(lines) * _CAPTION.leading)
        sheet.lines(lines, (area.x + area.width / 2, area.bottom), _CAPTION, align=0.5)
        return area

    def _whole(self, shot: Shot) -> Picture:
        """All of a close-up, small."""
        whole = Shot(shot.pose, shot.turn, shot.boxes, shot.first_new)
        return self._renderer.draw(whole, self._renderer.fit(whole, _LOCATOR), style.WHITE)

    def _locator(self, shot: Shot, room: Rect, busy: Rect) -> None:
        """The whole of a close-up, in a corner that the new parts leave free."""
        sheet, small = self._sheet, self._whole(shot)
        corners = [
            Rect(x, y, small.width, small.height)
            for x in (room.right - small.width, room.x)
            for y in (room.bottom - small.height, room.y)
        ]
        if corner := next((corner for corner in corners if not corner.overlaps(busy)), None):
            sheet.box(corner, style.WHITE, style.GREY, radius=4)
            small.show(sheet, corner)

    def _draw_from_above(self, panel: Panel, area: Rect, paper: Rgb) -> None:
        sheet, [shot] = self._sheet, panel.shots
        box, indent, room = self._top_head(panel, area)
        box.show(sheet, area.x + indent, area.y)
        self._whole(shot).show(sheet, _LOCATOR.moved(area.right - _LOCATOR.width, area.y))
        unit, width, height = _top_extent(shot)
        size = min(_TOP_LARGEST, room.width / width, room.height / height)
        picture = self._renderer.draw(shot, size / unit, paper, room)
        at = picture.show(sheet, room)
        for key, (x, y) in zip(
            panel.keys or (), picture.middles[shot.first_new :].tolist(), strict=False
        ):
            kind = TextStyle(min(10, 0.56 * size), True, ink_on(key.fill))
            sheet.text(key.text, (at.x + x, at.y + y + 0.36 * kind.size), kind, align=0.5)

    def _draw_shots(self, panel: Panel, layout: _Layout, paper: Rgb) -> list[Point]:
        """Returns where in the first picture each copy of the last callout has its middle."""
        sheet, renderer = self._sheet, self._renderer
        targets = []
        for number, (shot, room) in enumerate(zip(panel.shots, layout.rooms, strict=True)):
            scale = min(layout.scale, renderer.fit(shot, room))
            near = renderer.fit(shot, room, shot.first_new, pictures.CLOSE_UP)
            if (
                scale < renderer.scale(pictures.SMALLEST)
                and near > 1.3 * scale
                and not shot.is_result
            ):
                picture = renderer.draw(shot, near, paper, room)
                at = picture.show(sheet, room)
                sheet.box(at, None, style.RULE, radius=0)
                if len(panel.shots) == 1:
                    self._locator(shot, room, picture.focus.moved(at.x, at.y))
            else:
                picture = renderer.draw(shot, scale, paper)
                at = picture.show(sheet, room)
            if number:
                x, y = room.x - 8, room.y + room.height / 2
                sheet.path([(x - 3, y - 7), (x + 3, y), (x - 3, y + 7)], None, style.BOX_EDGE, 2.5)
            elif panel.callouts:
                for parts in (it for it in _copies(panel) if it[0] in shot.pose.parts):
                    middles = picture.middles[np.isin(shot.pose.parts, parts)]
                    off_centre = np.linalg.norm(middles - middles.mean(axis=0), axis=1)
                    x, y = middles[off_centre.argmin()].tolist()
                    targets.append((at.x + x, at.y + y))
        return targets

    def _gauge(self, axles: list[float], area: Rect) -> Rect:
        """Draw it on a line of its own, if there are axles. Returns the area above it."""
        if not axles:
            return area
        draw_gauge(self._sheet, axles, area.x, area.bottom - GAUGE_HEIGHT)
        return area.trim(bottom=GAUGE_HEIGHT + 3)

    def draw(self, panel: Panel, columns: int, cell: Rect) -> None:
        """In a cell of about the `columns` that it asked for."""
        sheet, frame = self._sheet, panel.frame
        paper = style.unit_colours(frame.builds.label)[0] if frame.builds else style.WHITE
        sheet.box(cell, paper, style.RULE, radius=9)
        area = inset = cell.inset(_PADDING)
        stretch = (cell.width + GAP) / (span(sheet.body, columns) + GAP)
        widths = [stretch * span(sheet.body, callout.columns) for callout in panel.callouts]
        axles = [length for length in panel.axles if gauge_width(length) <= area.width + _PADDING]
        if axles and gauge_width(axles[-1]) > area.width - sum(widths) - GAP * len(widths):
            area, axles = self._gauge(axles, area), []
        for callout, width in zip(panel.callouts, widths, strict=True):
            inset = Rect(area.x, area.y, width, area.height)
            draw_callout(sheet, self._renderer, callout, inset)
            area = area.trim(inset.width + GAP)
        area = self._footnotes(panel, area, axles)
        if panel.from_above:
            self._draw_from_above(panel, area, paper)
        else:
            layout = self._layout(panel, area)
            if targets := self._draw_shots(panel, layout, paper):
                below = layout.box_at[1] + layout.box.height - area.y if layout.box else _HEAD
                side = inset.trim(
                    top=min(below, area.height - 30), bottom=inset.bottom - area.bottom
                )
                draw_pointer(sheet, side, min(targets), whole=len(panel.shots) == 1)
            if layout.box:
                layout.box.show(sheet, *layout.box_at)
        sheet.text(str(frame.number), (area.x, area.y + 22), _NUMBER)
        if panel.turn:
            turn_mark(sheet, (area.right - _TURN_WIDTH / 2 + 2, area.y + 13), *panel.turn)


def draw_steps(sheet: Sheet, story: Storyboard, renderer: PictureRenderer) -> Iterator[int]:
    """Draw every frame in order, and yield its number."""
    steps = _Steps(sheet, renderer)
    for page in paginate(map(steps.size, PanelMaker(story, renderer).panels()), sheet.body):
        sheet.page((page[0][0].item.first - 1) / len(story.frames))
        for (panel, columns, *_), cell in page:
            steps.draw(panel, columns, cell)
            for number in range(panel.first, panel.frame.number + 1):
                if (number - 1) % _BOOKMARK_EVERY == 0:
                    sheet.bookmark(f"Step {number}")
                yield number

"""The PDF being written: pages, shapes, text and compact pictures."""

import io
import math
import threading
import unicodedata
from collections.abc import Sequence
from typing import Any

from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from keypiece.model.errors import warn
from keypiece.present.booklet import lettering
from keypiece.present.booklet.bitmaps import Bitmap
from keypiece.present.booklet.fonts import Run, runs
from keypiece.present.booklet.lettering import TextStyle
from keypiece.present.booklet.style import BLUE, GREY, RULE, WHITE, Rect, Rgb

Point = tuple[float, float]

_FOLIO = TextStyle(9, True, GREY)
_HEADING = TextStyle(22, True, BLUE)
_SAVING = threading.Lock()  # the PDF library's fonts are shared, and subsetting them is not safe


def _shares(colour: Rgb) -> tuple[float, float, float]:
    return colour[0] / 255, colour[1] / 255, colour[2] / 255


class Sheet:
    """Draws on one page after another. The same calls always give the same bytes.

    Attributes:
        paper: A whole page.
        body: What its margins leave.
        pages: How many have been begun.
    """

    def __init__(self, title: str, author: str, size: tuple[float, float]) -> None:
        self.paper = Rect(0, 0, *size)
        self.body = self.paper.trim(26, 24, 26, 40)
        self._file = io.BytesIO()
        self._canvas = Canvas(self._file, size, invariant=True, lang="en")
        self._canvas.setTitle(lettering.clean(title))
        self._canvas.setAuthor(lettering.clean(author))
        self._canvas.setSubject("Building instructions")
        self._canvas.setCreator("Keypiece")
        self._canvas.setViewerPreference("PrintScaling", "None")  # keeps the axle gauges true
        self._bitmaps: dict[Bitmap, str] = {}
        self._unset: dict[str, None] = {}
        self.pages = 0
        self._bookmarks = 0

    def page(self, progress: float | None = None, heading: str = "") -> Rect:
        """Start a page, and return its free area. All but the first get a number and a bar."""
        if self.pages:
            self._canvas.showPage()
        self.pages += 1
        self._canvas.setLineJoin(1)
        self._canvas.setLineCap(1)
        if progress is not None:
            bar = Rect(self.body.x, self.paper.height - 24, self.body.width - 40, 3)
            self.box(bar, RULE, radius=1.5)
            if progress:
                self.box(Rect(bar.x, bar.y, bar.width * progress, 3), BLUE, radius=1.5)
                self.disc((bar.x + bar.width * progress, bar.y + 1.5), 4, BLUE)
            self.text(str(self.pages), (self.body.right, bar.y + 5), _FOLIO, align=1)
        if not heading:
            return self.body
        self.text(heading, (self.body.x, self.body.y + 22), _HEADING)
        return self.body.trim(top=36)

    def bookmark(self, title: str) -> None:
        """List this page in the reader's outline."""
        self._bookmarks += 1
        self._canvas.bookmarkPage(str(self._bookmarks))
        self._canvas.addOutlineEntry(title, str(self._bookmarks))

    def _pen(self, fill: Rgb | None, edge: Rgb | None, width: float) -> dict[str, Any]:
        if fill:
            self._canvas.setFillColorRGB(*_shares(fill))
        if edge:
            self._canvas.setStrokeColorRGB(*_shares(edge))
            self._canvas.setLineWidth(width)
        return {"fill": int(bool(fill)), "stroke": int(bool(edge))}

    def box(self, at: Rect, fill: Rgb | None, edge: Rgb | None = None, radius: float = 7) -> None:
        """A rounded rectangle."""
        bottom, pen = self.paper.height - at.bottom, self._pen(fill, edge, 0.8)
        self._canvas.roundRect(at.x, bottom, at.width, at.height, radius, **pen)

    def disc(self, centre: Point, radius: float, fill: Rgb, edge: Rgb | None = None) -> None:
        """A filled circle."""
        self._canvas.circle(
            centre[0], self.paper.height - centre[1], radius, **self._pen(fill, edge, 0.8)
        )

    def path(
        self, points: Sequence[Point], fill: Rgb | None, edge: Rgb | None, width: float = 0.8
    ) -> None:
        """A line through the points, closed if it is filled."""
        path = self._canvas.beginPath()
        for number, (x, y) in enumerate(points):
            (path.lineTo if number else path.moveTo)(x, self.paper.height - y)
        if fill:
            path.close()
        self._canvas.drawPath(path, **self._pen(fill, edge, width))

    def arrow(self, points: Sequence[Point], colour: Rgb, width: float = 3.2) -> None:
        """An arrow through the points, with a white rim so that it reads against any part."""
        tip, shaft = points[-1], list(points[:-1])
        while len(shaft) > 1 and math.dist(shaft[-1], tip) < 2.4 * width:
            shaft.pop()
        length = math.dist(shaft[-1], tip) or 1
        dx, dy = (tip[0] - shaft[-1][0]) / length, (tip[1] - shaft[-1][1]) / length
        back, out = min(3.2 * width, length), 1.6 * width
        x, y = tip[0] - dx * back, tip[1] - dy * back
        head = [(x - dy * out, y + dx * out), tip, (x + dy * out, y - dx * out)]
        for ink, rim in ((WHITE, 1.8), (colour, 0)):
            self.path([*shaft, (x, y)], None, ink, width + rim)
            self.path(head, ink, ink if rim else None, rim)

    def bitmap(self, bitmap: Bitmap, at: Rect) -> None:
        """A picture, which is stored once however often it is shown."""
        if bitmap not in self._bitmaps:
            self._bitmaps[bitmap] = f"p{len(self._bitmaps)}"
            self._canvas._doc.addForm(self._bitmaps[bitmap], bitmap)  # type: ignore[attr-defined]
        self._canvas.saveState()
        self._canvas.transform(at.width, 0, 0, at.height, at.x, self.paper.height - at.bottom)
        self._canvas.doForm(self._bitmaps[bitmap])
        self._canvas.restoreState()

    def _run(self, run: Run, x: float, y: float, kind: TextStyle) -> None:
        width = lettering.run_width(run, kind.size)
        if run.font is None:
            self._unset.update(dict.fromkeys(run.text))
            height, margin = 0.7 * kind.size, 0.1 * kind.size
            for box in Rect(x, y - height, width, height).columns(len(run.text), 0):
                self.box(box.trim(left=margin, right=margin), None, kind.colour, radius=0)
            return
        text = self._canvas.beginText(x, self.paper.height - y)
        text.setFont(run.font.name, kind.size)
        text.setFillColorRGB(*_shares(kind.colour))
        if mask := lettering.shaped_picture(run):
            image = Image.new("RGBA", mask.size, kind.colour)
            image.putalpha(mask)
            drop = 0.5 * lettering.SHAPED_RISE * kind.size
            self._canvas.drawImage(
                ImageReader(image), x, self.paper.height - y - drop, width, 3 * drop, mask="auto"
            )
            text.setTextRenderMode(3)  # unseen, but there to search and copy
        elif run.shaped or run.font.path is None:
            self._unset.update(dict.fromkeys(run.text))
        backwards = unicodedata.bidirectional(run.text[0]) in ("R", "AL")
        text.textOut(run.text[::-1] if backwards else run.text)
        if mask:
            text.setTextRenderMode(0)
        self._canvas.drawText(text)

    def text(self, line: str, at: Point, kind: TextStyle, align: float = 0) -> float:
        """One clean line on a baseline; `align` is 0.5 to centre it. Returns where it ends."""
        x = at[0] - (align and align * kind.width(line))
        for run in runs(line, kind.bold) if line else ():
            self._run(run, x, at[1], kind)
            x += lettering.run_width(run, kind.size)
        return x

    def lines(self, lines: Sequence[str], at: Point, kind: TextStyle, align: float = 0) -> float:
        """Lines that hang from a point. Returns where they end."""
        for number, line in enumerate(lines):
            self.text(line, (at[0], at[1] + kind.size + number * kind.leading), kind, align)
        return at[1] + len(lines) * kind.leading

    def finish(self) -> bytes:
        """The file."""
        if self._unset:
            warn(
                f"{''.join(self._unset)[:20]} may not show properly in the PDF; install a"
                " TrueType font that has these characters, and for joined scripts FriBiDi"
            )
        with _SAVING:
            self._canvas.save()
        return self._file.getvalue()

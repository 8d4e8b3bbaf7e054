"""Measures and wraps text. Nothing in it is ever read as markup."""

import unicodedata
from dataclasses import dataclass
from functools import cache

from PIL import Image, ImageDraw, ImageFont, features
from reportlab.pdfbase.pdfmetrics import stringWidth

from keypiece.model.text import printable
from keypiece.present.booklet.fonts import Font, Run, runs
from keypiece.present.booklet.style import INK, Rgb

SHAPED_EM = 96  # pixels to the em, for a run that is set as a picture
SHAPED_RISE = 1.2  # ems above its baseline; it reaches half as far below

_MISSING_WIDTH = 0.7  # ems, of the box that stands for a character that no font has
_LONGEST = 20_000  # characters that are looked at, which is more than fits on a page


def clean(text: str) -> str:
    """The text on one line, with accents composed and control characters spelled out."""
    visible = (char for char in text[:_LONGEST] if unicodedata.category(char) != "Cf")
    text = text[:_LONGEST] if text.isascii() else unicodedata.normalize("NFC", "".join(visible))
    text = " ".join(text.split())
    return text if text.isprintable() else printable(text)


@cache
def _shaper(font: Font | None) -> ImageFont.FreeTypeFont | None:
    if font is None or font.path is None or not features.check("raqm"):
        return None
    return ImageFont.truetype(font.path, SHAPED_EM)


def shaped_picture(run: Run) -> Image.Image | None:
    """A mask of a run that needs shaping, if it does and this machine can do it."""
    if not run.shaped or (shaper := _shaper(run.font)) is None:
        return None
    rise = round(SHAPED_RISE * SHAPED_EM)
    mask = Image.new("L", (max(1, round(shaper.getlength(run.text))), rise * 3 // 2))
    ImageDraw.Draw(mask).text((0, rise), run.text, fill=255, font=shaper, anchor="ls")
    return mask


def run_width(run: Run, size: float) -> float:
    """In points."""
    if run.font is None:
        return _MISSING_WIDTH * size * len(run.text)
    if run.shaped and (shaper := _shaper(run.font)):
        return shaper.getlength(run.text) * size / SHAPED_EM
    return stringWidth(run.text, run.font.name, size)


@dataclass(frozen=True)
class TextStyle:
    """A size, weight and colour of text."""

    size: float
    bold: bool = False
    colour: Rgb = INK

    @property
    def leading(self) -> float:
        """From one baseline to the next."""
        return 1.3 * self.size

    def width(self, text: str) -> float:
        """Of clean text, in points."""
        return sum(run_width(run, self.size) for run in runs(text, self.bold))

    def _fitting(self, text: str, width: float) -> int:
        """How many characters fit, at least one."""
        low, high = 1, min(len(text), int(5 * width / self.size) + 1)
        if self.width(text[:high]) <= width:
            return high
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.width(text[:middle]) <= width else (low, middle - 1)
        return low

    def wrap(self, text: str, width: float, most: int | None = None) -> list[str]:
        """Clean lines no wider than `width`. Past `most` lines, the last ends in an ellipsis."""
        text, lines = clean(text), list[str]()
        while text:
            count = self._fitting(text, width)
            if count < len(text) and len(lines) + 1 == most:
                return [*lines, text[: self._fitting(text, width - self.size)].rstrip() + "…"]
            if count < len(text) and " " in text[: count + 1]:
                count = text.rindex(" ", 0, count + 1)
            elif count < len(text):  # such as a file's name
                count = 1 + max(text.rfind(joint, 1, count) for joint in "-_") or count
            lines.append(text[:count])
            text = text[count:].lstrip()
        return lines

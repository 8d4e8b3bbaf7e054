"""Reads the .io archives of BrickLink Studio.

`model.ldr` is the model in plain LDraw. `model2.ldr` is the same in BrickLink's part and colour
numbers, with the shape of every part that it uses. `CustomParts/` has those that a user made.
"""

import re
from collections.abc import Iterator
from functools import cached_property

from keypiece.bricks.colour_numbers import COLOUR_NUMBERS
from keypiece.bricks.parsing import parse
from keypiece.bricks.syntax import EDGE, INHERIT, key_of, numbers
from keypiece.files.archives import open_zip, read_member
from keypiece.files.reading import decode_text
from keypiece.model import limits
from keypiece.model.errors import InputError

_MODEL, _SHAPES, _CUSTOM = "model.ldr", "model2.ldr", "customparts/"
_FILE = re.compile(r"^[ \t]*0[ \t]+FILE[ \t]+(\S.*)", re.M)
_SUBMODEL = re.compile(r"^0[ \t]+IsSubModel[ \t]+True", re.I | re.M)
_DRAWN = re.compile(r"^[ \t]*([1-5])[ \t]+(-?\d{1,9})(?=[ \t])", re.M)
_LDRAW_CODES = {number: code for code, number in reversed(COLOUR_NUMBERS["BrickLink"].items())}
_LDRAW_CODES |= {-1: INHERIT, -2: EDGE, INHERIT: INHERIT}
_UNKNOWN = 100_000  # Studio adds this to a BrickLink colour that LDraw has no code for


def _recoloured(match: re.Match[str]) -> str:
    number = int(match[2])
    code = (
        EDGE if match[1] in "25" else _LDRAW_CODES.get(number, number + _UNKNOWN * (number < 1000))
    )
    return f"{match[1]} {code}"


def _bodies(text: str) -> dict[str, str]:
    """By key, the text of each block. The main model's key is empty, as its names differ."""
    preamble, *named = _FILE.split(text)
    bodies = [preamble] * bool(_DRAWN.search(preamble) or not named) + named[1::2]
    keys = ["", *map(key_of, named[::2][len(bodies) == len(named) // 2 :])]
    return dict(reversed(list(zip(keys, bodies, strict=True))))


def _placements(body: str) -> Iterator[tuple[tuple[float, ...], str]]:
    for words in (line.split(None, 14) for line in body.split("\n")):
        if len(words) == 15 and words[0] == "1":
            try:
                yield tuple(round(value, 2) for value in numbers(words[2:], 12)), key_of(words[14])
            except InputError:
                continue


class StudioArchive:
    """The blocks of an archive's model, and Studio's shapes for the parts that a library lacks."""

    def __init__(self, data: bytes, source: str) -> None:
        self._archive = open_zip(data)
        if any(member.flag_bits & 1 for member in self._archive.infolist()):
            raise InputError(
                "this file of an older Studio is encrypted; save it again in a current Studio, "
                "or export it as LDraw"
            )
        self._names = {name.lower().replace("\\", "/"): name for name in self._archive.namelist()}
        self._model = self._text(_MODEL, warn_as=source)
        self.blocks = parse(self._model, _MODEL, source)
        self.custom_parts = [
            block
            for key, name in self._names.items()
            if key.startswith(_CUSTOM) and key.endswith(".dat")
            for block in parse(self._text(key), name[len(_CUSTOM) :], f"{source}: {name}")
        ]

    def _text(self, key: str, warn_as: str | None = None) -> str:
        return decode_text(read_member(self._archive, self._names.get(key, key)), warn_as=warn_as)

    @cached_property
    def _shapes(self) -> dict[str, str]:
        text = self._text(_SHAPES) if _SHAPES in self._names else ""
        limits.require_at_most(len(_FILE.findall(text)), limits.LDRAW_LINES, "blocks")
        return _bodies(text)

    @cached_property
    def _numbers(self) -> dict[str, str]:
        """BrickLink's name for each file of the model, from the lines that place the same."""
        names: dict[str, str] = {}
        for key, body in _bodies(self._model).items():
            others: dict[tuple[float, ...], list[str]] = {}
            for place, name in reversed(list(_placements(self._shapes.get(key, "")))):
                others.setdefault(place, []).append(name)
            for place, name in _placements(body):
                twins = others.get(place)
                names.setdefault(name, name)
                if twins and (twin := twins.pop()) in self._shapes:
                    names[name] = twin
        return names

    def shape(self, key: str) -> str | None:
        """A part, subpart or primitive as plain LDraw, if Studio saved it."""
        names = (self._numbers.get(key, key), key.rpartition("/")[2])
        body = next((self._shapes[name] for name in names if name and name in self._shapes), None)
        if body is None:
            return None
        kind = "Part" if key in self._numbers else "Subpart"
        header = "" if _SUBMODEL.search(body) else f"0 !LDRAW_ORG Unofficial_{kind}\n"
        title, _, rest = _DRAWN.sub(_recoloured, body).strip().partition("\n")
        return f"{title}\n{header}{rest}" if title.startswith("0") else f"{header}{title}\n{rest}"

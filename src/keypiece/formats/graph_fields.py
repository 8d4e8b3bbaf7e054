"""What the two connection graph formats share: field names, directions and flags."""

import math
import re
from collections.abc import Iterable, Sequence
from unicodedata import normalize

from keypiece.model.errors import InputError, warn
from keypiece.model.plan import AXES, Vector
from keypiece.model.text import listed

NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]+)?")

_ALIASES = {
    "source": "from",
    "frompart": "from",
    "fromid": "from",
    "target": "to",
    "topart": "to",
    "toid": "to",
    "dir": "direction",
    "bothways": "eitherway",
    "color": "colour",
    "directionx": "dx",
    "directiony": "dy",
    "directionz": "dz",
    "dirx": "dx",
    "diry": "dy",
    "dirz": "dz",
}
_DASHES = str.maketrans("−–—‐‑", "-----")  # noqa: RUF001
_AXIS = re.compile(r"([-+±]|\+/?-|) ?([xyz])|([xyz]) ?([-+])")
_ANY_SIDE = {"any", "none", "null", "\\n"}
_YES = {"true", "t", "yes", "y", "1", "-1", "1.0", "x", "ja", "oui", "sí", "si", "wahr", "vrai"}
_NO = {"false", "f", "no", "n", "0", "0.0", "", "null", "nein", "non", "falsch", "faux", "falso"}
_LONGEST_QUOTE = 60


def quoted(value: object) -> str:
    """A value from the file, short enough for a message."""
    text = (
        "[...]" if isinstance(value, list) else "{...}" if isinstance(value, dict) else str(value)
    )
    return f'"{text[:_LONGEST_QUOTE]}{"..." * (len(text) > _LONGEST_QUOTE)}"'


def field_name(text: str) -> str:
    """One spelling for "Either way", "either_way" and "eitherWay"."""
    name = re.sub(r"[\W_]", "", text.casefold())
    return _ALIASES.get(name, name)


def plain(text: str) -> str:
    """Lower case and narrow, with single spaces and with every kind of dash as a minus sign."""
    return " ".join(normalize("NFKC", text).casefold().translate(_DASHES).split())


def checked_direction(values: Sequence[float]) -> Vector:
    """Three finite numbers that point somewhere, scaled only if their square would not fit."""
    if len(values) != 3 or not all(map(math.isfinite, values)):
        raise InputError("a direction needs three finite numbers, such as 0 0 1")
    largest = max(map(abs, values))
    if largest == 0:
        raise InputError('0 0 0 is no direction; for a joint that snaps on anyhow, write "any"')
    x, y, z = (value / (1 if 1e-6 < largest < 1e6 else largest) + 0.0 for value in values)
    return x, y, z


def parse_direction(text: str) -> tuple[Vector | None, bool]:
    """The direction that text such as "+x", "±z", "1 0 0,5" or "any" means, and if either way."""
    words = plain(text).lstrip("='")  # what a spreadsheet puts before a leading sign
    if words in _ANY_SIDE:
        return None, False
    if axis := _AXIS.fullmatch(words):
        sign, letter = axis[1] or axis[4] or "+", axis[2] or axis[3]
        direction = checked_direction(AXES[("-" if sign == "-" else "+") + letter])
        return direction, sign not in ("+", "-")
    for separator in (";", ", ", ",", " "):
        numbers = [number.strip() for number in words.strip("()[]{} ").split(separator)]
        if len(numbers) == 3 and all(map(NUMBER.fullmatch, numbers)):
            return checked_direction([float(n.replace(",", ".")) for n in numbers]), False
    if words.startswith("#"):
        raise InputError(
            f"the direction {quoted(text)} is a spreadsheet's error, from taking +x for a formula;"
            " format the column as text and type it again"
        )
    raise InputError(
        f'{quoted(text)} is not a direction; write one such as +x or -z, three numbers, or "any"'
    )


def parse_flag(text: str, field: str = "either_way") -> bool:
    """Whether a cell says yes."""
    word = plain(text)
    if word not in _YES and word not in _NO:
        raise InputError(f"{field} is {quoted(text)}; write true or false")
    return word in _YES


def require_two_parts(source: str, target: str) -> None:
    """Refuse a connection from a part to itself."""
    if source == target:
        raise InputError(f"part {quoted(source)} is connected to itself; name two different parts")


def warn_of_ignored(names: Iterable[str], what: str, source: str) -> None:
    """Say which fields or columns were not used, since one may be a misspelling."""
    if unused := sorted(names):
        warn(f"{source}: ignored the {what} {listed(map(quoted, unused), most=8)}")

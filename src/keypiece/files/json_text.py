"""Parses JSON as people edit it: with comments, trailing commas or a Markdown code fence."""

import json
import re
from collections.abc import Callable
from typing import Any

from keypiece.files.reading import unfenced
from keypiece.model.text import listed

# Each pattern matches strings too, so that nothing inside one is touched.
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_SLIPS = {
    "comments": re.compile(rf"{_STRING}|(?P<slip>//.*|/\*(?s:.*?)\*/)|/\*(?s:.*)"),
    "trailing commas": re.compile(rf"{_STRING}|(?P<slip>,)(?=\s*+[\]}}])"),
}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+]?[0-9]+)?")


def unquoted(value: Any) -> Any:
    """A number that was written in quotes as that number, and anything else as it is."""
    return json.loads(value) if type(value) is str and _NUMBER.fullmatch(value) else value


def whole(value: Any) -> Any:
    """A float that is a whole number as an int, since some programs write 7 as 7.0."""
    is_whole = type(value) is float and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value


def _blanked(found: re.Match[str]) -> str:
    """Spaces in place of a slip, so that an error still names the right line and column."""
    return re.sub(".", " ", found[0]) if found["slip"] else found[0]


def parse_json(text: str, say: Callable[[str], None], **hooks: Any) -> Any:
    """As `json.loads`, with its errors. `say` is told of the slips that were passed over."""
    try:
        return json.loads(text, **hooks)
    except json.JSONDecodeError:
        mended = unfenced(text)
        slips = ["a code fence"] * (mended != text)
        for name, pattern in _SLIPS.items():
            before, mended = mended, pattern.sub(_blanked, mended)
            slips += [name] * (mended != before)
        if not slips:
            raise
    value = json.loads(mended, **hooks)
    say(f"ignored {listed(slips)}, which JSON does not allow")
    return value

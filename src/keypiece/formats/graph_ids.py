"""The ids of a connection graph's parts, and the slips that would make two parts of one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import islice

from keypiece.formats.graph_fields import plain, quoted
from keypiece.model import limits
from keypiece.model.assembly import Connection, Part
from keypiece.model.errors import InputError, warn

_NO_ID = re.compile(r"null|none|nan|inf|n/a|\\n|\d([.,]\d+)?e\+\d+", re.IGNORECASE)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DECIMAL = re.compile(r"(0|[1-9][0-9]{0,17})([.,][0-9]{1,18})?([eE]\+[0-9]{2})?")


def _ids(connections: Iterable[Connection]) -> dict[str, None]:
    return dict.fromkeys(end for link in connections for end in (link.source, link.target))


def _whole_numbers(ids: dict[str, None]) -> dict[str, str]:
    """The plain spelling of each whole number that is in another format, with no digit lost."""
    spellings = {}
    for name in ids:
        if not name.isdecimal() and (found := _DECIMAL.fullmatch(name)):
            value, decimals = Decimal(name.replace(",", ".")), len((found[2] or ".")[1:])
            if value != int(value) or (not found[3] and decimals == 3):
                return {}  # these are sections such as 1.0 and 1.1, or may be thousands
            if int((found[3] or "e0")[1:]) <= decimals:
                spellings[name] = str(int(value))
    return spellings


def _twins(ids: dict[str, None]) -> dict[str, str]:
    """For an id that is another with its accents stored apart, or in wide letters, that other."""
    usual = {
        it: unicodedata.normalize("NFC", it.translate(_NARROW)) for it in ids if not it.isascii()
    }
    return {name: twin for name, twin in usual.items() if twin != name and twin in ids}


def _likeness(name: str) -> str:
    return plain(name).rstrip(".")


def respelt(connections: Sequence[Connection], source: str) -> Sequence[Connection]:
    """The connections with one spelling for each id, such as 2 for "2.0" and "2E+00"."""
    ids = _ids(connections)
    if not (spellings := _whole_numbers(ids) | _twins(ids)):
        return connections
    spelt = spellings.get
    links = [
        replace(it, source=spelt(it.source, it.source), target=spelt(it.target, it.target))
        for it in connections
    ]
    if any(link.source == link.target for link in links):  # so the spellings are meant to differ
        return connections
    warn_of_respelling(spellings, source)
    return links


def warn_of_respelling(spellings: dict[str, str], source: str) -> None:
    """Give one example of the ids that were taken for others."""
    for name, taken in islice(spellings.items(), 1):
        others = f", and {len(spellings) - 1:,} more likewise" * (len(spellings) > 1)
        warn(f"{source}: the id {quoted(name)} is read as {quoted(taken)}{others}")


class ListedIds:
    """The ids in a list of parts. `spellings` has the slips that were taken for one of them."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = set(ids)
        self.spellings: dict[str, str] = {}

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name in self._ids:
            alike[_likeness(name)].append(name)
        return alike

    def find(self, name: str) -> str:
        """That id, or the only one that looks like it. With no list, any id is a part's."""
        if name in self._ids or not self._ids:
            return name
        if len(alike := self._alike.get(_likeness(name), [])) != 1:
            raise InputError(f'there is no part {quoted(name)}; add it to "parts"')
        return self.spellings.setdefault(name, alike[0])


def named_parts(connections: Iterable[Connection], source: str) -> tuple[Part, ...]:
    """The parts that the connections name. "007" beside "7" is likelier a slip than a second."""
    ids = _ids(connections)
    limits.require_at_most(len(ids), limits.GRAPH_PARTS, "parts")
    seen: dict[str, str] = {}
    for name in ids:
        if _NO_ID.fullmatch(name):
            warn(f"{source}: {quoted(name)} is read as a part, but looks like a lost or rounded id")
            break
        key = _likeness(name).removesuffix(".0").lstrip("0")
        if (other := seen.setdefault(key, name)) != name:
            warn(
                f"{source}: {quoted(other)} and {quoted(name)} are read as two parts;"
                " if they are one, spell them alike"
            )
            break
    return tuple(map(Part, ids))

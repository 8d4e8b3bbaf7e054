"""Reads a connection graph from a table, as databases and spreadsheets export it."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path

from keypiece.files.reading import decode_text, naming, unfenced
from keypiece.formats import graph_fields as fields
from keypiece.formats.graph_ids import named_parts, respelt
from keypiece.model import limits
from keypiece.model.assembly import Assembly, Connection
from keypiece.model.errors import InputError, warn
from keypiece.model.plan import Vector
from keypiece.model.text import counted

_DELIMITERS = ",;\t|"
_TITLE_LINES = 100  # that may stand above the header
_DIRECTION_COLUMNS = (("direction",), ("dx", "dy", "dz"), ("x", "y", "z"))
_AS_TEXT = re.compile(r'="(.*)"')  # how exporters keep a spreadsheet from turning 007 into 7
_BLANK = re.compile(r"[(\[:]?[-–—]*[)\]:]?")
_DIRECTION_LIKE = re.compile(r"[0-9]|^[-+±]?[xyzXYZ]$")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?", re.IGNORECASE)
_ACCOUNTING = re.compile(r"^(?:\(([0-9.,]+)\)|([0-9.,]+)-)$")  # a negative number
_CELL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _rows(text: str, delimiter: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """The trimmed cells of each row that has any, with its first line's number."""
    lines = islice(io.StringIO(text), skipped, None)
    trimmed = (line.rstrip(" \n") + "\n" for line in lines)
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True)
    line = skipped + 1
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield line, cells
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; look for a quote that is not closed") from error


def _find_header(text: str) -> tuple[str, int]:
    """The delimiter, and the number of lines above the header."""
    for above, line in enumerate(islice(io.StringIO(text), _TITLE_LINES)):
        for delimiter in _DELIMITERS:
            if {"from", "to"} <= set(map(fields.field_name, line.split(delimiter, 1000))):
                return delimiter, above
    raise InputError(
        "no header row was found; the table needs columns named from, to and direction,"
        " separated by commas, semicolons or tabs"
    )


class _Table:
    """The meaning of each column, and what has been met in the rows so far."""

    def __init__(self, header: list[str]) -> None:
        names = [fields.field_name(cell) for cell in header]
        choices = [choice for choice in _DIRECTION_COLUMNS if set(choice) <= set(names)]
        if not choices or not {"from", "to"} <= set(names):
            raise InputError("the header needs from, to and either direction or dx, dy and dz")
        if choices[:2] == list(_DIRECTION_COLUMNS[:2]):
            raise InputError("the header has both direction and dx, dy and dz; keep one of them")
        used = ["from", "to", *choices[0], *({"eitherway", "kind"} & set(names))]
        for name in used:
            if names.count(name) > 1:
                twin = fields.quoted(header[names.index(name)])
                raise InputError(f"two columns mean {twin}; rename or remove one")
        self._at = {name: names.index(name) for name in used}
        self._direction = [self._at[name] for name in choices[0]]
        self._needed = 1 + max(self._at[name] for name in ("from", "to", *choices[0]))
        self._width = max(place for place, cell in enumerate(header, 1) if cell)
        self.ignored = {
            cell for cell, name in zip(header, names, strict=True) if cell and name not in used
        }
        self.blank_directions: list[int] = []
        self._marks: set[str] = set()
        self._doubtful = ""
        self._parse = cache(self._parse_direction)
        self._flag = cache(fields.parse_flag)

    def _parse_direction(self, *cells: str) -> tuple[Vector | None, bool]:
        if len(cells) == 1:
            return fields.parse_direction(cells[0])
        numbers = [_ACCOUNTING.sub(r"-\1\2", fields.plain(cell).lstrip("'")) for cell in cells]
        if numbers == ["null"] * 3:
            return None, False
        for number in numbers:
            if not fields.NUMBER.fullmatch(number):
                raise InputError(f"{fields.quoted(number)} is not a number; give dx, dy and dz")
            self._marks.update(mark for mark in ".," if mark in number)
            if _MAYBE_THOUSANDS.fullmatch(number):
                self._doubtful = number
        if self._doubtful and len(self._marks) > 1:
            raise InputError(
                f"numbers have both points and commas, so {fields.quoted(self._doubtful)} could"
                " be in the thousands; use one decimal mark and no thousands separator"
            )
        return fields.checked_direction([float(n.replace(",", ".")) for n in numbers]), False

    def _cell(self, row: list[str], name: str) -> str:
        place = self._at.get(name, len(row))
        return row[place] if place < len(row) else ""

    def _id(self, row: list[str], name: str) -> str:
        cell = row[self._at[name]]
        if wrapped := _AS_TEXT.fullmatch(cell):
            cell = wrapped[1]
        if not cell:
            raise InputError(f'the "{name}" cell is empty; name a part, or remove the row')
        if _CELL_ERROR.fullmatch(cell):
            raise InputError(f'the "{name}" cell holds the error {cell}; mend its formula')
        return cell

    def is_layout(self, row: list[str]) -> bool:
        """Whether a row is a rule, a row of units or a row of totals, which name no parts."""
        ends = sorted(self._cell(row, name) for name in ("from", "to"))
        if not ends[0] and _TOTAL.fullmatch(ends[1]):
            return True
        return all(map(_BLANK.fullmatch, ends)) and not any(map(_DIRECTION_LIKE.search, row))

    def connection(self, row: list[str], line: int) -> Connection:
        """The connection that one row describes."""
        if len(row) < self._needed or any(row[self._width :]):
            raise InputError(
                f"{counted(len(row), 'cell')} under a header of {self._width}; put quotes around"
                " a value that holds the separator, and remove rows that are not connections"
            )
        source, target = self._id(row, "from"), self._id(row, "to")
        fields.require_two_parts(source, target)
        cells = [row[place] for place in self._direction]
        direction, either_way = self._parse(*cells) if any(cells) else (None, False)
        if not any(cells):
            self.blank_directions.append(line)
        either_way |= self._flag(self._cell(row, "eitherway"))
        return Connection(source, target, direction, either_way, self._cell(row, "kind"))


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell holds what look like later rows, as it does after a stray quote."""
    return any(
        line.count(delimiter) >= max(2, len(row) - 2)
        for cell in row
        if "\n" in cell
        for line in cell.split("\n")[1:]
    )


def _refuse_rows_above(text: str, delimiter: str, above: int) -> None:
    for number, line in enumerate(islice(io.StringIO(text), above), 1):
        cells = [cell.strip(' "\n') for cell in line.split(delimiter) if cell.strip(' "\n')]
        if len(cells) > 2 and any(re.fullmatch("[-+][xyzXYZ]|-?[01]", cell) for cell in cells):
            raise InputError(f"line {number}: a connection above the header; move the header up")


def read(data: bytes, source: str) -> Assembly:
    """The graph in a table with one connection to a row. Ids are kept as text."""
    with naming(source):
        text = unfenced(decode_text(data, warn_as=source), warn_as=source)
        delimiter, above = _find_header(text)
        _refuse_rows_above(text, delimiter, above)
        rows = _rows(text, delimiter, above)
        line, header = next(rows)
        with naming(f"line {line}"):
            table = _Table(header)
        connections: list[Connection] = []
        for line, row in rows:
            if row == header or (row[0].startswith("#") and not any(row[1:])):
                continue
            if table.is_layout(row):
                warn(f"{source}: line {line}: skipped, as a row of units or totals")
                continue
            try:
                if _swallows_rows(row, delimiter):
                    raise InputError("a quoted cell runs on over the rows below; close its quote")
                connections.append(table.connection(row, line))
            except InputError as error:
                raise InputError(f"line {line}: {error}") from error
            limits.require_at_most(len(connections), limits.GRAPH_CONNECTIONS, "connections")
        if not connections:
            raise InputError("the table has a header but no connections; add a row for each")
        links = tuple(respelt(connections, source))
        parts = named_parts(links, source)

    if blank := table.blank_directions:
        warn(
            f"{source}: line {blank[0]}: no direction ({counted(len(blank), 'row')} in all), so"
            ' read as a joint that snaps on from any side; write "any" if that is meant'
        )
    fields.warn_of_ignored(table.ignored, "columns", source)
    return Assembly(parts, links, Path(source).stem)

"""Reads a connection graph from JSON."""

import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar
from unicodedata import normalize

import numpy as np

from keypiece.bricks.colours import Colours
from keypiece.files.json_text import parse_json, unquoted, whole
from keypiece.files.reading import decode_text, is_unicode, naming
from keypiece.formats import graph_fields as fields
from keypiece.formats import graph_shapes as shapes
from keypiece.formats.graph_fields import quoted
from keypiece.formats.graph_ids import ListedIds, named_parts, warn_of_respelling
from keypiece.model import limits
from keypiece.model.assembly import Assembly, Connection, Part
from keypiece.model.errors import InputError, warn
from keypiece.model.plan import Vector
from keypiece.model.text import listed

VERSION = 1

_Item = TypeVar("_Item")
_Record = dict[str, Any]

# The output of `manual --json` is a graph too. What it says of the plan is worked out afresh.
_PLANNED = {"steps", "stuck", "locks", "problems"}
_GRAPH = {"version", "name", "author", "up", "parts", "connections", "missing", *_PLANNED}
_STICKER = {"name", "colour", "transform", "file", "flexible", "stickers"}
_PART = {"id", "box", "mesh", *_STICKER}
_CONNECTION = {"from", "to", "direction", "eitherway", "kind"}
_LDRAW_FILE = re.compile(r".*\.(dat|ldr|mpd)", re.IGNORECASE)


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> _Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the field {quoted(key)} appears twice in one object; remove one")
    return record


def _parse(data: bytes, source: str) -> object:
    text = decode_text(data, warn_as=source)
    if not text.strip():
        raise InputError("the file is empty; save or copy it again")
    try:
        return parse_json(
            text, lambda slip: warn(f"{source}: {slip}"), object_pairs_hook=_without_repeated_keys
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        # The second byte of a character in an East Asian code page may be that of a backslash.
        remedy = "the file is not in UTF-8, so save it as that first"
        if is_unicode(data):
            remedy = "check the commas, quotes and brackets there"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg}); {remedy}") from error
    except (RecursionError, ValueError) as error:
        raise InputError("not a graph: it nests too deeply or holds an endless number") from error


def _text(record: _Record, name: str) -> str:
    value = whole(record.get(name))
    if value is not None and type(value) not in (str, int):
        raise InputError(f'"{name}" is {quoted(value)}; write text in quotes')
    text = "" if value is None else str(value)
    return text if text.isascii() else text.encode(errors="replace").decode()


def _id(record: _Record, name: str) -> str:
    if not (text := _text(record, name)).strip():
        raise InputError(f'"{name}" is missing or empty; give the id of a part')
    return text


def _flag(record: _Record, name: str, shown: str) -> bool:
    value = record.get(name) or False
    return value if isinstance(value, bool) else fields.parse_flag(_text(record, name), shown)


def _list(record: _Record, name: str) -> list[Any]:
    if not isinstance(values := record.get(name, []), list):
        raise InputError(f'"{name}" must be a list in square brackets')
    return values


def _direction(value: object) -> tuple[Vector | None, bool]:
    if value is None:
        return None, False
    if isinstance(value, str):
        return fields.parse_direction(value)
    return fields.checked_direction(shapes.numbers(value, "direction")), False


class _Reader:
    def __init__(self, data: bytes, source: str) -> None:
        self._shapes = shapes.Shapes(data, source)
        self._name = cache(fields.field_name)
        self._colour = cache(shapes.parse_colour)
        self._brick_colours = Colours()
        self.ignored: set[str] = set()
        self.ids: set[str] = set()
        self.unknown_colours: set[str] = set()

    def record(self, value: object, known: set[str]) -> _Record:
        if not isinstance(value, dict):
            raise InputError(f"found {quoted(value)} where an object in braces belongs")
        if value.keys() <= known:
            return value
        self.ignored.update(key for key in value if self._name(key) not in known)
        named = [(self._name(key), item) for key, item in value.items()]
        return _without_repeated_keys([(name, item) for name, item in named if name in known])

    def part(self, value: object) -> Part:
        record = self.record({"id": value} if isinstance(value, str | int) else value, _PART)
        label = _id(record, "id")
        if label in self.ids:
            raise InputError(f"the id {quoted(label)} is used twice; give each part its own")
        self.ids.add(label)
        stickers = [self.record(it, _STICKER - {"stickers"}) for it in _list(record, "stickers")]
        return self._part(label, record, tuple(self._part(label, it, ()) for it in stickers))

    def _part(self, label: str, record: _Record, stickers: tuple[Part, ...]) -> Part:
        name, colour = _text(record, "name"), _text(record, "colour")
        box, file, rows = record.get("box"), _text(record, "mesh"), record.get("transform")
        transform = None if rows is None else shapes.parse_transform(rows)
        mesh, sides = None, []
        if box is not None and file:
            raise InputError("it has both a box and a mesh; keep one")
        if file:
            mesh, sides = self._shapes.mesh(file), shapes.stretch(transform)
        elif box is not None:
            mesh, corner, size = self._shapes.box(box)
            sides = sorted(map(float.__mul__, size, shapes.stretch(transform)))
            transform = np.eye(4) if transform is None else transform
            transform[:3, 3] += transform[:3, :3] @ corner

        named = _text(record, "file")
        traits = [
            named or " ".join(normalize("NFC", name).split()),
            file,
            "×".join(f"{side:.4g}" for side in sides),
        ]
        design = " ".join(filter(None, [*traits, *sorted(it.design for it in stickers)]))
        flexible = _flag(record, "flexible", "flexible")
        part = Part(
            label, name, design, colour or None, colour, None, mesh, transform, (), flexible
        )
        # Only these can be written out as LDraw. Any other `file` just tells parts apart.
        code = whole(unquoted(record.get("colour")))
        is_ldraw = named.isprintable() and _LDRAW_FILE.fullmatch(named) and rows is not None
        if is_ldraw and type(code) is int and 0 <= code <= limits.LABEL:
            word, shade = self._brick_colours[code]
            return replace(
                part, colour=code, colour_name=word, rgba=shade, file=named, stickers=stickers
            )
        rgba = self._colour(colour) if colour else None
        if colour and rgba is None and mesh is not None:
            self.unknown_colours.add(colour)
        return replace(part, rgba=rgba, stickers=stickers) if rgba or stickers else part

    def connection(self, known: ListedIds, value: object) -> Connection:
        record = self.record(value, _CONNECTION)
        source, target = known.find(_id(record, "from")), known.find(_id(record, "to"))
        fields.require_two_parts(source, target)
        if "direction" not in record:
            raise InputError('"direction" is missing; give three numbers, or null for any side')
        direction, either_way = _direction(record["direction"])
        flag = _flag(record, "eitherway", "either_way")
        return Connection(source, target, direction, either_way or flag, _text(record, "kind"))


def _each(
    graph: _Record, noun: str, limit: int, convert: Callable[[object], _Item]
) -> tuple[_Item, ...]:
    values = _list(graph, f"{noun}s")
    limits.require_at_most(len(values), limit, f"{noun}s")
    items: list[_Item] = []
    try:
        for value in values:
            items.append(convert(value))
    except InputError as error:
        raise type(error)(f"{noun} {len(items) + 1}: {error}") from error
    return tuple(items)


def read(data: bytes, source: str) -> Assembly:
    """The graph in a JSON file. Mesh files are looked for in the folder of `source`."""
    reader = _Reader(data, source)
    with naming(source):
        graph = reader.record(_parse(data, source), _GRAPH)
        if unquoted(graph.get("version", VERSION)) != VERSION:
            raise InputError(
                f"this is version {quoted(graph['version'])} of the graph format, and only"
                f" version {VERSION} can be read; upgrade Keypiece"
            )
        if "connections" not in graph:
            raise InputError('not a connection graph: it has no "connections" list')
        parts = _each(graph, "part", limits.GRAPH_PARTS, reader.part)
        connection = partial(reader.connection, known := ListedIds(reader.ids))
        connections = _each(graph, "connection", limits.GRAPH_CONNECTIONS, connection)
        warn_of_respelling(known.spellings, source)
        if not parts:
            parts = named_parts(connections, source)
        if not parts:
            raise InputError("the graph is empty; list its parts and connections")
        usual = (0.0, -1.0, 0.0) if all(part.file for part in parts) else (0.0, 0.0, 1.0)
        with naming("up"):
            up = np.array(_direction(graph.get("up"))[0] or usual)
        missing = tuple(_text({"missing": it}, "missing") for it in _list(graph, "missing"))
        x, y, z = (up / np.linalg.norm(up)).tolist()
        name, author = _text(graph, "name") or Path(source).stem, _text(graph, "author")

    fields.warn_of_ignored(reader.ignored, "fields", source)
    if reader.unknown_colours:
        colours = listed(map(quoted, sorted(reader.unknown_colours)), most=8)
        warn(f"{source}: pictures cannot show {colours}; write colours as CSS names or #rrggbb")
    return Assembly(parts, connections, name, author, (x, y, z), missing=missing)

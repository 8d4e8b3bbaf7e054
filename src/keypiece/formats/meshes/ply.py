"""PLY: text or binary in, binary out."""

import io
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from keypiece.files.reading import decode_text
from keypiece.formats.meshes.parsing import Omissions, checked_mesh, damaged, strip_triangles
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.mesh import Mesh
from keypiece.model.text import counted

_TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
    "float": "f4", "double": "f8", "int8": "i1", "uint8": "u1", "int16": "i2", "uint16": "u2",
    "int32": "i4", "uint32": "u4", "int64": "i8", "uint64": "u8", "float32": "f4", "float64": "f8",
}  # fmt: skip
_BINARY = re.compile(rb"^format\s+binary_(little|big)_endian", re.MULTILINE)
_Columns = dict[str, NDArray[Any]]  # a list's lengths are under its name and " length"


@dataclass
class _Element:
    """A table of the file. A property is a name, a type, and for a list its length's type."""

    name: str
    count: int
    properties: list[tuple[str, str, str | None]] = field(default_factory=list)


def read(data: bytes, omissions: Omissions) -> Mesh:
    """The `vertex`, `face` and `tristrips` elements."""
    end = re.search(rb"^end_header[ \t]*\r?\n", data, re.MULTILINE)
    if end and (binary := _BINARY.search(data, 0, end.start())):
        order = "<" if binary[1] == b"little" else ">"
        types = {name: order + code for name, code in _TYPES.items()}
        body = data[end.end() :]
        tables, left = _tables(_elements(data[: end.start()].decode("latin-1"), types), body)
        if left > len(b"\r\n"):
            omissions.say(
                f"ignored {counted(left, 'byte')} after the rows that the header declares"
            )
    else:
        tables = _text_tables(decode_text(data), omissions)
    try:
        return _mesh(tables)
    except KeyError as error:
        raise damaged(f"the header does not declare {error}") from None
    except InputError:
        raise
    except ValueError:
        raise damaged("the coordinates are declared as lists") from None


def _lists(table: _Columns) -> tuple[NDArray[Any], NDArray[Any]]:
    """The corners of all the rows of a table, and how many each row has."""
    lists = [name for name in table if f"{name} length" in table]
    usual = [name for name in lists if name in ("vertex_indices", "vertex_index")]
    if not usual and len(lists) != 1:
        return np.zeros(0, np.int32), np.zeros(0, np.int32)
    name = (usual or lists)[0]
    return table[name], table[f"{name} length"].astype(np.int64)


def _mesh(tables: dict[str, _Columns]) -> Mesh:
    corners, sizes = _lists(tables.get("face", {}))
    if len(strips := strip_triangles(*_lists(tables.get("tristrips", {})))):
        corners = np.concatenate([corners, strips.ravel()])
        sizes = np.concatenate([sizes, np.full(len(strips), 3)])
    if not len(corners):
        return checked_mesh([], [])
    return checked_mesh(np.column_stack([tables["vertex"][axis] for axis in "xyz"]), corners, sizes)


def _text_tables(text: str, omissions: Omissions) -> dict[str, _Columns]:
    """Rows are lines, unless the values fit the header exactly when they are wrapped anyhow."""
    head, *rest = re.split(r"(?m)^[ \t]*end_header\b", text, maxsplit=1)
    if not rest:
        raise damaged("there is no 'end_header' line")
    elements = _elements(head, dict.fromkeys(_TYPES, "f8"))
    try:
        values = np.fromiter(map(float, rest[0].replace(",", ".").split()), np.float64)
    except ValueError as error:
        raise damaged(str(error)[:80]) from None
    widths = np.fromiter(map(len, map(str.split, io.StringIO(rest[0]))), np.int64)
    widths = widths[widths > 0]
    rows = sum(element.count for element in elements)
    if len(widths) != rows:
        try:
            tables, left = _tables(elements, values.tobytes())
        except InputError:
            if len(widths) < rows:
                raise
        else:
            if not left:
                return tables
        if len(widths) < rows:
            raise damaged(f"the header declares {rows:,} rows and {len(widths):,} follow")
        surplus = counted(len(widths) - rows, "line")
        omissions.say(f"ignored {surplus} after the rows that the header declares")
    ends, first, tables = np.cumsum(widths), 0, {}
    for element in elements:
        own = slice(first, first := first + element.count)
        tables[element.name] = _lines(
            element, values, ends[own] - widths[own], ends[own], omissions
        )
    return tables


def _lines(
    element: _Element, values: NDArray[Any], at: NDArray[Any], ends: NDArray[Any], notes: Omissions
) -> _Columns:
    """An element's columns, from the lines that begin `at` and stop at `ends` in `values`."""
    columns: _Columns = {}
    for name, _, size in element.properties:
        lengths: NDArray[Any] = values[np.minimum(at, ends - 1)] if size else np.ones(len(at))
        at = at + bool(size)
        for bad in np.flatnonzero(~((lengths >= 0) & (lengths <= ends - at) & (lengths % 1 == 0))):
            if {*"xyz"} <= set(columns) or any(it.startswith("vertex_ind") for it in columns):
                notes.say(f"'{element.name}' rows lack their '{name}', which is not needed")
                return columns
            raise damaged(f"{element.name} {bad + 1:,} of {element.count:,} cannot be read")
        lengths = lengths.astype(np.int64)
        before = np.cumsum(lengths) - lengths
        columns[name] = values[np.repeat(at - before, lengths) + np.arange(lengths.sum())]
        if size:
            columns[f"{name} length"] = lengths
        at = at + lengths
    if longer := int((at < ends).sum()):
        rows = counted(longer, f"'{element.name}' row")
        notes.say(f"ignored values that the header does not declare, at the end of {rows}")
    return columns


def _tables(elements: list[_Element], body: bytes) -> tuple[dict[str, _Columns], int]:
    """Each element's columns from packed values, and how many bytes are left over."""
    tables: dict[str, _Columns] = {}
    start = 0
    for element in elements:
        tables[element.name], start = _table(element, body, start)
    return tables, len(body) - start


def _elements(head: str, types: dict[str, str]) -> list[_Element]:
    elements: list[_Element] = []
    for place, line in enumerate(head.split("\n"), 1):
        match words := line.split():
            case ["element", name, count] if re.fullmatch("[0-9]{1,18}", count):
                most = limits.MESH_FACES * (1 if name == "face" else 3)
                limits.require_at_most(int(count), most, f"'{name}' rows")
                elements.append(_Element(name, int(count)))
            case ["property", kind, _, *_] if elements and kind in types:
                elements[-1].properties.append((" ".join(words[2:]), types[kind], None))
            case ["property", "list", size, kind, _, *_] if elements and {size, kind} <= {*types}:
                elements[-1].properties.append((" ".join(words[4:]), types[kind], types[size]))
            case ["element" | "property", *_]:
                raise damaged(f"line {place} of the header cannot be understood")
    return [element for element in elements if element.count and element.properties]


def _table(element: _Element, body: bytes, start: int) -> tuple[_Columns, int]:
    """An element's columns, and where the next begins. Rows are read in runs of one layout."""
    runs: list[NDArray[Any]] = []
    left, reach = element.count, element.count
    while left:
        try:
            layout = _layout(element, body, start)
            rows = np.frombuffer(body, layout, 1, start)
        except (ValueError, OverflowError):
            row = element.count - left + 1
            raise damaged(f"{element.name} {row:,} of {element.count:,} cannot be read") from None
        rows = np.frombuffer(
            body, layout, min(left, reach, (len(body) - start) // rows.nbytes), start
        )
        for name, _, size in element.properties:
            if size:
                lengths = rows[f"{name} length"]
                rows = rows[: np.argmax(lengths != lengths[0]) or len(rows)]
        runs.append(rows)
        left, start, reach = left - len(rows), start + rows.nbytes, 8 * len(rows)
    names = runs[0].dtype.names or ()
    return {name: np.concatenate([run[name].ravel() for run in runs]) for name in names}, start


def _layout(element: _Element, body: bytes, start: int) -> np.dtype[Any]:
    fields: list[Any] = []
    for name, kind, size in element.properties:
        length = 1
        if size:
            length = int(np.frombuffer(body, size, 1, start)[0])
            fields.append((f"{name} length", size))
            start += np.dtype(size).itemsize
        fields.append((name, kind, (length,)))
        start += np.dtype(kind).itemsize * length
    return _row_type(tuple(fields))


@lru_cache(64)
def _row_type(fields: tuple[Any, ...]) -> np.dtype[Any]:
    return np.dtype(list(fields))


def write(mesh: Mesh) -> bytes:
    """The mesh in binary, with no loss of precision."""
    head = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(mesh.vertices)}\n"
        "property double x\nproperty double y\nproperty double z\n"
        f"element face {len(mesh.faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    faces = np.zeros(len(mesh.faces), [("length", "u1"), ("corners", "<i4", 3)])
    faces["length"], faces["corners"] = 3, mesh.faces
    return head.encode() + mesh.vertices.astype("<f8").tobytes() + faces.tobytes()

"""The arrays of a glTF file: buffers, views and accessors, sparse ones included."""

import base64
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from keypiece.files.companions import Companions
from keypiece.files.reading import read_bytes
from keypiece.formats.meshes.parsing import damaged
from keypiece.model import limits
from keypiece.model.errors import InputError

COMPRESSIONS = {"KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"}
COMPRESSED = "the mesh is compressed; export it without Draco or meshopt compression"

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}


def item(document: Any, table: str, index: Any) -> Any:
    """The entry that an index points to. Unlike in Python, none counts from the end."""
    if type(index) is str:
        raise damaged(f"an index into '{table}' is in quotes, and glTF needs a number")
    if type(index) is not int or not 0 <= index < len(document.get(table, ())):
        raise damaged(f"the scene uses an object that the file does not hold, in '{table}'")
    return document[table][index]


class Accessors:
    """Reads accessors. A buffer is loaded when it is first needed, so textures never are."""

    def __init__(self, document: Any, chunk: memoryview, companions: Companions) -> None:
        self._document, self._chunk, self._companions = document, chunk, companions
        self._buffers: dict[int, memoryview] = {}
        self._bytes = self._numbers = 0

    def values(self, index: Any, width: int) -> NDArray[Any]:
        """(count, width) numbers. Normalised integers come as fractions."""
        accessor = item(self._document, "accessors", index)
        kind, count = np.dtype(_COMPONENTS[accessor["componentType"]]), accessor["count"]
        limits.require_at_most(count, 3 * limits.MESH_FACES, "vertices")
        self._numbers += max(count, 0) * width
        limits.require_at_most(self._numbers, limits.GLTF_NUMBERS, "numbers in the arrays")
        if sparse := accessor.get("sparse"):
            place_kind = np.dtype(_COMPONENTS[sparse["indices"]["componentType"]])
            places = self._viewed(sparse["indices"], place_kind, sparse["count"], 1).ravel()
            changes = self._viewed(sparse["values"], kind, sparse["count"], width)
        if "bufferView" in accessor:
            values = self._viewed(accessor, kind, count, width)
        elif count > self._bytes:  # zeros are offsets from vertices, and those take room
            raise damaged(f"accessor {index} has no data")
        else:
            values = np.zeros((count, width), kind)
        if sparse:
            values = values.copy()
            values[places] = changes
        if accessor.get("normalized") and kind.kind != "f":
            return np.asarray(np.maximum(values / np.iinfo(kind).max, -1))
        return values

    def _viewed(self, where: Any, kind: np.dtype[Any], count: int, width: int) -> NDArray[Any]:
        view = item(self._document, "bufferViews", where["bufferView"])
        buffer = self._buffer(view["buffer"])
        stride = view.get("byteStride") or width * kind.itemsize
        start = view.get("byteOffset", 0) + where.get("byteOffset", 0)
        end = start + (count - 1) * stride + width * kind.itemsize
        if min(start, count, stride) < 0 or end > len(buffer):
            raise damaged(f"buffer view {where['bufferView']} reaches outside its buffer")
        return np.ndarray((count, width), kind, buffer, start, (stride, kind.itemsize))

    def _buffer(self, index: Any) -> memoryview:
        entry = item(self._document, "buffers", index)
        if index not in self._buffers:
            self._buffers[index] = content = self._content(entry)
            self._bytes += len(content)
            limits.require_at_most(self._bytes, limits.FILE_BYTES, "bytes of buffers")
        return self._buffers[index]

    def _content(self, entry: Any) -> memoryview:
        if (uri := entry.get("uri")) is None:
            if COMPRESSIONS & set(entry.get("extensions", ())):
                raise InputError(COMPRESSED)
            return self._chunk
        if uri.startswith("data:"):
            return memoryview(base64.b64decode(unquote(uri.partition(",")[2]) + "=="))
        return memoryview(read_bytes(self._companions.locate(unquote(uri))))

"""glTF 2.0, as text or binary: the default scene as a viewer first shows it."""

import re
import struct
from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from keypiece.files.companions import Companions
from keypiece.files.json_text import parse_json, whole
from keypiece.files.reading import decode_text
from keypiece.formats.meshes.gltf_accessors import COMPRESSED, COMPRESSIONS, Accessors, item
from keypiece.formats.meshes.parsing import (
    Node,
    Omissions,
    checked_mesh,
    damaged,
    flattened,
    strip_triangles,
)
from keypiece.model import limits
from keypiece.model.errors import InputError
from keypiece.model.mesh import Mesh
from keypiece.model.text import counted, listed
from keypiece.solids.triangles import Floats, unit

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_INSTANCING, _VISIBILITY = "EXT_mesh_gpu_instancing", "KHR_node_visibility"
_UNDERSTOOD = {_INSTANCING, _VISIBILITY, "KHR_mesh_quantization"}
_LOOKS = ("material", "texture", "light", "technique")  # in the names of other extensions
_JSON_START = re.compile(r"\s*[{/`]")  # or that of a comment or a code fence
_NOT_GLTF = "this is not a glTF 2.0 file; export it as .glb or .gltf again"


def read(data: bytes, omissions: Omissions) -> Mesh:
    """The triangles in the file's own coordinates, where y is up."""
    text, chunk = _chunks(data)
    try:
        document = parse_json(text, omissions.say, parse_float=lambda word: whole(float(word)))
        if str(document.get("asset", {}).get("version", "2")).partition(".")[0] != "2":
            raise InputError(_NOT_GLTF)
        companions = Companions(omissions.source, data, owner="scene", noun="buffer")
        return _Scene(document, Accessors(document, chunk, companions), omissions).mesh()
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as e:
        raise damaged(f"the scene's description is not valid glTF ({e!s:.80})") from e


def _chunks(data: bytes) -> tuple[str, memoryview]:
    """The JSON, and the binary chunk if there is one."""
    if not data.startswith(b"glTF"):
        if b"{" not in data[:1024] or not _JSON_START.match(text := decode_text(data)):
            raise InputError(_NOT_GLTF)
        return text, memoryview(b"")
    if len(data) < 20 or data[4:8] != b"\2\0\0\0":
        raise InputError(_NOT_GLTF)
    total, length = struct.unpack_from("<II", data, 8)
    if len(data) < max(total, 20 + length):
        raise damaged(f"the header promises {max(total, 20 + length):,} bytes")
    return decode_text(data[20 : 20 + length].rstrip(b"\0")), memoryview(data)[28 + length :]


def _composed(translation: ArrayLike, rotation: ArrayLike, scale: ArrayLike) -> Floats:
    x, y, z, w = unit(np.array(rotation, np.float64))
    cross = np.array([(0, -z, y), (z, 0, -x), (-y, x, 0)])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * w * cross + 2 * cross @ cross
    matrix[:3, :3] *= np.array(scale, np.float64)
    matrix[:3, 3] = translation
    return matrix


def _transform(node: Any) -> Floats:
    if "matrix" in node:
        return np.array(node["matrix"], np.float64).reshape(4, 4).T
    turn = node.get("rotation", (0, 0, 0, 1))
    return _composed(node.get("translation", 0), turn, node.get("scale", 1))


def _extension(entry: Any, name: str) -> Any:
    return entry.get("extensions", {}).get(name, {})


class _Scene:
    def __init__(self, document: Any, accessors: Accessors, omissions: Omissions) -> None:
        self._document, self._values, self._omissions = document, accessors.values, omissions
        nodes = list(enumerate(document.get("nodes", ())))
        self._parents = {child: n for n, node in nodes for child in node.get("children", ())}
        self._places: dict[int, Floats] = {}
        self._skins: dict[int, Floats] = {}
        self._objects = self._corners = 0

    def mesh(self) -> Mesh:
        self._check_extensions()
        root = Node()
        shapes: dict[Hashable, Node] = {}
        for node, world in self._shown():
            entry = item(self._document, "meshes", node["mesh"])
            weights = tuple(map(float, node.get("weights", entry.get("weights", ()))))
            if (key := (node["mesh"], weights, node.get("skin"))) not in shapes:
                shapes[key] = Node(list(self._primitives(entry, weights, node.get("skin"))))
            frame = world if key[2] is None else np.eye(4)  # a skin is placed by its joints alone
            root.children += [(key, frame @ copy) for copy in self._instances(node)]
        if self._document.get("animations"):
            self._omissions.say("took the pose that the file was saved in, and not its animation")
        return flattened(root, shapes)

    def _check_extensions(self) -> None:
        required = set(self._document.get("extensionsRequired", ()))
        if required & COMPRESSIONS:
            raise InputError(COMPRESSED)
        if others := [it for it in required - _UNDERSTOOD if not any(map(it.count, _LOOKS))]:
            names = listed((name[:60] for name in sorted(others)), most=5)
            self._omissions.say(f"the file needs {names}, which is not read; the shape may differ")

    def _count(self, objects: int) -> None:
        self._objects += objects
        limits.require_at_most(self._objects, 2 * limits.MESH_OBJECTS, "nested or repeated objects")

    def _shown(self) -> Iterator[tuple[Any, Floats]]:
        """Each visible node that has a mesh, after its children, with its place in the scene."""
        document = self._document
        if scenes := document.get("scenes"):
            number = document.get("scene", 0)
            roots = item(document, "scenes", number).get("nodes", ())
            if len(scenes) > 1:
                self._omissions.say(f"took scene {number + 1} of {len(scenes):,}, the default one")
        else:
            roots = [n for n in range(len(document.get("nodes", ()))) if n not in self._parents]
            if not any("mesh" in node for node in document.get("nodes", ())):
                yield from (({"mesh": n}, np.eye(4)) for n in range(len(document["meshes"])))
        found = []
        pending = [(index, np.eye(4), True) for index in roots]
        while pending:
            index, above, visible = pending.pop()
            node = item(document, "nodes", index)
            world = above @ _transform(node)
            visible = visible and _extension(node, _VISIBILITY).get("visible", True)
            if "mesh" in node and visible:
                found.append((node, world))
            elif "mesh" in node:
                self._omissions.leave_out("hidden object")
            self._count(len(children := node.get("children", ())))
            pending += [(child, world, visible) for child in children]
        yield from reversed(found)

    def _instances(self, node: Any) -> list[Floats]:
        attributes = _extension(node, _INSTANCING).get("attributes", {})
        defaults = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
        columns = [
            self._values(attributes[name], len(default)) if name in attributes else [default]
            for name, default in defaults.items()
        ]
        self._count(copies := max(map(len, columns)))
        full = (np.broadcast_to(it, (copies, np.shape(it)[1])) for it in columns)
        return [_composed(*row) for row in zip(*full, strict=True)]

    def _primitives(self, entry: Any, weights: tuple[float, ...], skin: Any) -> Iterator[Mesh]:
        self._count(len(entry["primitives"]))
        for primitive in entry["primitives"]:
            attributes, mode = primitive["attributes"], primitive.get("mode", _TRIANGLES)
            if mode < _TRIANGLES or "POSITION" not in attributes:
                self._omissions.leave_out("set of points or lines", "sets of points or lines")
                continue
            stored = "bufferView" in item(self._document, "accessors", attributes["POSITION"])
            if not stored and COMPRESSIONS & set(primitive.get("extensions", ())):
                raise InputError(COMPRESSED)
            points = self._values(attributes["POSITION"], 3)
            self._count(len(targets := primitive.get("targets", ())[: len(weights)]))
            for weight, target in zip(weights, targets, strict=False):
                if weight and "POSITION" in target:
                    offsets = self._values(target["POSITION"], 3).reshape(points.shape)
                    points = points + weight * offsets.astype(np.float64)
            if skin is not None and "JOINTS_0" in attributes:
                points = self._skinned(points, attributes, self._joints(skin))
            yield self._triangles(points, primitive)

    def _triangles(self, points: Floats, primitive: Any) -> Mesh:
        if "indices" in primitive:
            corners = self._values(primitive["indices"], 1).ravel()
        else:
            corners = np.arange(len(points))
        self._corners += max(len(points), len(corners))
        limits.require_at_most(self._corners, 3 * limits.MESH_FACES, "vertices")
        if primitive.get("mode") == _FAN:
            return checked_mesh(points, corners, [len(corners)])
        if primitive.get("mode") == _STRIP:
            corners = strip_triangles(corners, np.array([len(corners)]))
        elif spare := len(corners) % 3:
            self._omissions.say(f"ignored {counted(spare, 'corner')} after the last whole triangle")
            corners = corners[:-spare]
        return checked_mesh(points, corners)

    def _place(self, index: int) -> Floats:
        """A joint's transform into the scene."""
        if index not in self._places:
            own = _transform(item(self._document, "nodes", index))
            parent = self._parents.get(index)
            self._places[index] = own if parent is None else self._place(parent) @ own
        return self._places[index]

    def _joints(self, index: int) -> Floats:
        """(J, 4, 4) from the mesh as it was bound to the scene, for each joint of a skin."""
        skin = item(self._document, "skins", index)
        if index not in self._skins:
            joints = np.array([self._place(joint) for joint in skin["joints"]])
            if "inverseBindMatrices" in skin:
                columns = self._values(skin["inverseBindMatrices"], 16)[: len(joints)]
                joints = joints @ columns.reshape(-1, 4, 4).transpose(0, 2, 1)
            self._skins[index] = joints
        return self._skins[index]

    def _skinned(self, points: Floats, attributes: Any, joints: Floats) -> Floats:
        """Linear blend skinning. A vertex that no joint holds stays where it is."""
        moved, held = np.zeros(points.shape), np.zeros((len(points), 1))
        for number in count():
            if f"JOINTS_{number}" not in attributes:
                break
            holders = self._values(attributes[f"JOINTS_{number}"], 4).astype(np.intp)
            weights = self._values(attributes[f"WEIGHTS_{number}"], 4)
            for holder, weight in zip(holders.T, weights.T[..., None], strict=True):
                matrix = joints[np.where(weight[:, 0], holder, 0), :3]
                moved += weight * (
                    np.einsum("nij,nj->ni", matrix[..., :3], points) + matrix[..., 3]
                )
                held += weight
        return np.where(held > 0, moved / held, points)

"""Files that a person has edited or pasted, in the formats that programs usually write."""

import json
import zipfile

import pytest

from keypiece import KeypieceWarning
from keypiece.formats import keypiece_file, layers, meshes
from keypiece.formats.packing import zipped
from tests.conftest import ROOT
from tests.formats import mesh_samples, scene_samples


def edited(text):
    return f"```json\n// edited\n{text.rstrip()[:-1]},}}\n```".encode()


def test_gltf():
    data = scene_samples.morphed().text()
    with pytest.warns(KeypieceWarning, match="a code fence, comments and trailing commas"):
        mesh = meshes.read(edited(data.decode()), "a.gltf")
    assert (mesh.vertices == meshes.read(data, "a.gltf").vertices).all()


def test_keypiece():
    path = ROOT / "tests" / "fixtures" / "version-1-groups.keypiece"
    with zipfile.ZipFile(path) as archive:
        document = json.loads(archive.read("puzzle.json"))
    document |= {"version": 1.0, "size": list(map(str, document["size"]))}
    with pytest.warns(KeypieceWarning, match="trailing commas"):
        puzzle = keypiece_file.read(zipped({"puzzle.json": edited(json.dumps(document))}), "a")
    assert (puzzle.grid == keypiece_file.read(path.read_bytes(), "a").grid).all()


def test_layers_in_a_code_fence():
    with pytest.warns(KeypieceWarning, match="code fence"):
        assert layers.read(b"```text\n12\n11\n```\n", "a.txt").grid.shape == (2, 2, 1)


def test_a_ply_property_with_a_space_in_its_name():
    text = mesh_samples.TEXTS["text.ply"]
    renamed = text.replace("vertex_indices", "corner list").replace("vertex_index", "corner list")
    one, other = (meshes.read(it.encode(), "a.ply") for it in (text, renamed))
    assert text != renamed and (one.faces == other.faces).all()

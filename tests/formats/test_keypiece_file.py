import json
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import keypiece
from keypiece.files.archives import open_zip
from keypiece.formats import keypiece_file, meshes
from keypiece.formats.packing import zipped
from keypiece.model.errors import InputError
from keypiece.model.mesh import Mesh
from keypiece.model.skin import Skin
from tests.conftest import ROOT
from tests.formats.mesh_samples import PRISM
from tests.fuzz.mutation import mutated

EXAMPLE = re.findall(r"(?s)```json(.*?)```", (ROOT / "docs/keypiece-file.md").read_text("utf-8"))[0]
FULL = keypiece.Puzzle(
    np.arange(12).reshape(3, 2, 2) % 4 * 7,
    (0.5, 0.5, 2),
    'Würfel "<1>"',
    ({7, 21},),
    Skin(Mesh(PRISM.vertices / 3, PRISM.faces)),
    {"seed": 3, "repairs": ["closed 1 hole"], "ratio": 0.1},
)


def read(content):
    return keypiece_file.read(content, "a.keypiece")


def changed(**fields):
    return zipped({"puzzle.json": json.dumps(json.loads(EXAMPLE) | fields)})


def test_everything_survives_a_round_trip():
    puzzle = read(content := keypiece_file.write(FULL))
    assert np.array_equal(puzzle.grid, FULL.grid)
    assert np.array_equal(puzzle.skin.mesh.vertices, FULL.skin.mesh.vertices)
    assert np.array_equal(puzzle.skin.mesh.faces, FULL.skin.mesh.faces)
    for field in ("name", "voxel_size", "groups", "made"):
        assert getattr(puzzle, field) == getattr(FULL, field)
    assert keypiece_file.write(puzzle) == content


def test_a_plain_puzzle_and_a_shape_need_no_skin():
    assert read(keypiece_file.write(replace(FULL, skin=None))).skin is None
    assert np.array_equal(read(keypiece_file.write(FULL.shape)).grid, FULL.grid != 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_documented_example_opens(encoding):
    puzzle = read(zipped({"puzzle.json": EXAMPLE.replace("\n", "\r\n").encode(encoding)}))
    assert puzzle.grid[:, :, 0].tolist() == [[1, 1], [1, 2], [2, 2]]


def test_unknown_fields_are_ignored():
    assert read(changed(colours=[1, 2])).name == "Two hooks"


FAR = meshes.ply.write(Mesh(PRISM.vertices * 1e6, PRISM.faces))
BAD = [
    (b"1 1 1", "archive is damaged"),
    (zipped({"other.json": "{}"}), "has no puzzle.json"),
    (zipped({"puzzle.json": "[" * 100_000}), "not valid JSON"),
    (zipped({"puzzle.json": " " * 2**25 + EXAMPLE}), "more than the limit"),
    (changed(format="other"), '"format" must be'),
    (changed(version=2), "upgrade Keypiece"),
    (changed(version="one"), '"version" must be a whole number'),
    (changed(size=[1000, 1000, 1000]), "more than the limit"),
    (changed(cells=[1, 2]), "has 2 numbers and needs 6"),
    (changed(cells=[1, 2, 1.5, 1, 1, 1]), "must list whole numbers"),
    (changed(cells=[1, 2, 10**30, 1, 1, 1]), "holds a number past"),
    (changed(cells=[1, 2, -1, 1, 1, 1]), "numbers from 0"),
    (changed(voxel_size=[1, 1, float("nan")]), "NaN is not a number"),
    (changed(groups=[[1, 3]]), "names piece 3"),
    (changed(made={"a": json.loads("[" * 40 + "]" * 40)}), "nested more than"),
    (changed(skin=True), "has no skin.ply"),
    (zipped({"puzzle.json": EXAMPLE.replace("false", "true"), "skin.ply": FAR}), "far outside"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[row[1] for row in BAD])
def test_bad_files_get_a_message_that_names_the_cause(content, message):
    with pytest.raises(InputError, match=f"^a.keypiece: .*{message}"):
        read(content)


def test_made_must_be_json():
    with pytest.raises(InputError, match="only JSON values"):
        keypiece_file.write(replace(FULL, made={"when": object()}))


def test_a_skin_that_is_not_watertight_is_refused_by_print(run, tmp_path):
    torn = Skin(Mesh(PRISM.vertices, PRISM.faces[1:]))
    keypiece.save(replace(FULL, skin=torn), tmp_path / "a.keypiece")
    result = run("print", tmp_path / "a.keypiece", "-o", tmp_path)
    assert result.code == 2 and "not watertight" in result.err


def test_a_file_cut_short_is_refused():
    content = keypiece_file.write(FULL)
    for length in range(0, len(content), 5):
        with pytest.raises(InputError):
            read(content[:length])


@pytest.mark.filterwarnings("ignore::keypiece.KeypieceWarning")
def test_a_mutated_file_is_refused_or_can_be_saved_again():
    archive = open_zip(keypiece_file.write(FULL))
    members = {name: archive.read(name) for name in archive.namelist()}
    chance, refused = random.Random(1), 0
    for name in [*members] * 400:
        try:
            puzzle = read(zipped(members | {name: mutated(members[name], chance)}))
        except InputError:
            refused += 1
        else:
            assert read(keypiece_file.write(puzzle)).sizes == puzzle.sizes
    assert 0 < refused < 800

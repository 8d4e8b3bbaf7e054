import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import keypiece
from keypiece.api.manual import manual
from keypiece.formats import graph_json
from keypiece.model import limits
from keypiece.model.errors import InputError, KeypieceWarning, LimitError
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("error")

LINK = {"from": "a", "to": "b", "direction": [0, 0, 2]}
TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
# Version 1 of the format, with every field but `mesh`. Later versions must still read it.
VERSION_1 = """{"version": 1, "name": "Tür", "author": "Zoë", "up": [0, 2, 0],
 "parts": [{"id": "007", "name": "Beam", "colour": "#ff000080", "box": [4, 2, 1]},
           {"id": 7, "name": "Beam", "colour": "#ff000080", "box": [[1, 1, 1], [2, 5, 3]],
            "transform": [[0, -1, 0, 10], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]}],
 "connections": [{"from": "007", "to": 7, "direction": [3, 0, 0], "either_way": true,
                  "kind": "axle"}, {"from": "7", "to": "007", "direction": null}]}"""


def read(graph, source="toy.json"):
    text = graph if isinstance(graph, str) else json.dumps(graph)
    return graph_json.read(text.encode(), source)


def with_part(**fields):
    return {"parts": [{"id": "a", **fields}, "b"], "connections": [LINK]}


def with_link(**fields):
    return {"parts": ["a", "b"], "connections": [LINK | fields]}


def corners(part):
    placed = part.mesh.vertices @ part.transform[:3, :3].T + part.transform[:3, 3]
    return [placed.min(axis=0).tolist(), placed.max(axis=0).tolist()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_version_1(encoding):
    graph = graph_json.read(VERSION_1.replace("\n", "\r\n").encode(encoding), "toy.json")
    assert (graph.name, graph.author, graph.up) == ("Tür", "Zoë", (0, 1, 0))
    first, second = graph.parts
    assert (first.id, second.id, first.rgba) == ("007", "7", (255, 0, 0, 128))
    assert first.design == second.design
    assert corners(first) == [[0, 0, 0], [4, 2, 1]]
    assert corners(second) == [[5, 1, 1], [9, 2, 3]]
    axle, ball = graph.connections
    assert (axle.target, axle.direction, axle.either_way, axle.kind) == (
        "7",
        (3, 0, 0),
        True,
        "axle",
    )
    assert (ball.direction, ball.either_way) == (None, False)


def test_the_example_has_a_box_and_a_connection_for_every_part():
    graph = read((ROOT / "examples" / "birdhouse.json").read_text(encoding="utf-8"))
    joined = {end for link in graph.connections for end in (link.source, link.target)}
    assert {part.id for part in graph.parts if part.mesh and part.rgba} == joined


def test_the_documented_graph_can_be_planned_and_its_manual_reads_back():
    text = (ROOT / "docs" / "graphs.md").read_text(encoding="utf-8")
    graph = read(text.split("```json")[1].split("```")[0])
    again = read(manual(graph).to_json())
    assert [part.id for part in again.parts] == ["leg", "seat"]
    assert again.connections == graph.connections


def test_parts_may_be_left_out_and_fields_spelled_freely():
    graph = read({"Connections": [{"From": 1, "target": 2, "direction": "-y", "eitherWay": "yes"}]})
    assert [part.id for part in graph.parts] == ["1", "2"]
    assert (graph.connections[0].direction, graph.connections[0].either_way) == ((0, -1, 0), True)


def test_parts_of_one_name_and_different_sizes_are_not_interchangeable():
    stretched = np.diag([2, 1, 1, 1]).tolist()
    parts = [{"id": 1, "box": [1, 1, 1]}, {"id": 2, "box": [1, 1, 1], "transform": stretched}]
    graph = read({"parts": [part | {"name": "Beam"} for part in parts], "connections": []})
    assert graph.parts[0].design != graph.parts[1].design


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ('{"connections": [\n{"from" "a"}]}', "line 2, column 9"),
        ("[" * 100_000, "nests too deeply"),
        ("9" * 10_000, "endless number"),
        ("[]", "where an object"),
        ("{}", "not a connection graph"),
        ('{"connections": [], "connections": []}', "appears twice"),
        ({"connections": []}, "empty"),
        ({"version": 2, "connections": [LINK]}, "upgrade"),
        ({"parts": ["a", "a"], "connections": []}, 'part 2: the id "a" is used twice'),
        ({"parts": [{"id": 1.10}], "connections": []}, "write text in quotes"),
        ({"connections": [{"from": "a", "to": "b"}]}, '"direction" is missing'),
        (with_link(to="c"), 'connection 1: there is no part "c"'),
        (with_link(to="a"), "itself"),
        (with_link(target="b"), "appears twice"),
        (with_link(direction=[0, 0, 0]), "no direction"),
        (with_link(direction=[1, 0]), "three finite numbers"),
        (with_link(direction=[float("nan"), 0, 1]), "nan"),
        (with_link(direction=[True, 0, 1]), "True"),
        (with_link(either_way="perhaps"), "true or false"),
        (with_part(box=[1, 0, 1]), "three positive lengths"),
        (with_part(box={"size": [1, 1, 1]}), "three positive lengths"),
        (with_part(box=[1, 1, 1], mesh="a.obj"), "both a box and a mesh"),
        (with_part(transform=[1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 0, 0, 1]), "by rows"),
        (with_part(transform=[[1, 0, 0], [0, 1, 0], [0, 0, 1], [5, 0, 0]]), "four rows of four"),
        (with_part(transform=np.diag([1, 0, 1, 1]).tolist()), "flattens"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_wrong_is_refused_with_its_place(graph, message):
    with pytest.raises(InputError, match=rf"^toy\.json: .*{message}"):
        read(graph)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (with_link(eitherwy=True), 'ignored the fields "eitherwy"'),
        (with_part(box=[1, 1, 1], colour="rouge"), 'cannot show "rouge"'),
    ],
)
def test_what_may_be_a_slip_is_reported(graph, message):
    with pytest.warns(KeypieceWarning, match=message):
        read(graph)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "GRAPH_PARTS", 1)
    for graph in (with_link(), {"connections": [LINK]}):
        with pytest.raises(LimitError, match="parts"):
            read(graph)


@pytest.fixture
def open_with_mesh(tmp_path):
    folder = tmp_path / "mon jouet"
    (folder / "pièces").mkdir(parents=True)
    for path in (folder / "pièces" / "Tip.OBJ", tmp_path / "outside.obj"):
        path.write_text(TETRAHEDRON)
    (folder / "link.obj").symlink_to(tmp_path / "outside.obj")

    def call(name):
        graph = {"parts": [{"id": n, "mesh": name} for n in "ab"], "connections": [LINK]}
        (folder / "toy.json").write_text(json.dumps(graph))
        return read(graph, str(folder / "toy.json"))

    return call


@pytest.mark.parametrize(
    "name", ["pièces/Tip.OBJ", "pièces\\Tip.OBJ", "./pièces/../pièces/Tip.OBJ"]
)
def test_a_mesh_beside_the_graph_is_read_once(open_with_mesh, name):
    first, second = open_with_mesh(name).parts
    assert first.mesh is second.mesh
    assert len(first.mesh.faces) == 4


@pytest.mark.parametrize(
    "name", ["../outside.obj", "..\\outside.obj", "link.obj", "C:\\a.obj", None]
)
def test_a_mesh_outside_the_folder_is_refused(open_with_mesh, tmp_path, name):
    with pytest.raises(InputError, match="outside the graph's folder"):
        open_with_mesh(name or str(tmp_path / "outside.obj"))


def test_an_upload_reads_no_mesh_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tip.obj").write_text(TETRAHEDRON)
    (tmp_path / "toy.json").write_text("{}")
    with pytest.raises(InputError, match="opened from its folder"):
        read(with_part(mesh="tip.obj"))


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text("ab+x#\ud800", max_size=3),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["min", "max"]), inner)
    ),
    max_leaves=8,
)
FIELDS = ["id", "name", "colour", "box", "mesh", "transform", "to", "direction", "either_way"]


@given(st.sampled_from([with_part, with_link]), st.sampled_from(FIELDS), VALUES)
def test_any_value_in_any_field_is_read_or_refused(holder, field, value):
    with warnings.catch_warnings(action="ignore", category=KeypieceWarning):
        try:
            graph = read(holder(**{field: value}))
        except InputError as error:
            assert str(error).startswith("toy.json: ")
        else:
            assert [part.id for part in graph.parts] == ["a", "b"]


PLACE = np.eye(4).tolist()
STICKER = {"name": "Sticker", "file": "s1.dat", "colour": 15, "transform": PLACE}
BRICK = {"name": "Brick 2 x 4", "file": "3001.dat", "colour": 4, "transform": PLACE}
SAVED_MANUAL = {
    "name": "Pump",
    "parts": [
        {"id": "1", **BRICK},
        {"id": "2", **BRICK, "stickers": [STICKER]},
        {"id": "3", **BRICK, "file": "hose.ldr", "flexible": True},
    ],
    "connections": [{"from": "1", "to": to, "direction": [0, -1, 0]} for to in "23"],
    "steps": [{"onto": "1", "add": [{"part": "2", "approach": {"distance": 20}}]}],
    "stuck": [],
    "locks": [],
    "problems": [{"step": 1, "part": "2", "reason": "is in the way"}],
    "missing": ["lost.dat"],
}


def test_a_saved_brick_manual_opens_whole():
    assembly = read(SAVED_MANUAL)
    plain, stickered, hose = assembly.parts
    assert (plain.colour_name, hose.flexible, assembly.up) == ("Red", True, (0, -1, 0))
    assert plain.design != stickered.design
    again = keypiece.manual(assembly).to_json()
    assert all(again[field] == SAVED_MANUAL[field] for field in ("parts", "connections", "missing"))


@pytest.mark.parametrize("change", [{"file": "a\n0 b.dat"}, {"file": "a.stl"}, {"colour": "red"}])
def test_only_a_part_that_ldraw_can_hold_is_taken_for_a_brick(change):
    assert not read({"parts": [{"id": "1", **BRICK, **change}], "connections": []}).parts[0].file


@pytest.mark.parametrize("name", ["表", "ソファ", "部品", "板1", "あ", "脚 A", "Aの台"])
def test_shift_jis_is_read_with_a_warning(name):
    text = json.dumps({"parts": [name], "connections": []}, ensure_ascii=False)
    with pytest.warns(KeypieceWarning, match="read as Shift-JIS"):
        assert graph_json.read(text.encode("cp932"), "a.json").parts[0].id == name


@pytest.mark.parametrize(
    "name", ["Würfel", "Bob\u2019s", "l\u2019état", "ação", "90°", "Öl", "“Top”s"]
)
def test_western_text_is_not_taken_for_shift_jis(name):
    text = json.dumps({"parts": [name], "connections": []}, ensure_ascii=False)
    with pytest.warns(KeypieceWarning, match="read as Windows-1252"):
        assert graph_json.read(text.encode("cp1252"), "a.json").parts[0].id == name


@pytest.mark.parametrize(
    ("codec", "page", "names"),
    [
        ("cp1251", "Windows-1251", ["Колесо", "ось 2", "Передня вісь", "КРЫША ДОМА"]),
        ("gbk", "GBK", ["车轮", "底板", "螺丝 A", "软件", "左侧板1"]),
        ("cp949", "EUC-KR", ["바퀴", "밑판", "왼쪽 다리", "나사 A"]),
        ("cp950", "Big5", ["成功", "車輪", "左側板"]),
        ("cp1250", "Windows-1250", ["Koło", "Książka"]),
        ("cp1252", "Windows-1252", ["È 2×4, è 4×6, à 6×8", "nœud", "Þýska", "Füße", "3 µm"]),
    ],
)
def test_the_code_page_is_the_one_that_reads_most_plausibly(codec, page, names):
    for name in names:
        text = json.dumps({"parts": [name], "connections": []}, ensure_ascii=False)
        with pytest.warns(KeypieceWarning, match=f"read as {page}"):
            assert graph_json.read(text.encode(codec), "a.json").parts[0].id == name


@pytest.mark.parametrize(
    ("form", "slip"),
    [
        ('// a "cart"\n{"parts": [NAME], /* none\n yet */ "connections": []}', "comments,"),
        ('{"parts": [NAME,], "connections": [],\n}', "trailing commas,"),
        ('```json\n{"parts": [NAME], "connections": []}\n```\n', "a code fence,"),
        ('{"parts": [NAME, // last\n], "connections": []}', "comments and trailing commas,"),
    ],
)
def test_the_slips_of_hand_written_json_get_a_warning_and_strings_stay_whole(form, slip):
    name = 'http://a/*b*/ \\", ] ```'
    with pytest.warns(KeypieceWarning, match=f"a.json: ignored {slip}"):
        (part,) = graph_json.read(form.replace("NAME", json.dumps(name)).encode(), "a.json").parts
    assert part.id == name


def test_an_error_after_a_comment_names_its_own_place():
    with pytest.raises(InputError, match="line 3, column 14"):
        graph_json.read(b'/* a\nb */\n{"parts": [1 2]}', "a.json")


def test_a_slip_in_an_id_means_the_only_listed_part_that_looks_like_it():
    links = [{"from": " SILL.", "to": "a", "direction": "+x"}]
    with pytest.warns(KeypieceWarning, match='is read as "sill"'):
        assert read({"parts": ["sill", "a"], "connections": links}).connections[0].source == "sill"
    with pytest.raises(InputError, match="there is no part"):
        read({"parts": ["sill", "Sill", "a"], "connections": links})


def test_numbers_in_quotes_are_numbers():
    link = {"from": "a", "to": "b", "direction": ["0", "-1.5", "0"]}
    assert read({"version": "1", "connections": [link]}).connections[0].direction == (0, -1.5, 0)


def test_another_code_page_that_breaks_the_json_is_named_as_the_cause():
    with pytest.warns(KeypieceWarning), pytest.raises(InputError, match="not in UTF-8"):
        graph_json.read(b'{"parts": ["\x81\xff\\"], "connections": []}', "a.json")


def test_one_stray_byte_garbles_no_other_name():
    data = '{"parts": ["Füße", "Tür", "caf?"], "connections": []}'.encode().replace(b"?", b"\xe9")
    with pytest.warns(KeypieceWarning, match="UTF-8 mixed with"):
        assert [it.id for it in graph_json.read(data, "a.json").parts] == ["Füße", "Tür", "café"]


def test_spaces_accents_and_points_are_no_difference():
    parts = [{"id": 1.0, "name": "Tür A"}, {"id": 2, "name": " Tu\u0308r\xa0A"}]
    one, other = read({"parts": parts, "connections": []}).parts
    assert (one.id, one.design) == ("1", other.design)

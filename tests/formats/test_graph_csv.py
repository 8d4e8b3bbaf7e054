import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keypiece.formats import graph_csv, graph_json
from keypiece.model import limits
from keypiece.model.errors import InputError, KeypieceWarning, LimitError

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "from,to,direction\n007,Tür 1,+x\nTür 1,b,-z\n"
LINKS = [("007", "Tür 1", (1, 0, 0), False), ("Tür 1", "b", (0, 0, -1), False)]


def links(text):
    graph = graph_csv.read(text.encode() if isinstance(text, str) else text, "toy.csv")
    return [(c.source, c.target, c.direction, c.either_way) for c in graph.connections]


def test_the_published_table_and_its_json_twin_are_one_graph(data):
    def edges(module, name):
        path = data / "graphs" / name
        return {
            (c.source, c.target, c.direction)
            if sum(c.direction) > 0
            else (c.target, c.source, tuple(-value for value in c.direction))
            for c in module.read(path.read_bytes(), str(path)).connections
        }

    assert edges(graph_csv, "five-blocks.csv") == edges(graph_json, "five-blocks.json")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.rstrip(),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'Parts, from "A" to B\nExported 2024-01-01,,\n\n' + CLEAN,
        "Direction,TO,From\n+X,Tür 1,007\n−z,b,Tür 1\n",
        '"from","to","direction"\n"007","Tür 1","1,0,0"\n"Tür 1","b","(0, 0, -1)"\n',
        'source,target,dir\n="007",Tür 1,=+x\n# a remark\nTür 1,b,\'-z\n',
        "from;to;dx;dy;dz\n007;Tür 1;1,0;0;0\nTür 1;b;0,0;-0;-1,00\n",
        ",from,to,x,y,z\n0,007,Tür 1,1.0,0,0\n1,Tür 1,b,0,0,-1e0\n",
        CLEAN.replace("Tür 1,b", "from,to,direction\nTür 1,b"),
    ],
)
def test_however_it_was_saved_it_is_the_same_graph(saved):
    assert links(saved) == LINKS


def test_a_legacy_code_page_is_read_and_reported():
    with pytest.warns(KeypieceWarning, match="Windows-1252"):
        assert links(CLEAN.encode("cp1252")) == LINKS


@pytest.mark.parametrize(
    ("cells", "direction", "either_way"),
    [
        ("0,5 0 1;", (0.5, 0, 1), False),
        ("0,5, 0, 1;", (0.5, 0, 1), False),
        ("y;WAHR", (0, 1, 0), True),
        ("y-;no", (0, -1, 0), False),
        ("±z;", (0, 0, 1), True),
        ("any;0", None, False),
        ("NULL;", None, False),
        ("1e-200 0 0;", (1, 0, 0), False),
    ],
)
def test_directions_and_flags(cells, direction, either_way):
    assert links(f"from;to;direction;Either way\na;b;{cells}") == [
        ("a", "b", direction, either_way)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header row"),
        ("1,2,+x\n", "no header row"),
        ("from,to\n1,2\n", "line 1: the header needs"),
        ("from,to,direction\n", "no connections"),
        ("from,to,direction,to\n1,2,+x,3", 'two columns mean "to"'),
        ("from,to,direction,dx,dy,dz\n1,2,+x,0,0,1", "both direction and dx"),
        ("1,2,+x\nfrom,to,direction\n2,3,+x", "line 1: a connection above the header"),
        ("from,to,direction\n1,2,+x\n\n2,3", "line 4: 2 cells"),
        ("from,to,direction\n1,2,1,0,0", "line 2: 5 cells"),
        ("from,to,dx,dy,dz\n1,2,0,5,0,1", "line 2: 6 cells"),
        ("from,to,direction\n1,2,#NAME?", "format the column as text"),
        ("from,to,direction\n1,2,sideways", "not a direction"),
        ("from,to,direction\n1,2,0 0 0", "no direction"),
        ("from,to,direction\n1,2,nan 0 1", "not a direction"),
        ("from,to,direction\n1,2,1e999 0 1", "finite"),
        ("from,to,direction\n#REF!,1,+x", "mend its formula"),
        ("from,to,direction\n1,1,+x", "connected to itself"),
        ("from,to,direction\n1,2,+x\n3,,", 'line 3: the "to" cell is empty'),
        ("from,to,direction,either_way\n1,2,+x,maybe", "write true or false"),
        ("from;to;dx;dy;dz\n1;2;1.000;0,5;0", "thousands"),
        ('from,to,direction,note\n1,2,+x,"3 inch\n2,3,+x,\n3,4,+x,', "line 2: a quoted cell"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=rf"^toy\.csv: .*{message}"):
        links(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,direction\n007,2,+x\n7,3,+x", '"007" and "7" are read as two parts'),
        ("from,to,direction\n1.23E+11,b,+x", "lost or rounded id"),
        ("from,to,direction\na,b,", "line 2: no direction"),
        ("from,to,direction,two way\na,b,+x,yes", 'ignored the columns "two way"'),
    ],
)
def test_what_may_be_a_slip_is_reported(text, message):
    with pytest.warns(KeypieceWarning, match=message):
        links(text)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "GRAPH_CONNECTIONS", 1)
    with pytest.raises(LimitError, match="connections"):
        links(CLEAN)


SCRAPS = [*',;\t"\n\r -+x1.#=\0é', "from", "to", "direction", "dx,dy,dz", "any", "1e9"]


@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.lists(st.sampled_from(SCRAPS)))
def test_a_damaged_table_is_read_or_refused(at, cut, scraps):
    with warnings.catch_warnings(action="ignore", category=KeypieceWarning):
        try:
            found = links(CLEAN[:at] + "".join(scraps) + CLEAN[at + cut :])
        except InputError as error:
            assert str(error).startswith("toy.csv: ")
        else:
            assert all(source and target and source != target for source, target, *_ in found)


@pytest.mark.parametrize("twelve", ["1.2E+01", "1.20e+01", "12.0", "12,00", "\uff11\uff12"])
def test_a_whole_number_in_another_format_names_the_same_part(twelve):
    with pytest.warns(KeypieceWarning, match='is read as "12"'):
        found = links(f"from;to;direction\n{twelve};3;+x\n4;12;+x".encode())
    assert [link[:2] for link in found] == [("12", "3"), ("4", "12")]


@pytest.mark.parametrize("ids", [("1.0", "1.1"), ("1", "1.0"), ("1E+03", "2"), ("1.000", "2")])
def test_ids_that_may_be_more_than_a_whole_number_stay_as_they_are(ids):
    with warnings.catch_warnings(action="ignore"):
        assert links("from,to,direction\n{},{},+x".format(*ids))[0][:2] == ids


@pytest.mark.parametrize(
    ("text", "slip"),
    [
        (f"```csv\n{CLEAN}```\n", "code fence"),
        (CLEAN.replace("\n", "\n-,-,mm\n", 1), "line 2"),
        (CLEAN + "Total,,2\n", "line 4"),
    ],
)
def test_a_code_fence_or_a_row_of_units_or_totals_is_skipped_with_a_warning(text, slip):
    with pytest.warns(KeypieceWarning, match=slip):
        assert links(text.encode()) == LINKS


@pytest.mark.parametrize("number", ["(1.5)", "1.5-", "\uff0d\uff11\uff0e\uff15"])
def test_other_ways_to_write_a_negative_number(number):
    assert links(f"from,to,dx,dy,dz\na,b,0,{number},0")[0][2] == (0, -1.5, 0)


def test_an_accent_that_is_stored_apart_makes_no_second_part():
    with pytest.warns(KeypieceWarning, match="is read as"):
        assert links(CLEAN.replace("ü", "u\u0308", 1)) == LINKS

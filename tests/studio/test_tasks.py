"""The studio's tasks: their options, their messages and their stops."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from keypiece.model.messages import Option
from keypiece.studio import forms, session, shapes
from keypiece.studio.uploads import Upload
from keypiece.studio.wording import as_control
from tests.conftest import ROOT
from tests.studio import samples
from tests.studio.running import done, opened, until

CUBE = (ROOT / "examples/cube-5-k4.puz").read_bytes()
FRAME = shapes.built_in()[-1]


def work(client):
    return client.get("/api/work").json()


def test_a_puzzle_is_cut_afresh_unless_its_pieces_are_asked_for(client):
    options = {"level": 6, "keep": [1], "keep_outside": True}
    assert (
        "only a puzzle"
        in done(client, "design", shape=FRAME, options=options | {"pieces": 3})["error"]
    )
    assert done(client, "design", shape=FRAME, from_pieces=True, options=options)["error"] is None
    assert work(client)["results"][-1] == {
        "name": "Frame",
        "detail": "level 6, 5 pieces",
        "unsaved": True,
        "shown": True,
    }


@pytest.mark.parametrize(
    ("route", "body", "said"),
    [
        ("design", {"shape": FRAME, "options": {}}, "“Pieces”"),
        ("design", {"shape": FRAME, "options": {"pieces": 3, "level": "high"}}, "“Level”"),
        ("design", {"shape": FRAME | {"burr": "../a.puz"}, "options": {}}, "burr"),
        ("design", {"shape": FRAME | {"burr": "7"}, "from_pieces": True, "options": {}}, "burr"),
        ("design", {"shape": FRAME | {"labels": "é"}, "from_pieces": True, "options": {}}, "label"),
        ("design", {"mesh": 5, "options": {"pieces": 3}}, "no shape"),
        ("select", {"number": 0}, "no result 0"),
        ("solution", {"number": 1}, "no solution 1"),
        ("reopen", {"steps": "keep"}, "no choice of steps"),
        ("edit", {"step": 1, "action": "split"}, "open a model"),
        ("edit", {"step": 1, "action": "undo"}, "no edit"),
        ("print", {"bed": [1]}, "“Bed”"),
        ("library", {"folder": "a\0"}, "folder"),
        ("download", {"kind": "solutions"}, "cannot be saved"),
    ],
)
def test_a_bad_request_is_refused_in_the_words_of_the_page(client, route, body, said):
    if (work(client)["result"] or {"page": {}})["page"].get("name") != "cube":
        opened(client, "cube.puz", CUBE)
    reply = client.post(f"/api/{route}", json=body)
    assert (reply.status_code, said in reply.json()["error"]) == (400, True), reply.text


def test_a_message_names_the_control_and_its_value(client):
    options = {"pieces": 3, "turns": "ignore", "max_tilt": 5}
    error = done(client, "design", shape=FRAME, options=options)["error"]
    assert error == "“Most tilt” applies only with “Turns” set to “No shortcut”"


@pytest.mark.parametrize("form", [forms.DesignOptions, forms.PrintOptions, forms.Choices])
def test_each_option_has_a_control(form):
    assert [it for it in form.model_fields if "command line" in as_control(Option(it))] == []


def test_a_stop_ends_opening_printing_and_a_download_with_nothing_changed(client):
    opened(client, "cube.puz", CUBE)
    before = work(client)

    def stopped():
        until(client, lambda status: status["task"] and status["doing"])
        client.post("/api/stop")
        return until(client)["stopped"]

    client.post("/api/open?name=other.puz", content=CUBE)
    assert stopped()
    client.post("/api/print", json={"joints": True})
    assert stopped()
    with ThreadPoolExecutor() as pool:
        reply = pool.submit(client.post, "/api/download", json={"kind": "pdf"})
        assert stopped()
        assert reply.result().status_code == 204
    assert work(client) == before


def test_a_first_problem_that_cannot_be_shown_gives_way_to_the_next(client, tmp_path):
    content = samples.two_problems(tmp_path).read_text().replace('count="3"', 'count="2"')
    assert "next problem" in opened(client, "two.xmpuzzle", content)["warnings"][0]
    assert work(client)["result"]["file"]["choices"]["problem"] == 2


def test_an_edited_manual_stays_listed_when_its_steps_are_made_again(client):
    opened(client, "hut.ldr", samples.hut([0, 1, 2], [3], [4, 5]))
    count = len(work(client)["results"])
    done(client, "reopen", steps="keep")
    assert done(client, "edit", step=1, action="merge")["error"] is None
    client.post("/api/download", json={"kind": "csv"})
    done(client, "reopen", parts_per_step=1)
    listed = [(it["detail"], it["unsaved"]) for it in work(client)["results"][count - 1 :]]
    assert listed == [("2 steps, edited", True), ("5 steps", False)]
    done(client, "select", number=count)
    done(client, "edit", step=1, action="undo")
    assert work(client)["results"][count - 1]["detail"] == "3 steps"


def finished(studio):
    for thread in threading.enumerate():
        if thread.name in ("opening", "downloading"):
            thread.join()
    return studio.work.to_json()["result"]


def test_the_library_is_downloaded_and_the_model_read_again(tmp_path, monkeypatch):
    model = samples.library(tmp_path / "fetched")
    for name in ("HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("LDRAWDIR", raising=False)

    def download(progress):
        progress("complete.zip", 2**20)
        (tmp_path / "fetched").rename(tmp_path / "ldraw")

    monkeypatch.setattr(session, "download_libraries", download)
    studio = session.Session()
    studio.open(Upload("odd.ldr", model.encode()))
    assert finished(studio)["file"]["needsLibrary"]
    studio.use_library(str(tmp_path / "nowhere"))
    assert finished(studio)["file"]["needsLibrary"]
    assert "no LDraw library here" in studio.tasks.status.error
    studio.use_library(None)
    assert "Odd Block" in [part["name"] for part in finished(studio)["page"]["parts"]]
    assert len(studio.work.results) == 1

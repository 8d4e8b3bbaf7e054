"""The studio's routes and guards, on a studio that these tests start."""

import base64
import http.client
import io
import json
import signal
import socket
import sys
import zipfile

import httpx
import numpy as np
import pytest

import keypiece
from keypiece.formats import meshes
from keypiece.model import limits
from keypiece.studio import shapes
from tests.browser.hands import matchbox
from tests.conftest import ROOT
from tests.studio.running import opened, running_studio, until

CUBE = {"name": "Cube", "size": [4, 4, 4], "cells": "1" * 64}
TASKS = ("design", "reopen", "library", "select", "assemble", "solution", "print", "edit")


@pytest.fixture(scope="module")
def puzzle_bytes(tmp_path_factory):
    path = tmp_path_factory.mktemp("puzzle") / "box.puz"
    keypiece.save(matchbox(), path)
    return path.read_bytes()


def test_it_serves_its_page_on_loopback_and_forbids_framing(client):
    assert client.base_url.host == "127.0.0.1"
    reply = client.get("/", headers={"Host": f"localhost:{client.base_url.port}"})
    assert "Keypiece studio" in reply.text
    assert reply.headers["Content-Security-Policy"] == "frame-ancestors 'none'"
    assert [client.get(path).status_code for path in ("/docs", "/openapi.json")] == [404, 404]


@pytest.mark.parametrize(
    "header",
    [
        ("Host", "other.example:{port}"),
        ("Host", "127.0.0.1.other.example:{port}"),
        ("Host", "127.0.0.1"),
        ("Origin", "http://other.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
    ],
)
def test_other_hosts_and_origins_are_refused(client, header):
    headers = {header[0]: header[1].format(port=client.base_url.port)}
    posts = [("POST", f"/api/{route}") for route in ("stop", "download", "open", *TASKS)]
    for method, route in [("GET", "/"), ("GET", "/api/work"), *posts]:
        assert client.request(method, route, headers=headers).status_code == 403


@pytest.mark.parametrize("route", ["open?name=a.puz", "download", *TASKS])
def test_a_body_past_the_limit_is_refused_before_it_is_sent(client, route):
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port, timeout=90)
    headers = {"Content-Length": str(limits.UPLOAD_BYTES + 1)}
    connection.request("POST", f"/api/{route}", headers=headers)
    assert connection.getresponse().status == 413
    connection.close()


def test_an_upload_of_undeclared_length_is_capped_too(client):
    blocks = (bytes(2**20) for _ in range((limits.UPLOAD_BYTES >> 20) + 1))
    reply = client.post("/api/open?name=a.puz", content=blocks)
    assert (reply.status_code, "64 MiB" in reply.json()["error"]) == (413, True)


def test_a_name_is_never_a_path(client, puzzle_bytes, tmp_path):
    victim = tmp_path / "victim.puz"
    victim.write_bytes(puzzle_bytes)
    assert opened(client, str(victim), b"")["error"].startswith(f"{victim}: ")
    assert victim.read_bytes() == puzzle_bytes
    for request in [{"shape": str(victim)}, {"source": str(victim)}]:
        reply = client.post("/api/design", json={**request, "options": {"pieces": 3}})
        assert reply.status_code == 400


def test_a_model_cannot_name_a_file_of_this_machine(client, tmp_path):
    mesh = tmp_path / "private.obj"
    mesh.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    graph = {"parts": [{"id": "a", "mesh": str(mesh)}], "connections": []}
    assert "folder" in opened(client, "graph.json", json.dumps(graph))["error"]


@pytest.mark.parametrize("name", ["broken.PUZ", "broken.stl", "broken.json", "notes.docx"])
def test_a_bad_file_gets_a_message_under_its_own_name(client, name):
    error = opened(client, name, b"nonsense")["error"]
    assert error.startswith(f"{name}: ")
    assert error.count(name) == 1
    assert "upload" not in error


@pytest.mark.parametrize(
    "shape", [{**CUBE, "cells": "1"}, {**CUBE, "cells": "0" * 64}, {**CUBE, "size": [10**9] * 3}]
)
def test_a_bad_shape_is_refused(client, shape):
    reply = client.post("/api/design", json={"shape": shape, "options": {"pieces": 3}})
    assert reply.status_code == 400


def test_every_download_of_a_puzzle(client, puzzle_bytes, tmp_path):
    assert opened(client, "</script><b>x é.puz", puzzle_bytes)["error"] is None
    result = client.get("/api/work").json()["result"]
    assert result["page"]["name"] == "</script><b>x é"
    replies = {it: client.post("/api/download", json={"kind": it}) for it in result["downloads"]}
    assert replies["pdf"].headers["Content-Disposition"].endswith("''script-b-x-%C3%A9.pdf")
    assert replies["pdf"].content.startswith(b"%PDF")
    assert replies["html"].text.startswith("<!doctype html>")
    assert zipfile.ZipFile(io.BytesIO(replies["3mf"].content)).namelist() == ["pieces.3mf"]
    assert len(zipfile.ZipFile(io.BytesIO(replies["stl"].content)).namelist()) == 3
    for kind in ("keypiece", "xmpuzzle", "puz"):
        (tmp_path / f"copy.{kind}").write_bytes(replies[kind].content)
        assert keypiece.solve(tmp_path / f"copy.{kind}").level == 2
    for request in [{"kind": "mpd"}, {"kind": "../a"}, {"kind": "stl", "voxel_size": -1}]:
        assert client.post("/api/download", json=request).status_code == 400


def test_a_model_gives_its_manual(client):
    opened(client, "house.json", (ROOT / "examples" / "birdhouse.json").read_bytes())
    result = client.get("/api/work").json()["result"]
    assert (result["page"]["kind"], result["downloads"]) == ("manual", ["pdf", "html"])


def test_a_mesh_becomes_the_shape_to_cut(client):
    opened(
        client,
        "Wedge.OBJ",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4",
    )
    work = client.get("/api/work").json()
    assert (work["latest"], work["source"]["name"]) == ("source", "Wedge")
    client.post("/api/design", json={"options": {"pieces": 3, "resolution": 999}})
    assert until(client)["error"].startswith("Wedge.OBJ: 999 voxels")


def test_a_gltf_stands_upright_and_its_fit_is_watched(client):
    content = (ROOT / "tests/fixtures/pebble.glb").read_bytes()
    opened(client, "pebble.glb", content)
    packed = client.get("/api/work").json()["source"]["mesh"]["vertices"]
    shown = np.frombuffer(base64.b64decode(packed), "<f4").reshape(-1, 3)
    assert np.allclose(shown[:, 2], meshes.read(content, "pebble.glb").vertices[:, 1])
    client.post("/api/design", json={"options": {"pieces": 3, "time": 300}})
    assert 0 <= until(client, lambda status: status["fit"] is not None)["fit"] <= 1
    client.post("/api/stop", json={})
    assert until(client)["task"] is None


def test_a_design_runs_alone_and_stops_with_its_best(client):
    request = {"shape": CUBE, "options": {"pieces": 3, "level": 500, "time": 300}}
    assert client.post("/api/design", json=request).status_code == 202
    until(client, lambda status: status["climb"])
    assert client.post("/api/design", json=request).status_code == 409
    client.post("/api/stop")
    status = until(client)
    assert "level 500 was not reached" in status["warnings"][-1]
    assert client.get("/api/work").json()["result"]["page"]["level"] >= status["climb"][-1][1]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_it_during_a_design():
    with running_studio() as (process, address):
        request = {"shape": CUBE, "options": {"pieces": 3, "time": 300}}
        httpx.post(f"{address}api/design", json=request, trust_env=False, timeout=90)
        process.send_signal(signal.SIGINT)
        assert process.wait(90) == 130


def test_a_taken_port_gets_a_message(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = run("studio", "--no-browser", "--port", taken.getsockname()[1])
    assert (outcome.code, "is taken" in outcome.err) == (2, True)


@pytest.mark.parametrize("shape", shapes.built_in(), ids=lambda shape: shape["name"])
def test_a_shape_survives_the_trip_to_the_page(shape):
    assert shapes.painted(**shape).data == shape

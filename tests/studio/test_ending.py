"""Ending the studio loses no result that was never downloaded."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

import keypiece
from tests.studio.running import done, running_studio

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

CUBE = {"name": "../Cube", "size": [4, 4, 4], "cells": "1" * 64}


def design(address):
    with httpx.Client(base_url=address, trust_env=False, timeout=90) as client:
        assert (
            done(client, "design", shape=CUBE, options={"pieces": 3, "level": 2})["error"] is None
        )


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_it_warns_and_keeps_a_copy(name):
    with running_studio(stderr=subprocess.PIPE) as (process, address):
        design(address)
        process.send_signal(getattr(signal, name))
        said = process.communicate(timeout=90)[1]
        assert "1 result never downloaded: ../Cube (level 2, 3 pieces)" in said
        (copy,) = Path(said.split("copies are in ")[1].splitlines()[0]).iterdir()
        assert (copy.name, keypiece.solve(copy).level) == ("1-Cube.keypiece", 2)


def test_at_a_terminal_the_first_ctrl_c_only_warns():
    screen, terminal = os.openpty()
    with running_studio(stderr=terminal) as (process, address), os.fdopen(screen) as shown:
        os.close(terminal)
        design(address)
        process.send_signal(signal.SIGINT)
        assert "press Ctrl-C again" in next(line for line in shown if "never downloaded" in line)
        reply = httpx.post(
            f"{address}api/download", json={"kind": "puz"}, trust_env=False, timeout=90
        )
        assert reply.status_code == 200
        process.send_signal(signal.SIGINT)
        assert process.wait(90) == 130

"""Starts the real `keypiece studio` on a free port of the loopback address."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

import pytest


@contextmanager
def running_studio(*options, stderr=None):
    """Yields the process and the address that it printed. It finds no library of this machine."""
    command = [sys.executable, "-m", "keypiece", "studio", "--no-browser", *map(str, options)]
    with tempfile.TemporaryDirectory() as home:
        env = {name: value for name, value in os.environ.items() if not name.startswith("LDRAW")}
        env |= dict.fromkeys(["TMPDIR", "HOME", "XDG_DATA_HOME"], home)
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=stderr, text=True, env=env
        ) as process:
            try:
                yield process, process.stdout.readline().split()[-1]
            finally:
                process.terminate()


def until(client, condition=lambda status: status["task"] is None):
    for _ in range(1800):
        if condition(status := client.get("/api/status").json()):
            return status
        time.sleep(0.05)
    pytest.fail(f"the studio never got further than {status}")


def opened(client, name, content):
    assert client.post("/api/open", params={"name": name}, content=content).status_code == 202
    return until(client)


def done(client, route, **body):
    """The status once a task has ended."""
    reply = client.post(f"/api/{route}", json=body)
    assert reply.status_code == 202, reply.text
    return until(client)

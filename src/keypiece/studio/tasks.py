"""Runs the studio's tasks one at a time, so that each shows its progress and can be stopped."""

import re
import secrets
import shutil
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeVar

from keypiece.api.child_process import run_in_child
from keypiece.model.errors import KeypieceError, KeypieceWarning
from keypiece.model.messages import worded
from keypiece.present.page import Json
from keypiece.solids.meter import Meter
from keypiece.studio.wording import as_control

Kind = Literal[
    "opening", "designing", "exporting", "assembling", "printing", "editing", "downloading"
]
T = TypeVar("T")

_POLL_SECONDS = 0.05


class BusyError(KeypieceError):
    """The studio does one thing at a time."""


class StoppedError(KeypieceError):
    """The user ended a task that has no use for a part of its work."""

    def __init__(self) -> None:
        super().__init__("stopped")


@dataclass
class Status:
    """How the latest task is going. The page polls this.

    Attributes:
        task: None once it has ended.
        climb: The seconds at which each new level was reached, and the level.
        fit: While a mesh is being fitted, the share of that which is done.
        doing: In words. Empty while a design searches.
        share: Of that which is done, if it is known.
        stopped: It was ended with nothing to show.
        conflict: The parts that rule out an edit, which `error` names.
    """

    task: Kind | None = None
    seconds: float = 0.0
    candidates: int = 0
    climb: list[tuple[float, int]] = field(default_factory=list)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    fit: float | None = None
    doing: str = ""
    share: float | None = None
    stopped: bool = False
    conflict: Json | None = None


class Task:
    """What a task at work is given: a scratch folder, its status, and ways to run long jobs."""

    def __init__(self, folder: Path, status: Status, stop: threading.Event) -> None:
        self.folder, self.status, self.stop = folder, status, stop
        self._began = time.monotonic()

    def report(self, doing: str, share: float | None = None) -> None:
        """Say how it goes."""
        self.status.doing, self.status.share = doing, share
        if not self.status.climb:
            self.status.seconds = time.monotonic() - self._began

    def check(self) -> None:
        """Raise if the user has stopped it."""
        if self.stop.is_set():
            raise StoppedError

    def in_child(self, doing: str, job: Callable[[Meter], T]) -> T:
        """Run a job in a process of its own, which a stop ends at once."""

        def watch(share: float) -> None:
            self.report(doing, share or None)
            self.check()

        return run_in_child(job, Meter(watch), lambda it: warnings.warn(it, stacklevel=1))

    def in_thread(self, doing: str, job: Callable[[], T]) -> T:
        """Run a job that needs this process's memory. A stop leaves it to end unheard."""
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(job())
            except Exception as error:
                outcome.set_exception(error)

        self.report(doing)
        threading.Thread(target=run, daemon=True).start()
        while not wait([outcome], _POLL_SECONDS).done:
            self.report(self.status.doing, self.status.share)
            self.check()
        return outcome.result()


class Tasks:
    """At most one task, and the status of the latest."""

    def __init__(self) -> None:
        self.status = Status()
        self._busy = threading.Lock()
        self._stop = threading.Event()
        self._closed = False

    def begin(self, kind: Kind, name: str, job: Callable[[Task], None]) -> None:
        """Start a task. Its messages say `name` for any file in its scratch folder."""

        def run() -> None:
            # The page reads an error from the status.
            with suppress(KeypieceError), self._working(name) as task:
                job(task)

        self._claim(kind)
        threading.Thread(target=run, name=kind, daemon=True).start()

    def run(self, kind: Kind, name: str, job: Callable[[Task], T]) -> T:
        """Carry out a task, and give its result."""
        self._claim(kind)
        with self._working(name) as task:
            return job(task)

    def stop(self) -> None:
        """End the task early."""
        self._stop.set()

    def go_on(self) -> None:
        """Let a task that has heeded a stop begin its next stage, which can be stopped too."""
        if not self._closed:
            self._stop.clear()

    def close(self) -> None:
        """Stop the task, and wait for it."""
        self._closed = True
        self.stop()
        with self._busy:
            pass

    def _claim(self, kind: Kind) -> None:
        if not self._busy.acquire(blocking=False):
            raise BusyError(f"the studio is still {self.status.task}; wait for that to end")
        self.go_on()
        self.status = Status(kind)

    @contextmanager
    def _working(self, name: str) -> Iterator[Task]:
        status = self.status
        folder = Path(tempfile.gettempdir(), f"keypiece-{secrets.token_hex(8)}").resolve()
        scratch = re.compile(re.escape(str(folder)) + r"(\W[\w-]+\.\w+)?|\bupload\.\w+")

        def reworded(said: object) -> str:
            return scratch.sub(lambda _: name, worded(said, as_control))

        try:
            folder.mkdir(0o700)
            with warnings.catch_warnings():
                warnings.simplefilter("always", KeypieceWarning)
                warnings.showwarning = lambda text, *_, **__: status.warnings.append(reworded(text))
                yield Task(folder, status, self._stop)
        except StoppedError:
            status.stopped = True
            raise
        except (KeypieceError, OSError, MemoryError) as error:
            status.error = reworded(error) or "this machine ran out of memory; try a smaller input"
            raise KeypieceError(status.error) from error
        except Exception as error:
            traceback.print_exc()
            status.error = "Keypiece itself failed; the terminal that runs the studio has details"
            raise KeypieceError(status.error) from error
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            self._busy.release()
            status.task = None

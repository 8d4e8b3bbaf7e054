"""Serves the studio on the loopback address."""

import signal
import socket
from collections.abc import Callable
from types import FrameType

import uvicorn

from keypiece.model.errors import InputError
from keypiece.model.messages import Option, message
from keypiece.studio.app import create_app
from keypiece.studio.rescue import never_downloaded, rescue
from keypiece.studio.results import Result
from keypiece.studio.session import Session

_LOOPBACK = "127.0.0.1"


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(
            message(
                f"port {port} is taken or not allowed; choose another, or leave out ",
                Option("port"),
            )
        ) from error


class _Server(uvicorn.Server):
    """Lets a person at a terminal think again before results are left behind."""

    def __init__(
        self, config: uvicorn.Config, session: Session, asks: Callable[[str], None] | None
    ) -> None:
        super().__init__(config)
        self._session, self._asks = session, asks
        self._warned_of: list[Result] = []

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        unsaved = self._session.work.unsaved
        if self._asks and sig == signal.SIGINT and set(unsaved).difference(self._warned_of):
            self._warned_of = unsaved
            self._asks(f"{never_downloaded(unsaved)}; press Ctrl-C again to end all the same")
        else:
            self._session.tasks.stop()
            super().handle_exit(sig, frame)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await super().shutdown(sockets)
        self._session.tasks.close()
        rescue(self._session.work.unsaved)


def serve(
    port: int,
    ready: Callable[[str], None],
    library: str | None,
    shadow: str | None,
    asks: Callable[[str], None] | None = None,
) -> None:
    """Run until interrupted. Port 0 is any free one, and `ready` is told the address.

    With `asks`, which shows a warning, a first Ctrl-C only warns if some result is unsaved.
    """
    with _listen(port) as listener:
        port, session = listener.getsockname()[1], Session(library, shadow)
        config = uvicorn.Config(
            create_app(session, port),
            ws="none",
            lifespan="off",
            log_level="warning",
            proxy_headers=False,
            server_header=False,
        )
        ready(f"http://{_LOOPBACK}:{port}/")
        server = _Server(config, session, asks)
        if hasattr(signal, "SIGHUP"):  # the terminal was closed
            signal.signal(signal.SIGHUP, server.handle_exit)
        server.run([listener])

"""Starts the server on loopback, and winds it up so that nothing recorded is lost."""

import signal
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..files import PathLike
from ..reporter import DEFAULT_REPORTER, Reporter
from . import accounts
from .access import AccountMiddleware, TokenMiddleware, choose_token
from .app import make_app
from .middleware import SameOriginMiddleware
from .project import open_project
from .state import State

HOST = "127.0.0.1"
DEFAULT_PORT = 8765


def serve(
    model: Model | None = None,
    folder: PathLike = "imuforge-project",
    *,
    http_port: int | None = None,
    ready: Callable[[str], object] | None = None,
    token: str | bool | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> None:
    """Serve the page on 127.0.0.1 until an interrupt. `ready(url)` is called once it can be opened.

    It writes only inside `folder`, which meanwhile also holds this process's temporary files.
    Without `model`, that folder's `model.json` decides, if there is one.

    Other accounts on the computer are refused where the system tells whose a connection is, as Linux does. With a
    `token`, or True for a random one, it answers whoever has that and no one else; the url then holds it.
    """
    token = choose_token(token)
    with make_server(model, Path(folder), http_port, token) as (server, listener):
        import_module("scipy.signal")  # now, and not while a first decision waits to be resampled
        if ready:
            ready(f"http://{HOST}:{listener.getsockname()[1]}/{f'?token={token}' if token else ''}")
        if not (token or accounts.can_tell(listener)):
            reporter.tell("Other accounts on this computer can use the page too; --token keeps them out.")
        server.run([listener])


@contextmanager
def make_server(
    model: Model | None, folder: Path, port: int | None, token: str | None = None
) -> Iterator[tuple[uvicorn.Server, socket.socket]]:
    """A server that is ready to run, and its socket. On exit, any job and live run are ended."""
    with _listen(port) as listener, open_project(folder, model) as project:
        state, port = State(project), int(listener.getsockname()[1])
        app: ASGIApp = make_app(state, closing=lambda: server.should_exit)
        if token:
            app = TokenMiddleware(app, token, port)
        elif accounts.can_tell(listener):
            app = AccountMiddleware(app, accounts.own_accounts())
        app = SameOriginMiddleware(app, port)
        config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
        )
        server: uvicorn.Server = _Server(config, state)
        usual, tempfile.tempdir = tempfile.tempdir, str(project.scratch)
        try:
            yield server, listener
        finally:
            state.close()
            tempfile.tempdir = usual


class _Server(uvicorn.Server):
    """A server that saves any take as it shuts down, since after a SIGTERM uvicorn then ends the process at once."""

    def __init__(self, config: uvicorn.Config, state: State) -> None:
        super().__init__(config)
        self._state = state

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Treat a closed terminal (SIGHUP) as SIGTERM, unless `nohup` has said otherwise."""
        with super().capture_signals(), ExitStack() as stack:
            hang_up = threading.current_thread() is threading.main_thread() and getattr(signal, "SIGHUP", None)
            if hang_up and signal.getsignal(hang_up) is signal.SIG_DFL:
                stack.callback(signal.signal, hang_up, signal.signal(hang_up, self.handle_exit))
            yield

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await super().shutdown(sockets)
        self._state.close()


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((HOST, DEFAULT_PORT))
    if not 0 <= (port or 0) <= 65535:
        raise ImuforgeError(f"--http-port cannot be {port}; give a number from 1 to 65535, or 0 for any free port")
    try:
        return socket.create_server((HOST, port or 0))
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise ImuforgeError(f"cannot serve on port {port} ({cause}); give another --http-port, or 0") from None

"""The application: the page's files, its stream of events, each tab's routes, and how a failure is answered."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable
from pathlib import Path

from fastapi import APIRouter, FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response, StreamingResponse
from starlette.requests import ClientDisconnect

from imuforge_codegen.errors import ImuforgeError

from .field_names import refusal
from .routes import label, live, train
from .routes.common import Shared, as_json
from .state import State
from .uploads import TooLarge

_ASSETS = {path.name: path for path in Path(__file__).with_name("assets").iterdir()}
# Not from `mimetypes`, which on Windows believes the registry.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_POLL_S = 0.04

_routes = APIRouter()


def make_app(state: State, closing: Callable[[], bool]) -> FastAPI:
    """The ASGI application, with no guard on who may ask. `closing()` tells its event streams when to end."""
    app = FastAPI(openapi_url=None)  # its pages of documentation load scripts from elsewhere
    app.state.shared, app.state.closing = state, closing
    for router in (_routes, label.router, live.router, train.router):
        app.include_router(router)
    for expected in (ImuforgeError, OSError, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(expected, _error_response)
    return app


def _error_response(_request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        return as_json({"error": f"{fault['loc'][-1]}: {fault['msg']}"}, 400)
    return as_json(refusal(error), 413 if isinstance(error, TooLarge) else 400)


@_routes.get("/")
@_routes.get("/assets/{name}")
def asset(name: str = "index.html") -> Response:
    if name not in _ASSETS:
        raise HTTPException(404)
    return Response(_ASSETS[name].read_bytes(), media_type=_TYPES.get(_ASSETS[name].suffix))


@_routes.get("/api/events")
def events(state: Shared, request: Request) -> Response:
    """Server-sent events: the state whenever it changes, and the live run's events."""
    state.data_set.refresh()

    async def stream() -> AsyncIterator[str]:
        seen, shown = 0, None
        while not request.app.state.closing():
            view = state.view()  # first, so that a run's end comes with all of its events
            pending, seen = state.events.since(seen)
            if view != shown:
                shown = view
                pending.insert(0, json.dumps({"kind": "state", **view}))
            if pending:
                yield f"data: [{','.join(pending)}]\n\n"
            await asyncio.sleep(_POLL_S)

    return StreamingResponse(stream(), media_type="text/event-stream")

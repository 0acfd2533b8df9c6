"""The routes. Like the command line, they parse, call the library and show."""

import asyncio
import json
import shutil
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterable
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response, StreamingResponse
from starlette.requests import ClientDisconnect

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model_json import dumps

from ..device.live.sources.opening import open_source
from ..exporting.targets import export
from ..reporter import Collector
from . import schemas
from .live import LiveRun
from .middleware import UPLOADS, SameOriginMiddleware
from .state import State
from .uploads import TooLarge

_ASSETS = {path.name: path for path in Path(__file__).with_name("assets").iterdir()}
# Not from `mimetypes`, which on Windows believes the registry.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"
_POLL_S = 0.04

_routes = APIRouter()


def make_app(state: State, port: int, closing: Callable[[], bool]) -> SameOriginMiddleware:
    """The ASGI application. `closing()` tells its event streams when to end."""
    app = FastAPI(openapi_url=None)  # its pages of documentation load scripts from elsewhere
    app.state.shared, app.state.closing = state, closing
    app.include_router(_routes)
    for expected in (ImuforgeError, OSError, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(expected, _error_response)
    return SameOriginMiddleware(app, port)


def _error_response(_request: Request, error: Exception) -> Response:
    message = str(error)
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        message = f"{fault['loc'][-1]}: {fault['msg']}"
    return _json({"error": message}, 413 if isinstance(error, TooLarge) else 400)


def _json(content: object, status: int = 200) -> Response:
    """A JSON response, in ASCII since a file's name need not be sound Unicode."""
    return Response(json.dumps(content), status, media_type=JSONResponse.media_type)


def _download(name: str, content: Iterable[str | bytes]) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"}
    return StreamingResponse(content, media_type="application/octet-stream", headers=headers)


async def _shared(request: Request) -> Any:
    return request.app.state.shared


Shared = Annotated[State, Depends(_shared)]


@_routes.get("/")
@_routes.get("/assets/{name}")
def asset(name: str = "index.html") -> Response:
    if name not in _ASSETS:
        raise HTTPException(404)
    return Response(_ASSETS[name].read_bytes(), media_type=_TYPES.get(_ASSETS[name].suffix))


@_routes.get("/api/events")
def events(state: Shared, request: Request) -> Response:
    """Server-sent events: the state whenever it changes, and the live run's events."""
    state.count_examples()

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


@_routes.post("/api/examples/count")
def count_examples(state: Shared) -> None:
    state.count_examples()


@_routes.post("/api/uploads")
def begin_upload(state: Shared) -> Response:
    return _json({"upload": state.begin_upload()})


@_routes.put(UPLOADS + "{upload}")
async def receive_file(state: Shared, upload: str, name: str, request: Request) -> None:
    await state.upload(upload).receive(name, int(request.headers.get("content-length", 0)), request.stream())


@_routes.post("/api/open/{upload}")
def open_upload(state: Shared, upload: str, reading: schemas.OpenRequest) -> None:
    state.open(upload, reading.options())


@_routes.get("/api/sheets/{number}")
def view_recording(state: Shared, number: int) -> Response:
    return _json(state.editor(number).view(state.project.model))


@_routes.get("/api/sheets/{number}/samples")
def samples(state: Shared, number: int) -> Response:
    return Response(state.editor(number).channels(), media_type="application/octet-stream")


@_routes.post("/api/sheets/{number}/label")
def set_label(state: Shared, number: int, edit: schemas.LabelRequest) -> None:
    state.editor(number).edit(edit.start, edit.end, edit.label)


@_routes.post("/api/sheets/{number}/undo")
def undo(state: Shared, number: int) -> None:
    state.editor(number).undo()


@_routes.post("/api/sheets/{number}/examples")
def add_examples(state: Shared, number: int, body: schemas.ExamplesRequest) -> Response:
    people, within_s = {state.editor(number): body.person}, None
    if body.every_sheet:
        people = {each: each.subject or body.person for each in state.editors}
    elif stretch := body.stretch:
        within_s = stretch.start, stretch.end
        state.project.example_folder(body.person, stretch.label)  # a name that is refused changes no label
        state.editor(number).edit(*within_s, stretch.label)
    try:
        outcomes = Counter(added for each, who in people.items() for added in state.add_examples(each, who, within_s))
    finally:
        state.count_examples()
    if not outcomes:
        raise ImuforgeError("no stretch has a label of yours or of the file's; select one, and set its label")
    return _json(outcomes)


@_routes.get("/api/sheets/{number}/labelled.csv")
def labelled_csv(state: Shared, number: int) -> Response:
    editor = state.editor(number)
    editor.mark_saved()
    return _download(f"{PurePosixPath(editor.name).stem}-labelled.csv", editor.labelled_csv(state.project.model))


@_routes.get("/api/sheets/{number}/decisions.csv")
def decisions_csv(state: Shared, number: int) -> Response:
    editor, model = state.editor(number), state.project.require_model()
    return _download(f"{PurePosixPath(editor.name).stem}-decisions.csv", [editor.decisions_csv(model)])


@_routes.post("/api/live/connect")
def connect(state: Shared, body: schemas.ConnectRequest) -> None:
    port = body.serial_port() if body.source == "board" else None
    phyphox = body.address if body.source == "phone" else None
    replay = state.editor(body.sheet).recordings if body.source == "virtual" else None
    state.connect(lambda reporter: open_source(port=port, phyphox=phyphox, replay=replay, reporter=reporter))


def _require_live(state: State) -> LiveRun:
    if state.live is None:
        raise ImuforgeError("no samples are coming; connect first")
    return state.live


@_routes.post("/api/live/disconnect")
def disconnect(state: Shared) -> None:
    _require_live(state).stop()


@_routes.post("/api/live/record")
def record(state: Shared, body: schemas.RecordRequest) -> None:
    _require_live(state).record(state.project.example_folder(body.person, body.activity), body.seconds, body.countdown)


@_routes.post("/api/live/end-take")
def end_take(state: Shared) -> None:
    _require_live(state).end_take()


@_routes.post("/api/jobs")
def start_job(state: Shared, body: schemas.JobRequest) -> None:
    state.start_job(body.kind, body.options(), body.board)


@_routes.post("/api/jobs/cancel")
def cancel_job(state: Shared) -> None:
    if state.job:
        state.job.cancel()


@_routes.get("/report.html")
def report(state: Shared) -> Response:
    if "report" not in state.results:
        raise ImuforgeError("this model's report has not been written; write it first")
    page = state.project.report.read_bytes()
    return Response(page, media_type="text/html", headers={"Content-Security-Policy": _REPORT_POLICY})


@_routes.get("/api/model.json")
def model_file(state: Shared) -> Response:
    return _download("model.json", [dumps(state.project.require_model())])


@_routes.get("/api/firmware.zip")
def firmware(state: Shared) -> Response:
    if "build" not in state.results:
        raise ImuforgeError("this model's firmware has not been built; build it first")
    content = state.project.require_inside(state.project.firmware).read_bytes()
    return _download(f"firmware-{state.results['build']['board']}.zip", [content])


@_routes.get("/api/source.zip")
def source_code(state: Shared, to: str = "c") -> Response:
    with TemporaryDirectory(dir=state.project.scratch) as folder:
        export(state.project.require_model(), Path(folder, "source"), to=to, reporter=Collector())
        archive = shutil.make_archive(str(Path(folder, "source")), "zip", Path(folder, "source"))
        return _download(f"har-{to}.zip", [Path(archive).read_bytes()])

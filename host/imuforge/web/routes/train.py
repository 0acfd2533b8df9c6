"""The routes of the Train tab: the data set's takes, the jobs, and what they make."""

import shutil
from pathlib import Path

from fastapi import APIRouter, Response

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model_json import dumps

from ...exporting.targets import export
from ...files import temporary_folder
from ...reporter import Collector
from .. import schemas
from ..jobs import FLASHES
from .common import Shared, as_download, as_json

_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"

router = APIRouter()


@router.post("/api/examples/count")
def count_examples(state: Shared) -> None:
    state.data_set.refresh()


@router.get("/api/takes")
def list_takes(state: Shared) -> Response:
    return as_json({"takes": state.data_set.takes})


@router.get("/api/takes/inspection")
def inspect_takes(state: Shared) -> Response:
    return as_json(state.data_set.inspection())


@router.post("/api/takes/remove")
def remove_take(state: Shared, body: schemas.TakeRequest) -> None:
    state.remove_take(body.take)


@router.post("/api/takes/put-back")
def put_back_take(state: Shared) -> None:
    state.data_set.put_back()


@router.post("/api/jobs")
def start_job(state: Shared, body: schemas.JobRequest) -> None:
    state.start_job(body.spec())


@router.post("/api/jobs/cancel")
def cancel_job(state: Shared) -> None:
    if state.job and state.job.is_running and state.job.kind in FLASHES:
        raise ImuforgeError("cancelling a flash would leave the board half written; wait for it")
    if state.job:
        state.job.cancel()


@router.get("/report.html")
def report(state: Shared) -> Response:
    if "report" not in state.results:
        raise ImuforgeError("this model's report has not been written; write it first")
    page = state.project.report.read_bytes()
    return Response(page, media_type="text/html", headers={"Content-Security-Policy": _REPORT_POLICY})


@router.get("/api/model.json")
def model_file(state: Shared) -> Response:
    return as_download("model.json", [dumps(state.project.require_model())])


@router.get("/api/firmware.zip")
def firmware(state: Shared, board: str | None = None) -> Response:
    """The last build, unless it is for another board than the one given."""
    built = state.results.get("build")
    if built and board in (None, built["board"]):
        content = state.project.require_inside(state.project.firmware).read_bytes()
        if state.results.get("build") is built:
            return as_download(f"firmware-{built['board']}.zip", [content])
    raise ImuforgeError(f"this model's firmware has not been built{f' for {board}' if board else ''}; build it first")


@router.get("/api/source.zip")
def source_code(state: Shared, to: str = "c", board: str | None = None) -> Response:
    """The model's source or, with a board, that board's whole Arduino project."""
    board = board and state.require_board(board)
    with temporary_folder() as folder:
        export(state.project.require_model(), folder / "source", to=to, board=board or None, reporter=Collector())
        archive = shutil.make_archive(str(folder / "source"), "zip", folder / "source")
        return as_download(f"har-{to}{f'-{board}' if board else ''}.zip", [Path(archive).read_bytes()])

"""The routes of the Live tab: connecting to a source, and recording takes from it."""

from fastapi import APIRouter

from imuforge_codegen.errors import ImuforgeError

from ...device.live.sources.opening import open_source
from .. import schemas
from ..live import LiveRun
from ..state import State
from .common import Shared

router = APIRouter()


@router.post("/api/live/connect")
def connect(state: Shared, body: schemas.ConnectRequest) -> None:
    port = body.serial_port() if body.source == "board" else None
    phyphox = body.address if body.source == "phone" else None
    replay = state.editor(body.sheet).recordings if body.source == "virtual" else None
    state.connect(
        lambda reporter: open_source(port=port, phyphox=phyphox, replay=replay, reporter=reporter),
        to_board=body.source == "board",
    )


def _require_live(state: State) -> LiveRun:
    if state.live is None:
        raise ImuforgeError("no samples are coming; connect first")
    return state.live


@router.post("/api/live/disconnect")
def disconnect(state: Shared) -> None:
    _require_live(state).stop()


@router.post("/api/live/record")
def record(state: Shared, body: schemas.RecordRequest) -> None:
    live, folder = _require_live(state), state.data_set.folder_for(body.person, body.activity)
    live.record(folder, body.seconds, body.countdown, body.takes)


@router.post("/api/live/end-take")
def end_take(state: Shared) -> None:
    _require_live(state).end_take()

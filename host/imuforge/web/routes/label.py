"""The routes of the Label tab: uploads, and the sheets that are read from them."""

from collections import Counter
from pathlib import PurePosixPath

from fastapi import APIRouter, Request, Response

from imuforge_codegen.errors import ImuforgeError

from .. import schemas
from ..middleware import UPLOADS
from .common import Shared, as_download, as_json

router = APIRouter()


@router.post("/api/uploads")
def begin_upload(state: Shared) -> Response:
    return as_json({"upload": state.begin_upload()})


@router.put(UPLOADS + "{upload}")
async def receive_file(state: Shared, upload: str, name: str, request: Request) -> None:
    await state.upload(upload).receive(name, int(request.headers.get("content-length", 0)), request.stream())


@router.post("/api/open/{upload}")
def open_upload(state: Shared, upload: str, reading: schemas.OpenRequest) -> None:
    state.open(upload, reading.options())


@router.get("/api/sheets/{number}")
def view_recording(state: Shared, number: int) -> Response:
    return as_json(state.editor(number).view(state.project.model))


@router.get("/api/sheets/{number}/samples")
def samples(state: Shared, number: int) -> Response:
    return Response(state.editor(number).channels(), media_type="application/octet-stream")


@router.post("/api/sheets/{number}/label")
def set_label(state: Shared, number: int, edit: schemas.LabelRequest) -> None:
    state.editor(number).edit(edit.start, edit.end, edit.label)


@router.post("/api/sheets/{number}/undo")
def undo(state: Shared, number: int) -> None:
    state.editor(number).undo()


@router.post("/api/sheets/{number}/examples")
def add_examples(state: Shared, number: int, body: schemas.ExamplesRequest) -> Response:
    people, within_s = {state.editor(number): body.person}, None
    if body.every_sheet:
        people = {each: each.subject or body.person for each in state.editors}
    elif stretch := body.stretch:
        within_s = stretch.start, stretch.end
        state.data_set.folder_for(body.person, stretch.label)  # a name that is refused changes no label
        state.editor(number).edit(*within_s, stretch.label)
    if not (outcomes := Counter(state.add_examples(people, within_s))):
        raise ImuforgeError("no stretch has a label of yours or of the file's; select one, and set its label")
    return as_json(outcomes)


@router.get("/api/sheets/{number}/labelled.csv")
def labelled_csv(state: Shared, number: int) -> Response:
    editor = state.editor(number)
    editor.mark_saved()
    return as_download(f"{PurePosixPath(editor.name).stem}-labelled.csv", editor.labelled_csv(state.project.model))


@router.get("/api/sheets/{number}/decisions.csv")
def decisions_csv(state: Shared, number: int) -> Response:
    editor, model = state.editor(number), state.project.require_model()
    return as_download(f"{PurePosixPath(editor.name).stem}-decisions.csv", [editor.decisions_csv(model)])

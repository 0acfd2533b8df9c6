"""All that the server holds, which every open page shares."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from ..device.listing import boards
from ..files import write_files
from ..learning.model_file import load_model, save_model
from ..recordings.checks.inspection import find_faults
from ..recordings.options import ReadOptions
from ..reporter import Collector, some
from .data_set import Added, DataSet
from .event_buffer import EventBuffer
from .example import Example
from .field_names import for_page
from .jobs import FLASHES, ON_BOARD, Job, Result
from .label_editor import LabelEditor, open_editors
from .live import LiveRun, Opener
from .project import Project
from .uploads import Upload


class State:
    """The project, open files, live run and job. `results` has the last of each kind of job, until it is outdated."""

    def __init__(self, project: Project) -> None:
        self.project, self.data_set, self.events = project, DataSet(project), EventBuffer()
        self.boards = {board.name: board.title for board in boards()}
        self.live: LiveRun | None = None
        self.job: Job | None = None
        self.results: dict[str, Result] = project.load_results()
        self.editors: list[LabelEditor] = []
        self._upload: Upload | None = None
        self._opened: dict[str, Any] | None = None
        self._live_is_board = False
        self._described: tuple[object, dict[str, Any] | None] = (None, None)
        self._jobs_lock, self._live_lock = threading.Lock(), threading.Lock()

    def view(self) -> dict[str, Any]:
        return {
            "recordings": str(self.project.recordings),
            "model": self._model_view(),
            **self.data_set.view,
            "boards": self.boards,
            "opened": self._opened,
            "edits": sum(len(editor.edits) for editor in self.editors),
            "is_saved": all(editor.is_saved for editor in self.editors),
            "live": self.live and self.live.view(),
            "job": self.job and self.job.view(),
            "results": self.results,
        }

    def close(self) -> None:
        if self.job:
            self.job.cancel()
        if self.live:
            self.live.stop()

    def begin_upload(self) -> str:
        """Start an upload and give its id. Only the last is kept, so that it can be read again with other options."""
        before, self._upload = self._upload, Upload(self.project.make_scratch_folder())
        if before:
            shutil.rmtree(before.folder, ignore_errors=True)
        return self._upload.folder.name

    def upload(self, name: str) -> Upload:
        if not self._upload or self._upload.folder.name != name:
            raise ImuforgeError("those files are no longer here; drop them again")
        return self._upload

    def open(self, name: str, options: ReadOptions) -> None:
        """Read an upload into editors. A file that cannot be read leaves the last one open, with its labels."""
        upload, collector = self.upload(name), Collector()
        editors = open_editors(recordings := upload.read(options, collector))
        faults, _ = find_faults(recordings, list(dict.fromkeys(s for each in recordings for s in each.sensors)))
        if upload is self._upload:
            self.editors, number = editors, self._opened["number"] + 1 if self._opened else 1
            self._opened = {
                "number": number,
                "sheets": [each.title for each in editors],
                "warnings": [for_page(upload.hide_folder(message)) for message in collector.messages],
                "faults": list(map(for_page, faults)),
            }

    def editor(self, number: int) -> LabelEditor:
        if not 0 <= number < len(self.editors):
            raise ImuforgeError("no recording is open; choose one first")
        return self.editors[number]

    def add_examples(self, people: dict[LabelEditor, str], within_s: tuple[float, float] | None) -> list[Added]:
        """Add each editor's labelled stretches to the data set as a person's, and say what became of each."""

        def placed() -> Iterator[tuple[Path, Example]]:
            for editor, person in people.items():
                yield from [
                    (self.data_set.folder_for(person, label), each) for label, each in editor.examples(within_s)
                ]
                editor.mark_saved(within_s)

        return self.data_set.add(placed())

    def remove_take(self, take: str) -> None:
        self.data_set.remove(take)
        if self.live:
            self.live.forget(self.project.recordings / take)

    def connect(self, opener: Opener, *, to_board: bool) -> None:
        with self._live_lock:
            if to_board and self.job and self.job.is_running and self.job.kind in ON_BOARD:
                raise ImuforgeError("the board is being flashed or validated; wait for that to end")
            if self.live:
                self.live.stop()
            self.live = LiveRun(opener, self.project, self.events, self.data_set.refresh)
            self._live_is_board = to_board

    def require_board(self, name: str) -> str:
        """A board's name, checked: the library would take anything else for the path of a file."""
        if name not in self.boards:
            raise ImuforgeError(f"there is no board called {name!r}; choose from {some(self.boards, 12)}")
        return name

    def start_job(self, spec: dict[str, Any]) -> None:
        project, kind = self.project, spec["kind"]
        self.require_board(spec["board"])
        self.data_set.refresh()
        if kind not in ("build", *FLASHES) and not any(project.recordings.glob("[!.]*")):
            raise ImuforgeError("the data set is empty; record examples under Live, or add stretches under Label")
        needs_model = project.model_was_given if kind == "report" else kind not in ("train", "flash_recorder")
        model = project.require_model() if needs_model else None
        places = {"data": str(project.recordings), "backups": str(project.require_inside(project.backups))}
        with self._jobs_lock, self._live_lock if kind in ON_BOARD else nullcontext():
            if self.job and self.job.is_running:
                if kind == self.job.kind == "build" and spec["board"] == self.job.board:
                    return  # a download may ask for the build that is under way
                raise ImuforgeError("other work is under way; wait for it, or cancel it")
            if kind in ON_BOARD:
                self._free_port()
            if kind in FLASHES:  # even one that fails may change the board
                self._forget_results(*ON_BOARD)
            folder = project.make_scratch_folder()
            if model:
                save_model(model, folder / "model.json")
            self.job = Job(spec | places, folder, partial(self._keep_result, kind))

    def _free_port(self) -> None:
        if self.live and self._live_is_board:
            if self.live.is_recording:
                raise ImuforgeError("an example is being recorded from the board; wait for it, or stop it")
            self.live.stop()

    def _forget_results(self, *kinds: str) -> None:
        self.results = {kind: result for kind, result in self.results.items() if kind not in kinds}
        self.project.save_results(self.results)

    def _keep_result(self, kind: str, folder: Path, result: Result) -> None:
        if kind == "train":
            self.project.replace_model(load_model(folder / "model.json"))
            self.results = {}
        elif file := {"report": self.project.report, "build": self.project.firmware}.get(kind):
            self._forget_results(kind)  # so that the new file never goes by the old one's board
            write_files({self.project.require_inside(file): (folder / file.name).read_bytes()})
        self.results = self.results | {kind: result}
        self.project.save_results(self.results)

    def _model_view(self) -> dict[str, Any] | None:
        if (model := self.project.model) and model is not self._described[0]:
            inputs = model.inputs
            view = {
                "hash": f"{model.hash:08x}",
                "labels": model.labels,
                "events": model.events is not None,
                "sensors": [sensor.name for sensor in inputs.sensors],
                "rate_hz": inputs.rate_hz,
                "window_s": inputs.window / inputs.rate_hz,
                "hop_s": inputs.hop / inputs.rate_hz,
            }
            self._described = model, view
        return self._described[1]

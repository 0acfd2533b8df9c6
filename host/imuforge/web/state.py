"""All that the server holds, which every open page shares."""

import shutil
import threading
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from ..device.listing import boards
from ..files import write_files
from ..learning.model_file import load_model, save_model
from ..learning.options import TrainOptions
from ..recordings.options import ReadOptions
from ..reporter import Collector, some
from .event_buffer import EventBuffer
from .jobs import Job, Result
from .label_editor import LabelEditor, open_editors
from .live import LiveRun, Opener
from .project import Added, Project
from .uploads import Upload


class State:
    """The project, open files, live run and job. `results` has the last of each kind of job, until it is outdated."""

    def __init__(self, project: Project) -> None:
        self.project, self.events = project, EventBuffer()
        self.boards = {board.name: board.title for board in boards()}
        self.live: LiveRun | None = None
        self.job: Job | None = None
        self.results: dict[str, Result] = project.load_results()
        self.editors: list[LabelEditor] = []
        self._upload: Upload | None = None
        self._opened: dict[str, Any] | None = None
        self._examples = project.count_examples()
        self._described: tuple[object, dict[str, Any] | None] = (None, None)
        self._jobs_lock, self._live_lock = threading.Lock(), threading.Lock()

    def view(self) -> dict[str, Any]:
        return {
            "recordings": str(self.project.recordings),
            "model": self._model_view(),
            "examples": self._examples,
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

    def count_examples(self) -> None:
        self._examples = self.project.count_examples()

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
        editors = open_editors(upload.read(options, collector))
        if upload is self._upload:
            self.editors, number = editors, self._opened["number"] + 1 if self._opened else 1
            self._opened = {
                "number": number,
                "sheets": [each.title for each in editors],
                "warnings": list(map(upload.hide_folder, collector.messages)),
            }

    def editor(self, number: int) -> LabelEditor:
        if not 0 <= number < len(self.editors):
            raise ImuforgeError("no recording is open; choose one first")
        return self.editors[number]

    def add_examples(self, editor: LabelEditor, person: str, within_s: tuple[float, float] | None) -> list[Added]:
        """Add the labelled stretches to the data set, and say what became of each."""
        placed = [(self.project.example_folder(person, label), text) for label, text in editor.examples(within_s)]
        outcomes = [self.project.add_example(folder, text) for folder, text in placed]
        editor.mark_saved(within_s)
        return outcomes

    def connect(self, opener: Opener) -> None:
        with self._live_lock:
            if self.live:
                self.live.stop()
            self.live = LiveRun(opener, self.project, self.events, self.count_examples)

    def start_job(self, kind: str, options: TrainOptions, board: str) -> None:
        project = self.project
        if board not in self.boards:
            raise ImuforgeError(f"there is no board called {board!r}; choose from {some(self.boards, 12)}")
        self.count_examples()
        if kind != "build" and not any(project.recordings.glob("[!.]*")):
            raise ImuforgeError("the data set is empty; record examples under Live, or add stretches under Label")
        needs_model = kind in ("build", "validate") or (kind == "report" and project.model_was_given)
        model = project.require_model() if needs_model else None
        with self._jobs_lock:
            if self.job and self.job.is_running:
                raise ImuforgeError("other work is under way; wait for it, or cancel it")
            folder = project.make_scratch_folder()
            if model:
                save_model(model, folder / "model.json")
            spec = {"kind": kind, "data": str(project.recordings), "options": asdict(options), "board": board}
            self.job = Job(spec, folder, partial(self._keep_result, kind))

    def _keep_result(self, kind: str, folder: Path, result: Result) -> None:
        if kind == "train":
            self.project.replace_model(load_model(folder / "model.json"))
            self.results = {}
        elif file := {"report": self.project.report, "build": self.project.firmware}.get(kind):
            write_files({self.project.require_inside(file): (folder / file.name).read_bytes()})
        self.results = self.results | {kind: result}
        self.project.save_results(self.results)

    def _model_view(self) -> dict[str, Any] | None:
        if (model := self.project.model) and model is not self._described[0]:
            inputs = model.inputs
            view = {
                "hash": f"{model.hash:08x}",
                "labels": model.labels,
                "sensors": [sensor.name for sensor in inputs.sensors],
                "rate_hz": inputs.rate_hz,
                "window_s": inputs.window / inputs.rate_hz,
                "hop_s": inputs.hop / inputs.rate_hz,
            }
            self._described = model, view
        return self._described[1]

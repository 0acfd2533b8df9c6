"""The project folder, outside which the page writes nothing."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from filelock import FileLock, Timeout

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..files import require_writable, write_files
from ..learning.model_file import load_model, save_model

_SCRATCH = ".scratch"


@contextmanager
def open_project(folder: Path, model: Model | None) -> Iterator["Project"]:
    """Lock the folder for one server, which can therefore clear away the scratch files of one that was killed."""
    require_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    project = Project(folder.resolve(), model)
    try:
        held = FileLock(project.require_inside(project.folder / ".lock")).acquire(timeout=0)
    except Timeout:
        raise ImuforgeError(f"another `imuforge serve` is using {folder}; end it, or give -o another folder") from None
    with held:
        shutil.rmtree(project.scratch, ignore_errors=True)
        project.scratch.mkdir(exist_ok=True)
        try:
            yield project
        finally:
            shutil.rmtree(project.scratch, ignore_errors=True)


class Project:
    """The folder's recordings, model and results. `model_was_given` holds until one is trained here."""

    def __init__(self, folder: Path, model: Model | None) -> None:
        self.folder = folder
        self.recordings, self.report = folder / "recordings", folder / "report.html"
        self.firmware, self.backups, self.removed = folder / "firmware.zip", folder / "backups", folder / ".removed"
        self.scratch = self.require_inside(folder / _SCRATCH)
        self._model_file, self._results_file = folder / "model.json", folder / ".results.json"
        self.model_was_given = model is not None
        self.model = model or self._own_model()

    def _own_model(self) -> Model | None:
        try:
            return load_model(self._model_file) if self._model_file.exists() else None
        except ImuforgeError as error:
            raise ImuforgeError(f"{error}, or move it away to start with no model") from None

    def require_inside(self, path: Path) -> Path:
        if not path.resolve().is_relative_to(self.folder):
            raise ImuforgeError(f"{path} is a link out of the project folder; replace it with a file or folder")
        return path

    def make_scratch_folder(self) -> Path:
        return Path(mkdtemp(dir=self.scratch))

    def require_model(self) -> Model:
        if self.model is None:
            raise ImuforgeError("there is no model yet; train one, or start with `imuforge serve MODEL`")
        return self.model

    def replace_model(self, model: Model) -> None:
        """Save a new model. The one that it replaces stays beside it."""
        if self._model_file.is_file():
            write_files({self.require_inside(self.folder / "model-before.json"): self._model_file.read_bytes()})
        save_model(model, self.require_inside(self._model_file))
        self.model, self.model_was_given = model, False

    def save_results(self, results: dict[str, Any]) -> None:
        kept = {"version": 1, "hash": self.model and self.model.hash, "results": results}
        write_files({self.require_inside(self._results_file): json.dumps(kept)})

    def load_results(self) -> dict[str, Any]:
        """The results that an earlier server saved, if they are this model's."""
        with suppress(OSError, ValueError, TypeError, KeyError):
            kept = json.loads(self._results_file.read_bytes())
            if (kept["version"], kept["hash"]) == (1, self.model and self.model.hash):
                return dict(kept["results"])
        return {}

"""The process of one job. It takes its spec as JSON, and reports its progress in lines of JSON."""

from __future__ import annotations

import json
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import imuforge

from ..device.serial.ports import find_port
from ..hardware.boards import load_board
from ..learning.events.wording import NO_MEDICAL_DEVICE, may_be_for_falls, trigger_words
from ..report.caveats import FaultKeeper
from ..report.wording import HOLDS
from ..reporter import Reporter, T
from .field_names import for_page
from .jobs import Result
from .tally import zero_totals

_PROGRESS_STEPS = 200


def _send(**what: object) -> None:
    sys.stdout.write(json.dumps(what, default=os.fspath) + "\n")
    sys.stdout.flush()


class _JsonReporter(Reporter):
    def warn(self, message: str) -> None:
        _send(warning=for_page(message))

    def tell(self, message: str) -> None:
        _send(task=for_page(message), total=0)

    def track(self, items: Sequence[T], task: str) -> Iterator[T]:
        for done, item in enumerate(items):
            if done % (1 + len(items) // _PROGRESS_STEPS) == 0:
                _send(task=task, done=done, total=len(items))
            yield item
        _send(task=task, done=len(items), total=len(items))


def _options(unset: Sequence[str] = (), **given: Any) -> imuforge.TrainOptions:
    """The options that a `JobOptions` stood for."""
    return imuforge.TrainOptions(**{name: value for name, value in given.items() if name not in unset})


@dataclass(frozen=True)
class _Work:
    """Each kind of job, as the method of its name. The model that it is given or makes is `model.json` in `folder`."""

    folder: Path
    data: str
    options: imuforge.TrainOptions
    board: str
    port: str | None
    replay_only: bool
    backups: str
    reporter: Reporter

    @property
    def _model_file(self) -> Path:
        return self.folder / "model.json"

    def _given_model(self, task: str) -> imuforge.Model:
        _send(task=task, total=0)
        return imuforge.load_model(self._model_file)

    def train(self) -> Result:
        from .verdicts import score  # which loads scikit-learn

        recordings = imuforge.read_recordings(self.data, reporter=self.reporter)
        model = imuforge.train(recordings, self.options, reporter=(keeper := FaultKeeper(self.reporter)))
        scores = score(recordings, self.options, self.reporter)
        _send(task="Compiling", total=0)
        imuforge.save_model(model, self._model_file)
        trained: Result = {"worn": HOLDS[self.options.mounting], "window_s": model.inputs.window / model.inputs.rate_hz}
        trained |= {"trigger": trigger_words(model)} if model.events else {"counted": list(zero_totals(model))}
        caveats = [NO_MEDICAL_DEVICE] * may_be_for_falls(model) + scores["caveats"] + keeper.faults
        return asdict(imuforge.footprint(model)) | trained | scores | _caveats(caveats)

    def report(self) -> Result:
        from .verdicts import verdict

        given, options = self._given_model("Reading") if self._model_file.exists() else None, self.options
        if given:
            options = imuforge.TrainOptions(mounting=options.mounting, background=options.background)
        path = self.folder / "report.html"
        written = imuforge.write_report(self.data, path, options, using=given, reporter=self.reporter)
        words = {
            "verdict": written.evaluation and verdict(written.evaluation, None if given else written.evaluation.split)
        }
        return written.summary() | words | _caveats(written.caveats)

    def build(self) -> Result:
        image = imuforge.build(
            self._given_model("Compiling"), self.board, self.folder / "image", reporter=self.reporter
        )
        shutil.make_archive(str(self.folder / "firmware"), "zip", self.folder / "image")
        return {"board": image.board, "flash": image.flash, "ram": image.ram}

    def validate(self) -> Result:
        model = self._given_model("Compiling")
        return asdict(imuforge.validate(model, self.data, emulate=self.board, reporter=self.reporter))

    def validate_board(self) -> Result:
        model, port = self._given_model("Connecting"), find_port(self.port, load_board(self.board))
        result = asdict(imuforge.validate(model, self.data, port=port, reporter=self.reporter)) | {"port": port}
        return result | {"first_mismatch": result["first_mismatch"] and for_page(result["first_mismatch"])}

    def flash(self) -> Result:
        return self._flash(self._given_model("Compiling"))

    def flash_recorder(self) -> Result:
        _send(task="Compiling", total=0)
        return self._flash(None)

    def _flash(self, model: imuforge.Model | None) -> Result:
        done = imuforge.flash(
            model,
            self.board,
            port=self.port,
            replay_only=self.replay_only,
            backups=self.backups,
            reporter=self.reporter,
        )
        for path in done.saved:
            self.reporter.warn(f"kept a copy of what was on the board, at {path}")
        if done.problem:
            raise imuforge.ImuforgeError(done.problem)
        return {"board": done.board, "port": done.port, "hash": done.hash, "replay_only": bool(done.replay_only)}


def _caveats(messages: Iterable[str]) -> Result:
    return {"caveats": list(map(for_page, dict.fromkeys(messages)))}


def run_job(kind: str, folder: str, options: dict[str, Any], **others: Any) -> Result:
    work = _Work(folder=Path(folder), options=_options(**options), reporter=_JsonReporter(), **others)
    result: Result = getattr(work, kind)()
    return result


def _end_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_server, daemon=True).start()
    try:
        _send(result=run_job(**json.loads(sys.argv[1])))
    except (imuforge.ImuforgeError, OSError) as error:
        _send(error=for_page(str(error)))

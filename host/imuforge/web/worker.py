"""The process of one job. It takes its spec as JSON, and reports its progress in lines of JSON."""

import json
import os
import shutil
import sys
import threading
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import imuforge

from ..report.caveats import FaultKeeper
from ..report.wording import AS_WORN, HOLDS, recalls
from ..reporter import Reporter, T

_PROGRESS_STEPS = 200


def _send(**what: object) -> None:
    sys.stdout.write(json.dumps(what, default=os.fspath) + "\n")
    sys.stdout.flush()


class _JsonReporter(Reporter):
    def warn(self, message: str) -> None:
        _send(warning=message)

    def track(self, items: Sequence[T], task: str) -> Iterator[T]:
        for done, item in enumerate(items):
            if done % (1 + len(items) // _PROGRESS_STEPS) == 0:
                _send(task=task, done=done, total=len(items))
            yield item
        _send(task=task, done=len(items), total=len(items))


def _options(unset: Sequence[str] = (), **given: Any) -> imuforge.TrainOptions:
    """The options that a `JobOptions` stood for."""
    return imuforge.TrainOptions(**{name: value for name, value in given.items() if name not in unset})


def run_job(spec: dict[str, Any], reporter: Reporter) -> dict[str, Any]:
    """Train, report, build or validate. The model that it is given or makes is `model.json` in the spec's folder."""
    kind, folder, data, board = spec["kind"], Path(spec["folder"]), spec["data"], spec["board"]
    file, options = folder / "model.json", _options(**spec["options"])
    given = imuforge.load_model(file) if file.exists() else None
    if kind == "report":
        options = imuforge.TrainOptions(mounting=options.mounting) if given else options
        written = imuforge.write_report(data, folder / "report.html", options, using=given, reporter=reporter)
        words = {
            "worn": AS_WORN[options.mounting],
            "recalls": written.evaluation and recalls(written.evaluation.per_class),
        }
        return written.summary() | words
    if given is None:
        model = imuforge.train(data, options, reporter=(keeper := FaultKeeper(reporter)))
        _send(task="Compiling", total=0)
        imuforge.save_model(model, file)
        trained = {"worn": HOLDS[options.mounting], "window_s": model.inputs.window / model.inputs.rate_hz}
        return asdict(imuforge.footprint(model)) | trained | {"caveats": keeper.faults}
    _send(task="Compiling", total=0)
    if kind == "validate":
        return asdict(imuforge.validate(given, data, emulate=board, reporter=reporter))
    image = imuforge.build(given, board, folder / "image", reporter=reporter)
    shutil.make_archive(str(folder / "firmware"), "zip", folder / "image")
    return {"board": image.board, "flash": image.flash, "ram": image.ram}


def _end_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_server, daemon=True).start()
    try:
        _send(result=run_job(json.loads(sys.argv[1]), _JsonReporter()))
    except (imuforge.ImuforgeError, OSError) as error:
        _send(error=str(error))

"""Runs long work in a process of its own, where it can be ended at any moment and holds up no live run."""

import json
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from .field_names import for_page

Result = dict[str, Any]

FLASHES = ("flash", "flash_recorder")
"""The kinds of job that cannot be cancelled, since that would leave a board half written."""

ON_BOARD = (*FLASHES, "validate_board")
"""Those that need a connected board's port."""

_MOST_WARNINGS = 12


class Job:
    """A `worker` process that works in `folder`. If it succeeds, `on_success(folder, result)` takes what it made."""

    def __init__(self, spec: dict[str, Any], folder: Path, on_success: Callable[[Path, Result], None]) -> None:
        self.kind, self.board = str(spec["kind"]), str(spec["board"])
        self._view: dict[str, Any] = {"id": folder.name, "kind": self.kind, "can_cancel": self.kind not in FLASHES}
        self._view |= {"phase": "running", "task": "Starting", "warnings": []}
        self._cancelled = False
        # Temporary files, and matplotlib's list of fonts, would otherwise go outside the project.
        environment = {"MPLCONFIGDIR": str(folder.parent / "plots"), **os.environ}
        environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
        # -P keeps the user's working folder off the module path. Its own session keeps it from the server's Ctrl-C.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker", json.dumps(spec | {"folder": str(folder)})],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
        )
        self._thread = threading.Thread(target=self._follow, args=(folder, on_success), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return bool(self._view["phase"] == "running")

    def view(self) -> dict[str, Any]:
        return self._view

    def cancel(self) -> None:
        """End the job, and return once it has. A flash is left to finish."""
        if self.kind not in FLASHES:
            self._cancelled = True
            self._process.kill()
        self._thread.join()

    def _follow(self, folder: Path, on_success: Callable[[Path, Result], None]) -> None:
        with self._process as process:
            for line in process.stdout or ():
                with suppress(ValueError):  # a line that was cut off
                    update = json.loads(line)
                    if "warning" in update:
                        warnings = [*self._view["warnings"], update["warning"]]
                        update = {"warnings": [*dict.fromkeys(warnings)][-_MOST_WARNINGS:]}
                    self._view = self._view | update
        outcome = {"phase": "cancelled" if self._cancelled else "failed"}
        if "result" in self._view and not self._cancelled:
            try:
                on_success(folder, self._view["result"] | {"warnings": self._view["warnings"]})
                outcome = {"phase": "done"}
            except (ImuforgeError, OSError) as error:
                outcome["error"] = for_page(str(error))
        elif "error" not in self._view and not self._cancelled:
            outcome["error"] = f"the work ended with status {process.returncode}; imuforge's terminal may say why"
        shutil.rmtree(folder, ignore_errors=True)
        self._view = self._view | outcome

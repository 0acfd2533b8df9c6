"""The emulator's program. It reads one job as a line of JSON, and writes one line back."""

import json
import os
import socket
import sys
import threading
from importlib import import_module
from typing import Any

from unicorn import UcError

from ..serial_line import SerialLine
from .cost_meter import measure_cost
from .errors import HaltError
from .scripted_run import run_script


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _answer(answer: dict[str, Any]) -> None:
    sys.stdout.write(json.dumps(answer) + "\n")
    sys.stdout.flush()


def main() -> None:
    """Do the job's task: `cost` and `script` answer with a result, and `board` with the TCP port that it serves."""
    job = json.loads(sys.stdin.readline())
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if job["task"] == "cost":
        _answer(measure_cost(job))
        return

    chip = import_module(f"{__package__}.chips.{job['chip']}")
    if job["task"] == "script":
        _answer(run_script(chip.make, job))
        return

    with socket.create_server(("127.0.0.1", 0)) as server:
        _answer({"port": server.getsockname()[1]})
        connection, _ = server.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    try:
        chip.make(job, SerialLine(connection, job["scenario"]["speed"])).run()
    except (HaltError, UcError) as error:
        # Said before the line closes, so that it is there when the host asks why.
        sys.stderr.write(f"{error}\n")
        sys.stderr.flush()


if __name__ == "__main__":
    main()

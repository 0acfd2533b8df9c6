"""Starts the firmware and, if it fails, tells whoever asks why."""

import gc
import sys

from imuforge_console import Console
from imuforge_link import Responder


class _Wreck(Responder):
    """Meets every request but EXIT with a line of text, which the host can quote."""

    def __init__(self, console: Console, line: str) -> None:
        super().__init__(console.write)
        self._console, self._line = console, line
        console.say(line)

    def answer(self, request: int, sequence: int, payload: bytearray) -> None:
        self._console.say(self._line)


def run() -> None:
    """Returns when a host or a person asks for the REPL."""
    with Console() as console:
        failure = _attempt(console)
        if failure:
            wreck = _Wreck(console, failure)
            while console.serve(wreck, 100):
                pass
        console.say("imuforge: back to the REPL; Ctrl-D starts again")


def _attempt(console: Console) -> "str | None":
    reserve = [bytearray(2048)]  # to tell of a failure with, since a stale pointer may keep all that the model took
    try:
        _load_and_run(console)
    except Exception as error:
        reserve.clear()
        sys.modules.pop("har", None)
        gc.collect()
        if isinstance(error, MemoryError):
            return "imuforge: out of memory; train a smaller model"
        return "imuforge: stopped by " + repr(error)
    return None


def _load_and_run(console: Console) -> None:
    import har

    model = har.Model()  # first, while most of the heap is free: compiling it takes the most
    from imuforge_loop import Loop

    Loop(console, har, model).run()

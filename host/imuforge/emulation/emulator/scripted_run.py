"""Runs a board against a script in place of a host, and counts its instructions."""

import math
import socket
from collections.abc import Callable
from typing import Any

from ..line import HaltError, Line


class _Unhurried(Line):
    """A line with nobody at the other end, where sleep takes no real time."""

    def exchange(self, wait_s: float = 0.0) -> bool:
        return False

    def sleep(self, until_us: float = math.inf) -> None:
        self.now_us = max(self.now_us, until_us)


def play(make: Callable[[dict[str, Any], Line], Any], job: dict[str, Any]) -> dict[str, Any]:
    """`make` is a chip's: what it returns has `run(until_us)` and `cpu.instructions`."""
    line = _Unhurried(socket.socket(), 1.0)
    chip = make(job, line)
    stretches = []
    end_us = 0.0
    for sent, seconds in job["script"]:
        before, end_us = chip.cpu.instructions, end_us + 1e6 * seconds
        line.received.extend(bytes.fromhex(sent))
        try:
            chip.run(end_us)
        except HaltError as error:
            return {"fault": str(error)}
        stretches.append((chip.cpu.instructions - before, line.unsent.hex()))
        line.unsent.clear()
    return {"stretches": stretches}

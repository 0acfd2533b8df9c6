"""Starts any board's firmware on the emulator that suits it."""

from collections.abc import Mapping
from contextlib import AbstractContextManager

from imuforge_codegen.errors import ImuforgeError

from ..hardware.description import Board
from .emulator_client import boot_bare_metal
from .scenario import Scenario


def boot(board: Board, files: Mapping[str, bytes], scenario: Scenario | None = None) -> AbstractContextManager[str]:
    """Start a virtual board on these files, and yield the pyserial URL of its serial port, which is on loopback."""
    if board.runtime == "arduino":
        raise ImuforgeError(f"{board.name} runs a sketch, which has no virtual board; flash it, and give --port")
    if board.runtime == "micropython":
        from .micropython.interpreter import boot_micropython

        return boot_micropython(board, files, scenario or Scenario())
    return boot_bare_metal(board, files["firmware.elf"], scenario)

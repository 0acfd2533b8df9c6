"""Starts any board's firmware on the emulator that suits it."""

from collections.abc import Mapping
from contextlib import AbstractContextManager

from ..hardware.description import Board
from .emulator_client import virtual_board
from .world import World


def boot(board: Board, files: Mapping[str, bytes], world: World | None = None) -> AbstractContextManager[str]:
    """Start a virtual board on these files, and yield the pyserial URL of its serial port, which is on loopback."""
    if board.runtime == "micropython":
        from .micropython.interpreter import virtual_micropython

        return virtual_micropython(board, files, world or World())
    return virtual_board(board, files["firmware.elf"], world)

"""What a board's stock MicroPython firmware is: its port, and the modules frozen into it."""

from typing import Literal

from imuforge_codegen.errors import ImuforgeError

from .description import Board

_FROZEN_MODULES = {"2341:025a": ("bmi270",)}
"""By USB ID, which marks the build of MicroPython even in a board file of the user's own.

From micropython/micropython at 1c3c201, ports/nrf/boards/ARDUINO_NANO_33_BLE_SENSE/manifest.py.
"""


def port_of(board: Board) -> Literal["esp32", "nrf"]:
    """The folder of MicroPython's `ports` that the board's stock firmware comes from."""
    if board.chip.startswith("esp32"):
        return "esp32"
    if board.chip == "nrf52840":
        return "nrf"
    raise ImuforgeError(
        f"there is no MicroPython firmware for {board.chip}, only for the ESP32 family and nrf52840; "
        "use `imuforge export --to micropython` in a program of your own"
    )


def frozen_modules(board: Board) -> list[str]:
    return [module for usb_id in board.programmer.usb_ids for module in _FROZEN_MODULES.get(usb_id, ())]

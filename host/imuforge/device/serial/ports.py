"""Finds boards among the USB serial ports, by their IDs alone: no port is opened."""

from collections.abc import Sequence
from dataclasses import dataclass

from serial.tools import list_ports

from imuforge_codegen.errors import ImuforgeError

from ...hardware.boards import boards
from ...hardware.description import Board
from ...reporter import some


@dataclass(frozen=True)
class UsbPort:
    """A serial port on USB. `usb_id` is `vendor:product`, in hexadecimal."""

    name: str
    usb_id: str
    serial_number: str

    def may_be(self, board: Board) -> bool:
        prefixes = board.programmer.serial_prefixes if self.serial_number else ()
        return self.usb_id in board.programmer.usb_ids and self.serial_number.startswith(prefixes or "")

    def possible_boards(self, candidates: Sequence[Board]) -> list[str]:
        return [board.name for board in candidates if self.may_be(board)]


def usb_ports() -> list[UsbPort]:
    found = sorted(port for port in list_ports.comports() if port.vid is not None)
    return [UsbPort(port.device, f"{port.vid:04x}:{port.pid:04x}", port.serial_number or "") for port in found]


def find_port(given: str | None, board: Board | None = None, or_give: str = "--port") -> str:
    """The port given, or else that of the one board that is plugged in: of this kind, or of any known kind."""
    if given is not None:
        return given
    ports, known = usb_ports(), boards()
    matching = [port for port in ports if port.possible_boards([board] if board else known)]
    what = board.name if board else "board"
    if not matching:
        others = some(f"{port.name}, {' or '.join(port.possible_boards(known)) or port.usb_id}" for port in ports)
        seen = f" (it has {others})" if ports else ""
        raise ImuforgeError(f"found no {what} on USB{seen}; plug it in with a data cable, or give {or_give}")
    # A debug probe may show one board as several ports, of which the first is its console.
    if len({port.serial_number or port.name for port in matching}) > 1:
        names = some(port.name for port in matching)
        raise ImuforgeError(f"found more than one {what} on USB ({names}); choose with --port")
    return matching[0].name

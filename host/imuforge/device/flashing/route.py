"""The interface of a route: one way to write firmware to a board."""

from dataclasses import dataclass
from pathlib import Path

from ...reporter import Reporter
from ..building.image import Firmware
from ..serial.ports import UsbPort, usb_ports
from . import programmers


@dataclass(frozen=True)
class FlashJob:
    """What to flash, and where. `drive` is the board's, if the user gave it; `backups` gets the user's own files."""

    firmware: Firmware
    port: str
    drive: Path | None
    backups: Path
    reporter: Reporter

    @property
    def usb_port(self) -> UsbPort | None:
        return next((port for port in usb_ports() if Path(port.name).resolve() == Path(self.port).resolve()), None)


class Route:
    """One way onto a board. Making one touches nothing, so that a dry run can describe it."""

    program: str | None = None

    def __init__(self, job: FlashJob) -> None:
        self.job = job

    def require_tools(self) -> None:
        """Refuse to go on if a program that the write needs is missing."""
        if self.program:
            programmers.require_installed(self.program)

    def overwrites(self) -> str:
        """What a write destroys, in words for the user."""
        raise NotImplementedError

    def commands(self) -> list[list[str]]:
        """The programmer's command lines, as they would be typed in a folder that `build` wrote."""
        raise NotImplementedError

    def write(self, folder: Path) -> list[Path]:
        """Write the firmware, whose files are in `folder`. Returns the copies of what the user had on the board."""
        raise NotImplementedError

    def late_error(self) -> str | None:
        """Any error that the programmer has reported since the write."""
        return None

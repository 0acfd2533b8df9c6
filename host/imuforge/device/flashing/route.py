"""What a route is given, and what every route does."""

from dataclasses import dataclass
from pathlib import Path

from ...reporter import Reporter
from ..building.image import Firmware
from ..serial.ports import UsbPort, usb_ports


@dataclass(frozen=True)
class Job:
    """`drive` is where the user says that the board's drive is, and `backups` where the user's own files go."""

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

    def __init__(self, job: Job) -> None:
        self.job = job

    def overwrites(self) -> str:
        raise NotImplementedError

    def commands(self) -> list[list[str]]:
        """The programmer's command lines, as they would be typed in a folder that `build` wrote."""
        raise NotImplementedError

    def write(self, folder: Path) -> list[Path]:
        """Write the firmware, whose files are in `folder`. Returns the copies of what the user had on the board."""
        raise NotImplementedError

    def complaint(self) -> str | None:
        """What the programmer has said since, if it has found fault."""
        return None

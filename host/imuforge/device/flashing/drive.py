"""The route of a board that shows as a USB drive, and takes a HEX file that is copied there."""

import ctypes
import glob
import os
import string
import sys
from contextlib import suppress
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...reporter import some
from .route import FlashJob, Route

MOUNTS = ("/media/*", "/media", "/run/media/*", "/Volumes", "/mnt")

_DETAILS, _FAILURE = "DETAILS.TXT", "FAIL.TXT"
"""DAPLink keeps the first on its drive always, and the second after a file that it could not write."""


def drives(volume: str) -> list[Path]:
    """Where drives with this label are mounted."""
    if sys.platform == "win32":
        label = ctypes.create_unicode_buffer(64)
        ask = ctypes.windll.kernel32.GetVolumeInformationW
        roots = [f"{letter}:\\" for letter in string.ascii_uppercase]
        return [
            Path(r) for r in roots if ask(r, label, len(label), None, None, None, None, 0) and label.value == volume
        ]
    named = [Path(path) for mount in MOUNTS for path in glob.glob(f"{mount}/{glob.escape(volume)}*")]  # noqa: PTH207
    return sorted(path for path in named if _is_programmer(path))


def _is_programmer(path: Path) -> bool:
    return os.access(path / _DETAILS, os.F_OK)


class Drive(Route):
    """Copies the HEX file to the board's USB drive."""

    def __init__(self, job: FlashJob) -> None:
        super().__init__(job)
        self._volume = str(job.firmware.board.programmer.volume)
        self._found = [job.drive] if job.drive else drives(self._volume)
        port = job.usb_port
        if len(self._found) > 1 and port and port.serial_number:
            self._found = [path for path in self._found if port.serial_number in _read(path / _DETAILS)] or self._found

    def overwrites(self) -> str:
        return "all of the board's flash, with the program and any files that it holds"

    def commands(self) -> list[list[str]]:
        place = str(self._found[0]) if len(self._found) == 1 else self._volume
        return [["copy" if sys.platform == "win32" else "cp", "firmware.hex", place]]

    def write(self, folder: Path) -> list[Path]:
        if not self._found:
            raise ImuforgeError(f"found no drive called {self._volume}; mount it, or say where it is with --drive")
        if len(self._found) > 1:
            raise ImuforgeError(f"found several drives ({some(map(str, self._found))}); choose with --drive")
        if not self._found[0].is_dir():
            raise ImuforgeError(f"{self._found[0]} is no folder; give --drive the place where the board is mounted")
        target = self._found[0] / "firmware.hex"
        # Straight to its name: the drive programs the chip as the bytes come, and cannot rename a file.
        try:
            with target.open("wb") as file:
                file.write((folder / target.name).read_bytes())
                file.flush()
                with suppress(OSError):  # the drive drops off the bus as soon as it has the last record
                    os.fsync(file.fileno())
        except OSError as error:
            raise ImuforgeError(f"cannot write {target} ({error.strerror}); plug the board in afresh") from None
        return []

    def late_error(self) -> str | None:
        output = " ".join(_read(self._found[0] / _FAILURE).split())
        return f"{_FAILURE} says: {output[:200]}" if output else None


def _read(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace")
    except OSError:
        return ""

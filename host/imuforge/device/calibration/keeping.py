"""Carries a board's calibration over a flash that erases the whole chip, as a micro:bit's drive does."""

import zlib
from dataclasses import dataclass
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...files import write_files
from ...reporter import Reporter
from ..serial.link import open_link
from ..serial.protocol import BAUD
from .client import CalibrationClient
from .record import Record

_ASK_FOR_S = 1.0
"""Most programs that are about to be replaced will never answer."""


@dataclass(frozen=True)
class KeptCalibration:
    """A board's record, and the `file` that has it in case the flash is cut short."""

    record: Record
    file: Path

    def put_back(self, port: str, reporter: Reporter) -> None:
        """Store it on the board's new firmware, unless that has found it still there."""
        try:
            with open_link(port, BAUD) as link:
                client = CalibrationClient(link)
                if client.record.offsets != self.record.offsets:
                    client.store(self.record.offsets)
        except ImuforgeError as error:
            reporter.warn(f"the calibration was not put back ({error}); `calibrate --restore` takes {self.file}")


def keep_calibration(port: str, board: str, backups: Path, reporter: Reporter) -> KeptCalibration | None:
    """Read the calibration from a board's present firmware and save it, if there is one."""
    try:
        with open_link(port, BAUD) as link:
            record = CalibrationClient(link, _ASK_FOR_S).record
    except ImuforgeError:
        return None
    if not record.offsets:
        return None
    content = Record(1, record.offsets).encode()  # so that one calibration has one file, however often it is carried
    file = backups / f"{board}-calibration-{zlib.crc32(content[:-4]):08x}.bin"
    write_files({file: content})
    reporter.tell(f"Saved the board's calibration as {file}; if this is cut short, `calibrate --restore` puts it back")
    return KeptCalibration(record, file)

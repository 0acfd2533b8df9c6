"""The host's side of the CALIBRATE request."""

import struct
from dataclasses import dataclass

from imuforge_codegen.errors import ImuforgeError

from ...hardware.errors import LinkError
from ..sensors.identity import SensorId
from ..serial.link import FLASH_REMEDY, Link, Unsupported
from ..serial.protocol import CalibrationAction, Request
from .record import MOST_SENSORS, Record, StoredOffsets

_SOURCE = struct.Struct("<Hbhbhbh")


@dataclass(frozen=True)
class FittedSensor:
    """The part behind one sensor of a device's frame, and the `offsets` in counts that the device now subtracts.

    `axes` are the frame's x, y and z among the part's own, which count from 1 and are negative if reversed.
    """

    id: SensorId
    axes: tuple[int, ...]
    offsets: tuple[int, ...]


class CalibrationClient:
    """Reads and replaces a device's calibration. `record` is what it holds, and is empty if it holds none."""

    def __init__(self, link: Link, timeout_s: float = 0) -> None:
        self._link = link
        try:
            self._take_record(link.ask(Request.CALIBRATE, bytes([CalibrationAction.READ]), timeout_s=timeout_s))
        except Unsupported:
            raise Unsupported(
                f"the firmware on {link.name} cannot be calibrated, being older or for replay only; "
                "run `imuforge flash --recorder`"
            ) from None

    def fitted(self, number: int) -> FittedSensor:
        """The sensor with this number in the frame."""
        reply = self._link.ask(Request.CALIBRATE, bytes([CalibrationAction.SOURCE, number]), _SOURCE.size)
        if not reply:
            raise LinkError(f"the device on {self._link.name} has lost a sensor; check its wiring and power")
        try:
            sensor_id, *rest = _SOURCE.unpack_from(reply)
            found = FittedSensor(SensorId.of(sensor_id), tuple(rest[::2]), tuple(rest[1::2]))
        except (struct.error, ValueError):
            raise self._malformed() from None
        if sorted(map(abs, found.axes)) != [1, 2, 3]:
            raise self._malformed()
        return found

    def require_room(self, sensors: int) -> None:
        """Refuse a device that could not store the offsets of this many sensors."""
        if not self._has_storage:
            raise ImuforgeError(
                f"the firmware on {self._link.name} has nowhere to keep a calibration; "
                "flash a smaller model, or in your own firmware give it a calibration_storage"
            )
        if sensors > MOST_SENSORS:
            raise ImuforgeError(
                f"a board keeps the offsets of {MOST_SENSORS} sensors, not {sensors}; "
                "choose some with --sensors, or clear old ones with --reset"
            )

    def store(self, offsets: StoredOffsets) -> None:
        """Replace all the stored offsets. The device applies them at once."""
        self.require_room(len(offsets))
        new = Record((self.record.sequence + 1) % 2**32, offsets)
        self._take_record(self._link.ask(Request.CALIBRATE, bytes([CalibrationAction.WRITE]) + new.encode()))
        if self.record != new:
            raise ImuforgeError(
                f"the device on {self._link.name} could not save, so the previous calibration stays; "
                "check that its flash has room and is not write-protected"
            )

    def _take_record(self, reply: bytes) -> None:
        try:
            self._has_storage, self.record = bool(reply[0]), Record.decode(reply[1:]) if reply[1:] else Record()
        except (IndexError, ValueError):
            raise self._malformed() from None

    def _malformed(self) -> LinkError:
        return LinkError(f"the device on {self._link.name} sent a malformed reply to CALIBRATE; {FLASH_REMEDY}")

"""Takes each sensor's offset out of its samples: those that `imuforge calibrate` measured and stored on this board.

It is the twin of calibration.c. docs/reference/protocol.md has the record and the CALIBRATE request.
"""

import struct
from array import array

from imuforge_frames import append_crc
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Source = tuple[int, tuple[int, int, int], int, int]  # as imu_source in imu.h: id, axes, shift and gain

_FILE = "imuforge_calibration%d.bin"
_FIRST = const(12)  # the bytes of mark, sequence number and count
_MOST_SENSORS = const(27)

_READ = const(0)
_WRITE = const(1)
_SOURCE = const(2)

_UNKNOWN_REQUEST = const(1)
_BAD_LENGTH = const(2)


def _read(slot: int) -> "tuple[int, bytes]":
    """A slot's sequence number and record, or 0 and nothing unless it is sound."""
    try:
        with open(_FILE % slot, "rb") as file:  # noqa: PTH123
            record = file.read(_FIRST + 8 * _MOST_SENSORS + 4)
        mark, sequence, count = struct.unpack_from("<4sII", record + bytes(_FIRST))
        end = _FIRST + 8 * count
        if mark == b"IFC\1" and end + 4 <= len(record):
            record = record[: end + 4]
            checked = bytearray(record)
            append_crc(checked, end)
            if sequence and checked == record:
                return sequence, record
    except OSError:
        pass
    return 0, b""


class Calibration:
    """`sources` is the driver's list, with None for each sensor that it has not found."""

    def __init__(self, sources: "Sequence[Source | None]") -> None:
        self._sources = sources
        self._offsets = array("h", [0] * 3 * len(sources))
        self._find_newest()

    def _find_newest(self) -> None:
        first, second = _read(0), _read(1)
        self._spare = int(first[0] > 0 and first[0] >= second[0])
        self._sequence, self._record = first if self._spare else second

    def load(self) -> None:
        """Looks up the offsets of the parts that the driver has found. Halves round up."""
        for sensor, source in enumerate(self._sources):
            if source:
                sensor_id, axes, shift, gain = source
                stored = (0, 0, 0, 0)
                for at in range(_FIRST, len(self._record) - 4, 8):
                    entry = struct.unpack_from("<H3h", self._record, at)
                    if entry[0] == sensor_id:
                        stored = entry
                for index, axis in enumerate(axes):
                    value = (stored[abs(axis)] * (gain if axis > 0 else -gain) + (1 << shift - 1)) >> shift
                    self._offsets[3 * sensor + index] = max(-32768, min(value, 32767))

    def apply(self, frame: "array[int]") -> None:
        """Subtracts the offsets and saturates, and allocates nothing."""
        if self._record:
            offsets = self._offsets
            for channel in range(len(frame)):
                value = frame[channel] - offsets[channel]
                frame[channel] = 32767 if value > 32767 else -32768 if value < -32768 else value

    def answer(self, payload: bytearray) -> "bytes | int":
        """The reply to CALIBRATE, or the reason for a refusal."""
        action, rest = payload[0] if payload else _READ, len(payload) - 1
        if action > _SOURCE:
            return _UNKNOWN_REQUEST
        if action == _SOURCE and rest == 1:
            return self._describe(payload[1])
        if action == _WRITE and _FIRST + 4 <= rest <= _FIRST + 8 * _MOST_SENSORS + 4 and not rest & 3:
            self._store(payload[1:])
        elif action != _READ or rest:
            return _BAD_LENGTH
        return b"\1" + self._record

    def _store(self, record: bytearray) -> None:
        """Writes over the older slot, so a power cut at any moment leaves the old record or the new, whole."""
        if struct.unpack_from("<I", record, 4)[0] > self._sequence:
            try:
                with open(_FILE % self._spare, "wb") as file:  # noqa: PTH123
                    file.write(record)
            except OSError:  # the reply has the old record, which tells the host
                pass
            self._find_newest()
            self.load()

    def _describe(self, sensor: int) -> bytes:
        source = self._sources[sensor] if sensor < len(self._sources) else None
        if not source:
            return b""
        reply = struct.pack("<H", source[0])
        for index, axis in enumerate(source[1]):
            reply += struct.pack("<bh", axis, self._offsets[3 * sensor + index])
        return reply

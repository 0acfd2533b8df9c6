"""A calibration as a board stores it, and as a file holds it. `docs/reference/protocol.md` specifies the bytes."""

import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike
from ..sensors.identity import SensorId

MARK = b"IFC\x01"
"""A record's first word. Its last byte is the format's version."""

MOST_SENSORS = 27

_HEADER = struct.Struct("<4sII")
_ENTRY = struct.Struct("<H3h")
_LONGEST = _HEADER.size + MOST_SENSORS * _ENTRY.size + 4

StoredOffsets = Mapping[SensorId, tuple[int, ...]]
"""Each sensor's offsets along its part's own x, y and z, in 32768ths of `STORED_FULL_SCALE`."""


@dataclass(frozen=True)
class Record:
    """A board's offsets. Of its two slots, a board uses the sound one with the higher `sequence`, which is from 1."""

    sequence: int = 0
    offsets: StoredOffsets = field(default_factory=dict)

    def encode(self) -> bytes:
        body = _HEADER.pack(MARK, self.sequence, len(self.offsets))
        body += b"".join(_ENTRY.pack(sensor.number, *offset) for sensor, offset in self.offsets.items())
        return body + zlib.crc32(body).to_bytes(4, "little")

    @classmethod
    def decode(cls, content: bytes) -> "Record":
        """Raises ValueError, whose text follows the name of what held these bytes."""
        if not content.startswith(MARK[:3]) or len(content) < _HEADER.size:
            raise ValueError("is not a calibration")
        mark, sequence, count = _HEADER.unpack_from(content)
        if mark > MARK:
            raise ValueError(f"is a calibration of version {mark[3]}, which needs a newer imuforge")
        body, crc = content[:-4], int.from_bytes(content[-4:], "little")
        whole = count <= MOST_SENSORS and len(body) == _HEADER.size + count * _ENTRY.size
        if not (mark == MARK and whole and zlib.crc32(body) == crc):
            raise ValueError("is damaged")
        try:
            offsets = {SensorId.of(number): tuple(rest) for number, *rest in _ENTRY.iter_unpack(body[_HEADER.size :])}
        except ValueError:
            raise ValueError("is damaged") from None
        return cls(sequence, offsets)


def load_record(path: PathLike) -> Record:
    remedy = "give a file that `imuforge calibrate -o` or `imuforge flash` saved"
    try:
        with Path(path).open("rb") as file:
            return Record.decode(file.read(_LONGEST + 1))
    except OSError as error:
        raise ImuforgeError(f"cannot read {path} ({error.strerror}); {remedy}") from None
    except ValueError as error:
        raise ImuforgeError(f"{path} {error}; {remedy}") from None

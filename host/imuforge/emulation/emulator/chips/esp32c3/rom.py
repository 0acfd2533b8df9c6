"""The ROM bootloader: it checks the image at the start of flash, and copies it into RAM.

The format: espressif/esp-idf at 1021229, components/bootloader_support/include/esp_app_format.h. The ROM's own RAM:
components/bootloader/subproject/main/ld/esp32c3/bootloader.memory.ld.in there.
"""

import hashlib
import struct
from dataclasses import dataclass

from ...errors import HaltError

DRAM, IRAM, RAM_SIZE = 0x3FC8_0000, 0x4038_0000, 0x6_0000
ROM_STACK = 0x3FCD_E710
_LOADABLE = 0x3FCD_C710 - DRAM

_HEADER = struct.Struct("<BBxxI4xH9x?")
_SEGMENT = struct.Struct("<II")


@dataclass(frozen=True)
class Program:
    """A loaded image. `segments` are by their offset in RAM."""

    entry: int
    segments: dict[int, bytes]


def _require(sound: bool, fault: str) -> None:
    if not sound:
        raise HaltError(f"the ROM refuses the image: {fault}")


def load(written: bytes) -> Program:
    flash = written + b"\xff" * 256
    magic, count, entry, chip, hashed = _HEADER.unpack_from(flash)
    _require(magic == 0xE9 and count <= 16, "invalid header")
    _require(chip == 5, "it is for another chip")
    segments, at, checksum = {}, _HEADER.size, 0xEF
    for _ in range(count):
        address, size = _SEGMENT.unpack_from(flash, at)
        offset = address - (IRAM if address >= IRAM else DRAM)
        _require(0 <= offset <= _LOADABLE - size, f"the segment at {address:#x} is not in free RAM")
        _require(address % 4 == size % 4 == 0, f"the segment at {address:#x} is not of whole words")
        at += _SEGMENT.size + size
        _require(at <= len(written), "it is cut short")
        segments[offset] = flash[at - size : at]
        for byte in segments[offset]:
            checksum ^= byte
    end = (at | 15) + 1
    _require(flash[end - 1] == checksum, "wrong checksum")
    _require(not hashed or flash[end : end + 32] == hashlib.sha256(flash[:end]).digest(), "wrong SHA-256")
    return Program(entry, segments)

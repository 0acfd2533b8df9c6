"""What the ESP32-C3 asks of a board's file, and the image that its ROM bootloader loads from the start of flash.

From espressif/esp-idf at 1021229:
The header: components/bootloader_support/include/esp_app_format.h.
Revisions: components/esp_hw_support/port/esp32c3/Kconfig.hw_support.
Memory: the files that hardware/esp32-c3.toml names.
Padding, checksum and hash: espressif/esptool at bb72741, docs/en/advanced-topics/firmware-image-format.rst.
"""

import hashlib
import struct
from functools import reduce
from operator import xor

from imuforge_codegen.errors import ImuforgeError

from ..toolchain.elf import Elf
from .description import Board

CHIP = "esp32c3"

_DATA_BUS, _INSTRUCTION_BUS, _ROM_BUFFERS = 0x3FC8_0000, 0x4038_0000, 0x3FCC_AE00

_MAGIC, _CHECKSUM_SEED, _CHIP_ID = 0xE9, 0xEF, 5
_DIO, _40_MHZ, _NO_WP_PIN = 2, 0, 0xEE
"""Every flash chip can be read in this way, however it is wired."""

_OLDEST, _NEWEST = 3, 199
"""Chip revisions v0.3 to v1.99. Earlier ones need their analogue circuits patched, so esptool is to refuse them."""


def on_data_bus(address: int) -> int:
    """The same RAM appears on two buses."""
    return address - _INSTRUCTION_BUS + _DATA_BUS if address >= _INSTRUCTION_BUS else address


def check_memories(board: Board) -> None:
    """Refuse memories that the chip has, but from which its ROM would not start the firmware."""
    flash, ram = board.memories
    if flash.origin:
        raise ImuforgeError(f"{board.name}: the ROM looks for an image at the start of flash; set flash.origin to 0")
    if ram.origin + ram.size > _ROM_BUFFERS or ram.origin % 256:
        raise ImuforgeError(
            f"{board.name}: the ROM cannot load an image into that RAM; "
            f"start it at a multiple of 256, and end it by {_ROM_BUFFERS:#x}"
        )


def rom_image(elf: Elf, board: Board) -> bytes:
    """The program in the place and form of a second-stage bootloader, so that it needs none."""
    segments = {address: part + bytes(-len(part) % 4) for address, part in elf.flash_contents().items()}
    flash_size = min(4, (board.memories[0].size >> 21).bit_length())  # 0 for 1 MiB, up to 4 for 16 MiB
    image = struct.pack("<4BI", _MAGIC, len(segments), _DIO, flash_size << 4 | _40_MHZ, elf.entry)
    image += struct.pack("<B3xHBHH4x?", _NO_WP_PIN, _CHIP_ID, _OLDEST, _OLDEST, _NEWEST, True)
    for address, part in segments.items():
        image += struct.pack("<II", address, len(part)) + part
    image += bytes(15 - len(image) % 16)
    image += bytes([reduce(xor, b"".join(segments.values()), _CHECKSUM_SEED)])
    return image + hashlib.sha256(image).digest()

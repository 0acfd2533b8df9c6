"""A bare-metal image in the file formats that programmers take."""

import io

from intelhex import IntelHex

from ..toolchain.elf import Elf
from . import esp32c3
from .description import Board


def image_files(elf: bytes, board: Board) -> dict[str, bytes]:
    """The ELF file, and the form of it that the board's programmer takes."""
    if board.chip == esp32c3.CHIP:
        return {"firmware.elf": elf, "firmware.bin": esp32c3.rom_image(Elf(elf), board)}
    return {"firmware.elf": elf, "firmware.hex": _intel_hex(elf).encode()}


def _intel_hex(elf: bytes) -> str:
    image = IntelHex()
    for address, content in Elf(elf).flash_contents().items():
        image.puts(address, content)
    text = io.StringIO()
    image.write_hex_file(text)
    return text.getvalue()

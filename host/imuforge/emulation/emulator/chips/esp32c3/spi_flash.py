"""The ROM's functions for the SPI flash, of which only the part beyond the image is emulated.

espressif/esp-idf at 1021229, components/esp_rom: esp32c3/ld/esp32c3.rom.ld and include/esp_rom_spiflash.h.
"""

import struct

from ...errors import HaltError
from ...flash import Flash
from .core import Core

SECTOR = 4096
_ERASE_SECTOR, _WRITE, _READ = 0x4000_0128, 0x4000_012C, 0x4000_0130


class SpiFlash:
    """Erase, write and read, which take no time. `free` is the addresses that the firmware may use."""

    def __init__(self, core: Core, flash: Flash, free: range) -> None:
        self._core, self._flash, self._free = core, flash, free
        core.routines |= {_ERASE_SECTOR: self._erase, _WRITE: self._write, _READ: self._read}

    def _erase(self, sector: int, *_: int) -> None:
        self._flash.erase(self._words(sector * SECTOR, SECTOR).start)

    def _write(self, address: int, source: int, size: int) -> None:
        addresses = self._words(address, size)
        for at, (word,) in zip(addresses, struct.iter_unpack("<I", self._core.load(source, size)), strict=True):
            self._flash.write(at, word)

    def _read(self, address: int, target: int, size: int) -> None:
        self._core.store(target, b"".join(struct.pack("<I", self._flash.read(at)) for at in self._words(address, size)))

    def _words(self, address: int, size: int) -> range:
        if (address | size) % 4 or not self._free.start <= address <= self._free.stop - size:
            raise HaltError(f"{size} bytes at {address:#x} are not whole words of flash beyond the image")
        return range(address, address + size, 4)

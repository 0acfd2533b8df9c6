"""The routes that write a whole image with a programmer: esptool and pyocd."""

from pathlib import Path

from . import programmers
from .route import Route


class Esptool(Route):
    """Writes through an ESP32's serial bootloader."""

    program = "esptool"

    def overwrites(self) -> str:
        size = len(self.job.firmware.files["firmware.bin"])
        return f"the first {size:,} bytes of flash, with any bootloader there, so the present firmware will not start"

    def commands(self) -> list[list[str]]:
        chip = str(self.job.firmware.board.programmer.target)
        return [["esptool", f"--chip={chip}", f"--port={self.job.port}", "write-flash", "0x0", "firmware.bin"]]

    def write(self, folder: Path) -> list[Path]:
        remedy = "close any serial monitor, or hold BOOT while you press RESET, and try again"
        programmers.run(self.commands()[0], folder, remedy)
        return []


class Pyocd(Route):
    """Writes through a debug probe."""

    program = "pyocd"

    def overwrites(self) -> str:
        return f"the first {self.job.firmware.flash:,} bytes of flash, with any SoftDevice or firmware there"

    def commands(self) -> list[list[str]]:
        # Left to itself, pyocd would wait for a probe for ever, and erase the whole of a chip that is locked.
        # This way it does not open a newer nRF52's debug port for good either, so the firmware does: see nrf52.h.
        port = self.job.usb_port
        probe = [f"--uid={port.serial_number.lstrip('0')}"] if port and port.serial_number.lstrip("0") else []
        options = ["--no-wait", "--no-config", "--erase=sector", "-O", "auto_unlock=false"]
        target = self.job.firmware.board.programmer.target
        return [["pyocd", "flash", f"--target={target}", *probe, *options, "firmware.hex"]]

    def write(self, folder: Path) -> list[Path]:
        target = self.job.firmware.board.programmer.target
        remedy = (
            "check that `pyocd list` shows the probe; "
            f"a locked chip needs `pyocd erase --mass --target {target}`, which erases all of it, "
            "and then a flash before it is reset or unplugged"
        )
        programmers.run(self.commands()[0], folder, remedy)
        return []

"""NXP MAG3110: a magnetometer. Its triggered measurements are not simulated.

From NXP's datasheet (f3d0r/aspace-sensor c373123, docs/MAG3110.pdf) and torvalds/linux 04421fe,
drivers/iio/magnetometer/mag3110.c.
"""

from collections.abc import Mapping
from typing import ClassVar

from ..output import Mode
from ..registers import Registers

DR_STATUS, OUT_X_MSB, WHO_AM_I, SYSMOD, CTRL_REG1, CTRL_REG2 = 0x00, 0x01, 0x07, 0x08, 0x10, 0x11
AC, MAG_RST = 0x01, 0x10


class Mag3110(Registers):
    """While the MAG3110 is active, its control registers take nothing but the order to stand by."""

    SETTINGS: ClassVar[Mapping[int, int]] = dict.fromkeys((*range(0x09, 0x0F), CTRL_REG1, CTRL_REG2), 0)
    CONSTANTS: ClassVar[Mapping[int, int]] = {WHO_AM_I: 0xC4}
    OUTPUTS: ClassVar[Mapping[str, int]] = {"mag": OUT_X_MSB}
    BOOT_US = 1700

    def next_register(self, register: int) -> int:
        return super().next_register(register) + (self.field(CTRL_REG1, 2) if register in (1, 3, 5) else 0)  # FR

    def store(self, register: int, byte: int) -> None:
        if not self.field(CTRL_REG1, 0):
            super().store(register, byte & ~MAG_RST if register == CTRL_REG2 else byte)
        elif register == CTRL_REG1:
            self.settings[register] &= byte | ~AC

    def load(self, register: int) -> int:
        if register == DR_STATUS:
            return self.xyz_status("mag")
        if register == SYSMOD:
            return self.field(CTRL_REG1, 0) * (2 - self.field(CTRL_REG2, 5))  # RAW
        return super().load(register)

    def mode(self, kind: str) -> Mode | None:
        if not self.field(CTRL_REG1, 0):
            return None
        rate_hz = 80 / (1 << (self.field(CTRL_REG1, 7, 5) + self.field(CTRL_REG1, 4, 3)))
        return Mode(rate_hz, 0.1, big_endian=True, wake_us=12_500, limit=10_000)

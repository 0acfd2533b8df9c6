"""NXP MMA8653FC: a 10-bit accelerometer.

From torvalds/linux 552c69b and 001fceb, drivers/iio/accel/mma8452.c. Its timing and the pointer's moves are those of
the FXOS8700, which has the same accelerometer registers.
"""

from collections.abc import Mapping
from typing import ClassVar

from ..motion import STANDARD_GRAVITY
from ..output import Mode
from ..registers import Registers

STATUS, OUT_X_MSB, OUT_Z_LSB, SYSMOD, WHO_AM_I, XYZ_DATA_CFG = 0x00, 0x01, 0x06, 0x0B, 0x0D, 0x0E
CTRL_REG1, CTRL_REG2 = 0x2A, 0x2B
ACTIVE, RST = 0x01, 0x40

_RATES_HZ = (800, 400, 200, 100, 50, 12.5, 6.25, 1.5625)


class Mma8653(Registers):
    """While the MMA8653 is active, its range and rate cannot be changed."""

    SETTINGS: ClassVar[Mapping[int, int]] = dict.fromkeys(
        (XYZ_DATA_CFG, 0x11, 0x12, 0x15, 0x17, 0x18, *range(0x29, 0x32)), 0
    )
    CONSTANTS: ClassVar[Mapping[int, int]] = {WHO_AM_I: 0x5A}
    OUTPUTS: ClassVar[Mapping[str, int]] = {"acc": OUT_X_MSB}
    BOOT_US = 1000
    BITS = 10

    def next_register(self, register: int) -> int:
        if not OUT_X_MSB <= register <= OUT_Z_LSB:
            return super().next_register(register)
        following = register + 1 + self.field(CTRL_REG1, 1)  # F_READ skips the low bytes
        return following if following <= OUT_Z_LSB else STATUS

    def store(self, register: int, byte: int) -> None:
        if register == CTRL_REG2 and byte & RST:
            self.reset(self.BOOT_US)
        elif not self.field(CTRL_REG1, 0):
            super().store(register, byte)
        elif register == CTRL_REG1:
            self.settings[register] &= byte | ~ACTIVE

    def load(self, register: int) -> int:
        if register == STATUS:
            return self.xyz_status("acc")
        return self.field(CTRL_REG1, 0) if register == SYSMOD else super().load(register)

    def mode(self, kind: str) -> Mode | None:
        scale = self.field(XYZ_DATA_CFG, 1, 0)
        if not self.field(CTRL_REG1, 0) or scale == 3:
            return None
        step = (4 << scale) * STANDARD_GRAVITY / (1 << self.BITS)
        return Mode(_RATES_HZ[self.field(CTRL_REG1, 5, 3)], step, self.BITS, big_endian=True, wake_us=1000, unsettled=1)

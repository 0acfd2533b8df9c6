"""NXP FXOS8700CQ: a 14-bit accelerometer and a magnetometer, which take turns in hybrid mode.

From NXP's datasheet (StepanenkovAnton/FXOS8700-STM32-library 23b26ce, FXOS8700CQ.pdf) and torvalds/linux 0ea8a56,
drivers/iio/imu/fxos8700_core.c. A note in the datasheet lets the range change while it is active; this does not.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from ..output import Mode
from .mma8653 import CTRL_REG1, OUT_X_MSB, OUT_Z_LSB, STATUS, WHO_AM_I, XYZ_DATA_CFG, Mma8653

M_DR_STATUS, M_OUT_X_MSB, M_OUT_Z_LSB, M_CTRL_REG1, M_CTRL_REG2, M_CTRL_REG3 = 0x32, 0x33, 0x38, 0x5B, 0x5C, 0x5D
_M_CONTROLS = (M_CTRL_REG1, M_CTRL_REG2, M_CTRL_REG3)
_HYBRID = 3


class Fxos8700(Mma8653):
    SETTINGS: ClassVar[Mapping[int, int]] = {**Mma8653.SETTINGS, **dict.fromkeys(_M_CONTROLS, 0)}
    CONSTANTS: ClassVar[Mapping[int, int]] = {WHO_AM_I: 0xC7}
    OUTPUTS: ClassVar[Mapping[str, int]] = {"acc": OUT_X_MSB, "mag": M_OUT_X_MSB}
    BITS = 14

    def next_register(self, register: int) -> int:
        if M_OUT_X_MSB <= register <= M_OUT_Z_LSB:
            return register + 1 + self.field(CTRL_REG1, 1)
        following = super().next_register(register)
        wrapped = register <= OUT_Z_LSB and following == STATUS
        return M_OUT_X_MSB if wrapped and self.field(M_CTRL_REG2, 5) else following  # hyb_autoinc_mode

    def store(self, register: int, byte: int) -> None:
        if register in _M_CONTROLS:
            self.settings[register] = byte
        else:
            super().store(register, byte)

    def load(self, register: int) -> int:
        return self.xyz_status("mag") if register == M_DR_STATUS else super().load(register)

    def mode(self, kind: str) -> Mode | None:
        mode, running = super().mode(kind), self.field(M_CTRL_REG1, 1, 0)
        if mode is None or running not in (_HYBRID, int(kind == "mag")):
            return None
        if running == _HYBRID:
            mode = replace(mode, rate_hz=mode.rate_hz / 2)
        if kind == "mag":
            return replace(mode, step=0.1, bits=16, limit=12_000)
        if self.field(CTRL_REG1, 2) and self.field(XYZ_DATA_CFG, 1):  # lnoise allows no more than 4 g
            return replace(mode, limit=1 << (self.BITS - 2))
        return mode

"""ST LSM6DS3 and LSM6DS3TR-C: accelerometer and gyroscope.

From ST's LSM6DS3TR-C datasheet and application note AN5130, as text in janhavelka/LSM6DS3TR 08ae295, docs/, and
torvalds/linux 007f2eb, drivers/iio/imu/st_lsm6dsx/st_lsm6dsx_core.c. The older part has the newer one's timing,
and the axis switches of the LSM6DS33's datasheet (cyan1650/NU411_MP34DT02 230a9ec).
"""

from collections.abc import Mapping
from typing import ClassVar

from ..motion import DEGREE, STANDARD_GRAVITY
from ..output import Mode
from .st import SteppedBySetting

WHO_AM_I, CTRL1_XL, CTRL2_G, CTRL3_C, CTRL4_C, CTRL9_XL, CTRL10_C = 0x0F, 0x10, 0x11, 0x12, 0x13, 0x18, 0x19
STATUS_REG = 0x1E

_RATES_HZ = dict(enumerate((12.5, 26, 52, 104, 208, 416, 833, 1666, 3333, 6666), start=1))
_MILLI_G = (0.061, 0.488, 0.122, 0.244)
_MILLI_DEGREES = (8.75, 17.5, 35.0, 70.0)


class Lsm6ds3trC(SteppedBySetting):
    SETTINGS: ClassVar[Mapping[int, int]] = dict.fromkeys(
        (0x01, *range(0x04, 0x0C), 0x0D, 0x0E, *range(0x10, 0x1B), *range(0x58, 0x60)), 0
    ) | {CTRL3_C: 0x04}
    CONSTANTS: ClassVar[Mapping[int, int]] = {WHO_AM_I: 0x6A}
    OUTPUTS: ClassVar[Mapping[str, int]] = {"gyro": 0x22, "acc": 0x28}
    CONTROL = CTRL3_C

    def load(self, register: int) -> int:
        if register == STATUS_REG:
            return self.has_new("gyro") << 1 | self.has_new("acc")
        return super().load(register)

    def mode(self, kind: str) -> Mode | None:
        control = CTRL1_XL if kind == "acc" else CTRL2_G
        if not (rate_hz := _RATES_HZ.get(self.field(control, 7, 4))):
            return None
        if kind == "acc":
            step = _MILLI_G[self.field(control, 3, 2)] * STANDARD_GRAVITY / 1000
            return Mode(
                rate_hz, step, big_endian=self.big_endian, enabled=self.enabled(CTRL9_XL), unsettled=int(rate_hz > 26)
            )
        if self.field(CTRL4_C, 6):  # SLEEP
            return None
        step = (4.375 if self.field(control, 1) else _MILLI_DEGREES[self.field(control, 3, 2)]) * DEGREE / 1000
        return Mode(
            rate_hz, step, big_endian=self.big_endian, enabled=self.enabled(CTRL10_C), wake_us=70_000, unsettled=1
        )

    def enabled(self, register: int) -> tuple[bool, ...]:
        return (True, True, True)


class Lsm6ds3(Lsm6ds3trC):
    """The older part. CTRL9_XL and CTRL10_C switch the axes, so what suits the newer part can silence this one."""

    SETTINGS: ClassVar[Mapping[int, int]] = {**Lsm6ds3trC.SETTINGS, CTRL9_XL: 0x38, CTRL10_C: 0x38}
    CONSTANTS: ClassVar[Mapping[int, int]] = {WHO_AM_I: 0x69}

    def enabled(self, register: int) -> tuple[bool, ...]:
        return self.flags(register, 3, 4, 5)

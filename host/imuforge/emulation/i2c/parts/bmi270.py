"""Bosch BMI270: an accelerometer and gyroscope that do nothing until they have been sent their firmware.

From torvalds/linux b5775fa, drivers/iio/imu/bmi270/bmi270_core.c, and zephyrproject-rtos/zephyr 00d9a0d,
drivers/sensor/bosch/bmi270/bmi270.c. The firmware's length and the way it is sent are checked, but not its content.
The times that it takes to initialise and to wake were not checked against the datasheet itself.
"""

from collections.abc import Mapping
from typing import ClassVar

from ..motion import DEGREE, STANDARD_GRAVITY
from ..output import Mode
from ..registers import Registers

CHIP_ID, STATUS, INT_STATUS_1, INTERNAL_STATUS = 0x00, 0x03, 0x1D, 0x21
ACC_CONF, ACC_RANGE, GYR_CONF, GYR_RANGE = 0x40, 0x41, 0x42, 0x43
INIT_CTRL, INIT_ADDR_0, INIT_ADDR_1, INIT_DATA, PWR_CONF, PWR_CTRL, CMD = 0x59, 0x5B, 0x5C, 0x5E, 0x7C, 0x7D, 0x7E
SOFT_RESET, CMD_RDY = 0xB6, 0x10
NOT_INIT, INIT_OK, INIT_ERR = 0, 1, 2

_FIRMWARE_BYTES = 8192
_INIT_US = 20_000
_POWER_SAVE_GAP_US = 450


class Bmi270(Registers):
    """The BMI270 starts in a mode that saves power, in which a write is lost if it comes too soon after another."""

    SETTINGS: ClassVar[Mapping[int, int]] = dict.fromkeys((*range(0x43, 0x5F), PWR_CTRL, CMD), 0) | {
        ACC_CONF: 0xA8,
        ACC_RANGE: 0x02,
        GYR_CONF: 0xA9,
        PWR_CONF: 0x03,
    }
    CONSTANTS: ClassVar[Mapping[int, int]] = {CHIP_ID: 0x24}
    OUTPUTS: ClassVar[Mapping[str, int]] = {"acc": 0x0C, "gyro": 0x12}
    BOOT_US = 2000

    def reset(self, busy_us: float) -> None:
        self._uploaded: set[int] = set()
        self._verdict = NOT_INIT
        self._verdict_us = self._writable_us = self.now_us
        super().reset(busy_us)

    def set_pointer(self, byte: int) -> None:
        super().set_pointer(byte)
        self._upload_at = 2 * (self.settings[INIT_ADDR_1] << 4 | self.field(INIT_ADDR_0, 3, 0))

    def next_register(self, register: int) -> int:
        return register if register == INIT_DATA else super().next_register(register)

    def store(self, register: int, byte: int) -> None:
        if self.now_us < self._writable_us:
            return
        if self.field(PWR_CONF, 0):
            self._writable_us = self.now_us + _POWER_SAVE_GAP_US
        if register == CMD:
            if byte == SOFT_RESET:
                self.reset(self.BOOT_US)
        elif register == INIT_DATA:
            if not self.field(PWR_CONF, 0) and not self.field(INIT_CTRL, 0):
                self._uploaded.add(self._upload_at)
            self._upload_at += 1
        else:
            super().store(register, byte)
        if register == INIT_CTRL and byte & 1:
            sound = self._verdict == NOT_INIT and self._uploaded == set(range(_FIRMWARE_BYTES))  # only once to a reset
            self._verdict, self._verdict_us = INIT_OK if sound else INIT_ERR, self.now_us + _INIT_US

    def load(self, register: int) -> int:
        if register == INTERNAL_STATUS:
            return self._verdict if self.now_us >= self._verdict_us else NOT_INIT
        if register in (STATUS, INT_STATUS_1):
            return self.has_new("acc") << 7 | self.has_new("gyro") << 6 | (CMD_RDY if register == STATUS else 0)
        return super().load(register)

    def mode(self, kind: str) -> Mode | None:
        if self.load(INTERNAL_STATUS) != INIT_OK:
            return None
        if kind == "acc":
            rate, on = self.field(ACC_CONF, 3, 0), self.field(PWR_CTRL, 2)
            allowed = range(5, 13) if self.field(ACC_CONF, 7) else range(1, 11)  # acc_filter_perf
            full_scale, wake_us = (2 << self.field(ACC_RANGE, 1, 0)) * STANDARD_GRAVITY, 2000
        else:
            rate, on, allowed = self.field(GYR_CONF, 3, 0), self.field(PWR_CTRL, 1), range(6, 14)
            full_scale, wake_us = 2000 / (1 << self.field(GYR_RANGE, 2, 0)) * DEGREE, 45_000
        return Mode(100 * 2.0 ** (rate - 8), full_scale / 32768, wake_us=wake_us) if on and rate in allowed else None

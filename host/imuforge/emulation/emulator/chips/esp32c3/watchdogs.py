"""The watchdogs, running as they do after a boot from flash, and the reset that software can ask for.

Keys and reasons: espressif/esp-idf at 1021229, components/esp_hal_wdt/esp32c3/include/hal and
components/soc/esp32c3/include/soc/reset_reasons.h. Each resets the chip at the end of its first stage.
"""

import math
from typing import ClassVar

from .peripheral import CRYSTAL_MHZ, Peripheral, field

_KEY, _SUPER_KEY = 0x50D8_3AA1, 0x8F1D_312A
_SLOW_CLOCK_MHZ = 0.136
_SUPER_US = 3e6
"""The super watchdog is analogue, and no header gives its period."""


class ResetError(Exception):
    """The chip starts again. The message is its code for the reason, which the ROM then prints."""


def _check_deadline(deadline_us: float, now_us: float, reason: str) -> float:
    if deadline_us <= now_us:
        raise ResetError(reason)
    return deadline_us


class Rtc(Peripheral):
    OPTIONS0, WDTCONFIG0, WDTCONFIG1, WDTFEED, WDTWPROTECT = 0x00, 0x90, 0x94, 0xA4, 0xA8
    SWD_CONF, SWD_WPROTECT = 0xAC, 0xB0
    BASE = 0x6000_8000
    AT_RESET: ClassVar = {OPTIONS0: 0x1C00_A000, WDTCONFIG0: 0x1_3214, WDTCONFIG1: 200_000, SWD_CONF: 0x04B0_0000}

    def reset(self) -> None:
        super().reset()
        self._fed_us = self._super_fed_us = self.core.now_us()

    def write(self, offset: int, value: int) -> None:
        if self.WDTCONFIG0 <= offset <= self.WDTFEED and self.read(self.WDTWPROTECT) != _KEY:
            return
        if offset == self.SWD_CONF and self.read(self.SWD_WPROTECT) != _SUPER_KEY:
            return
        if offset == self.WDTFEED and field(value, 31):
            self._fed_us = self.core.now_us()
        elif offset == self.SWD_CONF and field(value, 29):
            self._super_fed_us = self.core.now_us()
        super().write(offset, value)

    def advance(self, now_us: float) -> float:
        if self.field(self.OPTIONS0, 31):
            raise ResetError("0x3 (CORE_SW)")
        due_us = math.inf
        if self.read(self.WDTCONFIG0) & (1 << 31 | 1 << 12):  # WDT_EN, or WDT_FLASHBOOT_MOD_EN without it
            deadline_us = self._fed_us + self.read(self.WDTCONFIG1) / _SLOW_CLOCK_MHZ
            due_us = _check_deadline(deadline_us, now_us, "0x10 (SYS_RTC_WDT)")
        if not self.field(self.SWD_CONF, 30, 2):  # neither SWD_DISABLE nor SWD_AUTO_FEED_EN
            due_us = min(due_us, _check_deadline(self._super_fed_us + _SUPER_US, now_us, "0x12 (SYS_SUPER_WDT)"))
        return due_us


class TimerGroup0(Peripheral):
    """A timer group's watchdog. A new setting reaches it only with WDT_CONF_UPDATE_EN."""

    WDTCONFIG0, WDTCONFIG1, WDTCONFIG2, WDTFEED, WDTWPROTECT = 0x48, 0x4C, 0x50, 0x60, 0x64
    BASE, GATE = 0x6001_F000, 13
    AT_RESET: ClassVar = {WDTCONFIG0: 0x4_C000, WDTCONFIG1: 0x1_0000, WDTCONFIG2: 26_000_000, WDTWPROTECT: _KEY}
    _STARTED_BY = 1 << 31 | 1 << 14  # WDT_EN, or WDT_FLASHBOOT_MOD_EN without it
    _REASON = "0x7 (CORE_MWDT0)"

    def reset(self) -> None:
        super().reset()
        self._fed_us = self.core.now_us()
        self._update()

    def write(self, offset: int, value: int) -> None:
        if offset != self.WDTWPROTECT and self.read(self.WDTWPROTECT) != _KEY:
            return
        if offset == self.WDTFEED:
            self._fed_us = self.core.now_us()
        elif offset == self.WDTCONFIG0 and field(value, 22):
            super().write(offset, value ^ 1 << 22)
            self._update()
        else:
            super().write(offset, value)

    def advance(self, now_us: float) -> float:
        return _check_deadline(self._fed_us + self._period_us, now_us, self._REASON)

    def _update(self) -> None:
        period_us = self.read(self.WDTCONFIG2) * self.field(self.WDTCONFIG1, 16, 16) / CRYSTAL_MHZ
        self._period_us = period_us if self.read(self.WDTCONFIG0) & self._STARTED_BY else math.inf


class TimerGroup1(TimerGroup0):
    """The second group's watchdog, which booting does not start."""

    BASE, GATE = 0x6002_0000, 15
    _STARTED_BY = 1 << 31
    _REASON = "0x8 (CORE_MWDT1)"

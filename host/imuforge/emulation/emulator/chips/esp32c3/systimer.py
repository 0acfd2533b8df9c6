"""The system timer's first counter, and its first comparator as a single alarm."""

import math
from typing import ClassVar

from .peripheral import Peripheral, field

_TICKS_PER_US = 16


class Systimer(Peripheral):
    CONF, UNIT0_OP, TARGET0_HI, TARGET0_LO, VALUE_HI, VALUE_LO = 0x00, 0x04, 0x1C, 0x20, 0x40, 0x44
    COMP0_LOAD, INT_ENA, INT_RAW, INT_CLR = 0x50, 0x64, 0x68, 0x6C
    BASE, GATE, SOURCE = 0x6002_3000, 29, 37
    AT_RESET: ClassVar = {CONF: 0x4600_0000, INT_ENA: 0, INT_RAW: 0}

    def reset(self) -> None:
        super().reset()
        self._zero_us = self.core.now_us()
        self._target = 0
        self._fired = False

    def write(self, offset: int, value: int) -> None:
        if offset == self.UNIT0_OP:
            if field(value, 30):
                self._snapshot()
            return
        self.advance(self.core.now_us())
        if offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
        elif offset == self.COMP0_LOAD:
            self._target = self.field(self.TARGET0_HI, 0, 20) << 32 | self.read(self.TARGET0_LO)
            self._fired = False
        elif offset != self.INT_RAW:
            super().write(offset, value)
        if offset == self.CONF:
            self._fired &= bool(field(value, 24))
        self.core.stop_by(self.advance(self.core.now_us()))

    def advance(self, now_us: float) -> float:
        if self._fired or not (self.field(self.CONF, 24) and self._counting()):  # TARGET0_WORK_EN
            return math.inf
        due_us = self._zero_us + self._target / _TICKS_PER_US
        if due_us <= now_us:
            self._fired = True
            self.registers[self.INT_RAW] |= 1
        return due_us

    def interrupting(self) -> bool:
        return bool(self.registers[self.INT_RAW] & self.registers[self.INT_ENA])

    def _counting(self) -> bool:
        return self.running and bool(self.field(self.CONF, 30))

    def _snapshot(self) -> None:
        self.core.skip_busy_wait()
        ticks = round((self.core.now_us() - self._zero_us) * _TICKS_PER_US) if self._counting() else 0
        self.registers |= {self.VALUE_HI: ticks >> 32, self.VALUE_LO: ticks & 0xFFFF_FFFF, self.UNIT0_OP: 1 << 29}

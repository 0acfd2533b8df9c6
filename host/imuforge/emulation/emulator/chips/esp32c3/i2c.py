"""The I2C controller as master. A transfer takes place when the firmware first asks how it went.

Commands: espressif/esp-idf at 1021229, components/esp_hal_i2c/esp32c3/include/hal/i2c_ll.h.
"""

from collections import deque
from typing import ClassVar

from ....i2c import Bus
from ...errors import HaltError
from .core import Core
from .peripheral import CRYSTAL_MHZ, Peripheral, field
from .pins import Pins

_FIFO_SIZE, _FASTEST_BIT_US = 32, 2.5
_WRITE, _STOP, _READ, _RSTART = 1, 2, 3, 6
_TRANS_COMPLETE, _TIME_OUT, _NACK = 1 << 7, 1 << 8, 1 << 10


def _require(sound: object, fault: str) -> None:
    if not sound:
        raise HaltError(f"the firmware misuses the I2C controller: {fault}")


class I2c(Peripheral):
    SCL_LOW, CTR, SR, TO, FIFO_CONF, DATA, INT_RAW, INT_CLR = 0x00, 0x04, 0x08, 0x0C, 0x18, 0x1C, 0x20, 0x24
    SCL_HIGH, CLK_CONF, COMMANDS = 0x38, 0x54, range(0x58, 0x78, 4)
    BASE, GATE = 0x6001_3000, 7
    AT_RESET: ClassVar = {CTR: 0x20B, TO: 0x10, FIFO_CONF: 0x408B, INT_RAW: 2, CLK_CONF: 0x20_0000}

    def __init__(self, core: Core, bus: Bus, pins: Pins) -> None:
        super().__init__(core)
        self._bus, self._pins = bus, pins

    def reset(self) -> None:
        super().reset()
        self._tx: deque[int] = deque()
        self._rx: deque[int] = deque()
        self._started = self._master = False
        self._bit_us = self._now_us = 0.0

    def read(self, offset: int) -> int:
        if offset == self.DATA:
            return self._rx.popleft() if self._rx else 0
        if self._started and offset in (self.INT_RAW, self.SR):
            self._started = False
            self._now_us = self.core.now_us()
            self.registers[self.INT_RAW] |= self._transfer()
            self.core.wait_until(self._now_us)
        return len(self._tx) << 18 | len(self._rx) << 8 if offset == self.SR else super().read(offset)

    def write(self, offset: int, value: int) -> None:
        if offset == self.DATA:
            _require(len(self._tx) < _FIFO_SIZE, "its transmit FIFO overflows")
            self._tx.append(value & 0xFF)
        elif offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
        elif offset == self.CTR:
            super().write(offset, value & ~(1 << 5 | 1 << 11))
            if field(value, 11):  # CONF_UPGATE
                self._take_settings()
            self._started |= bool(field(value, 5)) and self._master
        elif offset != self.INT_RAW:
            super().write(offset, value)
        if offset == self.FIFO_CONF:
            for bit, fifo in ((12, self._rx), (13, self._tx)):
                if field(value, bit):
                    fifo.clear()

    def _take_settings(self) -> None:
        high = self.field(self.SCL_HIGH, 0, 9) + self.field(self.SCL_HIGH, 9, 7)
        cycles = (self.field(self.SCL_LOW, 0, 9) + 1 + high) * (self.field(self.CLK_CONF, 0, 8) + 1)
        self._bit_us = cycles / CRYSTAL_MHZ
        on_crystal = self.field(self.CLK_CONF, 20, 2) == 2  # SCLK_ACTIVE, and not SCLK_SEL
        self._master = on_crystal and self.field(self.CTR, 4) == 1 and not self.field(self.CTR, 6, 2)  # MSB first

    def _transfer(self) -> int:
        """Run the commands, and return the interrupts that they raise."""
        _require(self._bit_us >= _FASTEST_BIT_US, "its clock is faster than 400 kHz")
        if not self._pins.i2c_wired or self._bus.held_low(self._now_us):
            self._now_us += (1 << self.field(self.TO, 0, 5)) / CRYSTAL_MHZ
            return _TIME_OUT if self.field(self.TO, 5) else 0
        addressing = reading = False
        for command in map(self.read, self.COMMANDS):
            code, count = field(command, 11, 3), field(command, 0, 8)
            _require(code == _READ or not reading, "the last byte read is acknowledged")
            if code == _RSTART:
                self._now_us += self._bit_us
                addressing = True
            elif code == _READ:
                _require(0 < count <= _FIFO_SIZE - len(self._rx), f"a read of {count} bytes does not suit its FIFO")
                self._now_us += 9 * count * self._bit_us
                self._rx.extend(self._bus.read() for _ in range(count))
                reading = not field(command, 10)
            elif code == _WRITE:
                if not self._send(command, addressing):
                    return self._stop() | _NACK
                addressing = False
            else:
                _require(code == _STOP, f"command {code} is not emulated")
                return self._stop()
        raise HaltError("the firmware misuses the I2C controller: its commands do not end in a stop")

    def _send(self, command: int, addressing: bool) -> bool:
        """False if the controller checks for an acknowledgement, and does not get the one that it expects."""
        _require(0 < field(command, 0, 8) <= len(self._tx), "a write does not suit what its FIFO holds")
        for index in range(field(command, 0, 8)):
            byte = self._tx.popleft()
            self._now_us += 9 * self._bit_us
            if addressing and index == 0:
                acknowledged = self._bus.start(self._now_us, byte >> 1, bool(byte & 1))
            else:
                acknowledged = self._bus.write(byte)
            if field(command, 8) and acknowledged == field(command, 9):
                return False
        return True

    def _stop(self) -> int:
        self._now_us += self._bit_us
        self._bus.stop()
        return _TRANS_COMPLETE

"""UART0. Bytes take their time on the wire, and a full FIFO loses them."""

import math
from collections import deque
from typing import Any, ClassVar

from ....serial_line import SerialLine
from .core import Core
from .peripheral import CRYSTAL_MHZ, Peripheral, field
from .pins import UART0_SIGNAL, Pins

_BAUD, _FIFO_SIZE = 115_200, 128
_BIT_US = 1e6 / _BAUD
_BYTE_US = 10 * _BIT_US
_RXFIFO_FULL, _RXFIFO_OVF, _RXFIFO_TOUT = 1 << 0, 1 << 4, 1 << 8


class Uart(Peripheral):
    """UART0. `line` is None if nothing is wired to it."""

    FIFO, INT_RAW, INT_ENA, INT_CLR, CLKDIV, STATUS = 0x00, 0x04, 0x0C, 0x10, 0x14, 0x1C
    CONF0, CONF1, MEM_CONF, CLK_CONF = 0x20, 0x24, 0x60, 0x78
    BASE, GATE, SOURCE = 0x6000_0000, 2, 21
    AT_RESET: ClassVar = {
        INT_RAW: 2,
        INT_ENA: 0,
        CLKDIV: 0x2B6,
        CONF0: 0x1000_001C,
        CONF1: 0xC060,
        MEM_CONF: 0xA_0012,
        CLK_CONF: 0x0370_1000,
    }

    def __init__(self, core: Core, line: SerialLine | None, pins: Pins, wiring: dict[str, Any]) -> None:
        super().__init__(core)
        self._line, self._pins, self._wiring = line, pins, wiring
        self._arrival_us = math.inf

    def reset(self) -> None:
        super().reset()
        self._fifo: deque[int] = deque()
        self._timeout_us = math.inf
        self._sent_us = 0.0

    def read(self, offset: int) -> int:
        if offset == self.FIFO:
            return self._fifo.popleft() if self._fifo else 0
        if offset != self.STATUS:
            return super().read(offset)
        self.advance(self.core.now_us())
        if (unsent := self._unsent()) >= _FIFO_SIZE - 1:
            self.core.wait_until(self.core.now_us() + _BYTE_US)
        return unsent << 16 | len(self._fifo)

    def write(self, offset: int, value: int) -> None:
        if offset == self.FIFO:
            self._send(value & 0xFF)
        elif offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
        elif offset != self.INT_RAW:
            super().write(offset, value)
        if offset == self.CONF0 and field(value, 17):  # RXFIFO_RST
            self._fifo.clear()

    def advance(self, now_us: float) -> float:
        if self._line is None:
            return math.inf
        coming = self._line.received
        if coming and self._arrival_us == math.inf:
            self._arrival_us = now_us + _BYTE_US
        if self._arrival_us <= now_us:
            self._receive(coming, now_us)
        room = self.field(self.CONF1, 0, 9) - len(self._fifo)
        if room < 0:
            self.registers[self.INT_RAW] |= _RXFIFO_FULL
        if self._timeout_us <= now_us:
            self.registers[self.INT_RAW] |= _RXFIFO_TOUT if self._fifo else 0
            self._timeout_us = math.inf
        return self._arrival_us + max(0, min(room, len(coming) - 1)) * _BYTE_US if coming else self._timeout_us

    def interrupting(self) -> bool:
        return bool(self.registers[self.INT_RAW] & self.registers[self.INT_ENA])

    @property
    def receiving(self) -> bool:
        return self._arrival_us < math.inf or self._timeout_us < math.inf

    def _receive(self, coming: deque[int], now_us: float) -> None:
        heard = self._matches_host(25) and self._pins.receives(UART0_SIGNAL, self._wiring["rx_pin"])
        while coming and self._arrival_us <= now_us:
            byte = coming.popleft()
            if len(self._fifo) == _FIFO_SIZE:
                self.registers[self.INT_RAW] |= _RXFIFO_OVF
            elif heard:
                self._fifo.append(byte)
            self._arrival_us += _BYTE_US
        if not coming:
            if self.field(self.CONF1, 21):  # RX_TOUT_EN
                self._timeout_us = self._arrival_us - _BYTE_US + self.field(self.MEM_CONF, 16, 10) * _BIT_US
            self._arrival_us = math.inf

    def _send(self, byte: int) -> None:
        if self._unsent() < _FIFO_SIZE:
            self._sent_us = max(self._sent_us, self.core.now_us()) + _BYTE_US
            if self._line and self._matches_host(24) and self._pins.sends(UART0_SIGNAL, self._wiring["tx_pin"]):
                self._line.unsent.append(byte)

    def _unsent(self) -> int:
        return max(0, math.ceil((self._sent_us - self.core.now_us()) / _BYTE_US))

    def _matches_host(self, clock_enable: int) -> bool:
        """Whether one direction has its clock, and is set to 8N1 at the host's rate, within 2%."""
        clocks, divider = self.registers[self.CLK_CONF], self.registers[self.CLKDIV]
        source_mhz = {1: self.core.mhz, 3: CRYSTAL_MHZ}.get(field(clocks, 20, 2), 0)
        cycles = (field(clocks, 12, 8) + 1) * (field(divider, 0, 12) + field(divider, 20, 4) / 16)
        clocked = self.running and field(clocks, clock_enable) and field(clocks, 22, 2) == 1  # SCLK_EN, not RST_CORE
        plain = self.registers[self.CONF0] & 0x4F_C03E == 0x1C  # nor looped back, inverted or held in reset
        return bool(clocked and plain and abs(cycles - source_mhz * _BIT_US) < 0.02 * cycles)

"""The serial half of the USB Serial/JTAG controller: one packet's room each way, and a host that may not be there."""

import math
from collections import deque
from typing import ClassVar

from ....serial_line import SerialLine
from .core import Core
from .peripheral import Peripheral

_PACKET_SIZE, _PACKET_US = 64, 60.0
_OUT_RECV_PKT = 1 << 2


class UsbSerial(Peripheral):
    """The USB serial port. `line` is None if no host is plugged in."""

    EP1, EP1_CONF, INT_RAW, INT_ENA, INT_CLR, CONF0 = 0x00, 0x04, 0x08, 0x10, 0x14, 0x18
    BASE, GATE, SOURCE = 0x6004_3000, 23, 26
    AT_RESET: ClassVar = {INT_RAW: 8, INT_ENA: 0, CONF0: 0x4200}

    def __init__(self, core: Core, line: SerialLine | None) -> None:
        super().__init__(core)
        self._line = line

    def reset(self) -> None:
        super().reset()
        self._out: deque[int] = deque()
        self._in, self._transfer = bytearray(), bytearray()
        self._arrival_us = math.inf
        self._read_us: float | None = None

    def read(self, offset: int) -> int:
        if offset == self.EP1:
            return self._out.popleft() if self._out else 0
        if offset == self.EP1_CONF:
            return bool(self._out) << 2 | self._is_free() << 1
        return super().read(offset)

    def write(self, offset: int, value: int) -> None:
        if offset == self.EP1:
            if self._is_free():
                self._in.append(value & 0xFF)
                if len(self._in) == _PACKET_SIZE:
                    self._send()
        elif offset == self.EP1_CONF:
            if value & 1 and self._is_free():  # WR_DONE
                self._send()
        elif offset == self.INT_CLR:
            self.registers[self.INT_RAW] &= ~value
        elif offset != self.INT_RAW:
            super().write(offset, value)

    def advance(self, now_us: float) -> float:
        line = self._host()
        if line is None or self._out or not line.received:
            self._arrival_us = math.inf
        elif self._arrival_us <= now_us:
            self._out.extend(line.received.popleft() for _ in range(min(_PACKET_SIZE, len(line.received))))
            self.registers[self.INT_RAW] |= _OUT_RECV_PKT
            self._arrival_us = math.inf
        elif self._arrival_us == math.inf:
            self._arrival_us = now_us + _PACKET_US
        return self._arrival_us

    def interrupting(self) -> bool:
        return bool(self.registers[self.INT_RAW] & self.registers[self.INT_ENA])

    @property
    def receiving(self) -> bool:
        return self._arrival_us < math.inf

    def _host(self) -> SerialLine | None:
        return self._line if self.running and self.field(self.CONF0, 14) else None  # USB_PAD_ENABLE

    def _is_free(self) -> bool:
        if self._read_us is not None and self._read_us <= self.core.now_us():
            self._read_us = None
        return self._read_us is None

    def _send(self) -> None:
        """A host's program gets nothing until a packet that is not full ends the transfer."""
        line = self._host()
        self._read_us = self.core.now_us() + _PACKET_US if line else math.inf
        self._transfer += self._in
        if line and len(self._in) < _PACKET_SIZE:
            line.unsent += self._transfer
            self._transfer.clear()
        self._in.clear()

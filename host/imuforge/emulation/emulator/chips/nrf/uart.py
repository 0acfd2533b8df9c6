"""UART, with the host at the other end, which speaks 115200 baud, 8N1, on the board's pins."""

import math
from collections import deque

from ...cortex_m.processor import PAGE, Processor
from ...mmio import map_directly
from .gpio import Gpio
from .peripheral import DISCONNECTED, ENABLE, Peripheral

_BASE = 0x4000_2000
_STARTRX, _STARTTX, _RXDRDY, _TXDRDY = 0x000, 0x008, 0x108, 0x11C
_PSELTXD, _PSELRXD, _RXD, _TXD, _BAUDRATE, _CONFIG = 0x50C, 0x514, 0x518, 0x51C, 0x524, 0x56C
_ENABLED, _BAUD_115200 = 4, 0x01D7_E000
_FIFO_SIZE = 6
_BYTE_US = 10 / 0.1152
_BURST = 512


class Uart(Peripheral):
    """The UART. If `paced`, a byte takes its time on the wire, and is lost if it finds the FIFO full.

    Otherwise bytes leave at once and arrive in bursts, while the core is idle, which is many times quicker to emulate.
    """

    def __init__(self, cpu: Processor, gpio: Gpio, pins: dict[str, int], paced: bool) -> None:
        settings = {ENABLE: 0, _PSELTXD: DISCONNECTED, _PSELRXD: DISCONNECTED, _BAUDRATE: 0, _CONFIG: 0}
        super().__init__(cpu, _BASE, settings, [_RXDRDY, _TXDRDY])
        self._line, self._gpio, self._pins, self._paced = cpu.line, gpio, pins, paced
        self._fifo: deque[int] = deque()
        self.task(_STARTRX, lambda: self._start(_STARTRX))
        self.task(_STARTTX, lambda: self._start(_STARTTX))

    def reset(self) -> None:
        super().reset()
        self._fifo.clear()
        self._started: set[int] = set()
        self._receiving = self._sending = False
        self._arrives_us = self._leaves_us = math.inf

    def changed(self) -> None:
        settings = self.registers
        if settings[ENABLE] != _ENABLED:
            self._started.clear()
        understood = settings[_BAUDRATE] == _BAUD_115200 and settings[_CONFIG] == 0
        self._receiving = understood and _STARTRX in self._started and self._wired(_PSELRXD, "rx_pin")
        self._sending = understood and self._wired(_PSELTXD, "tx_pin")

    def listen(self) -> None:
        """Begin on what the host has sent."""
        received = self._line.received
        if not (received and self._receiving):
            return
        if self._paced:
            if self._arrives_us == math.inf:
                self._arrives_us = self.cpu.now_us + _BYTE_US
                self._schedule()
        elif not self._fifo and (self.cpu.asleep or _RXDRDY not in self._interrupting):
            count = 1 if self.cpu.asleep == "wfe" else min(len(received), _BURST)  # WFE is a pause in other work
            self._fifo.extend([received.popleft() for _ in range(count)])
            self.set_event(_RXDRDY)

    def fire(self) -> None:
        if self.due_us == self._leaves_us:
            self._leaves_us = math.inf
            self.set_event(_TXDRDY)
        else:
            byte = self._line.received.popleft()
            self._arrives_us = self._arrives_us + _BYTE_US if self._line.received else math.inf
            if self._receiving and len(self._fifo) < _FIFO_SIZE:
                self._fifo.append(byte)
                if len(self._fifo) == 1:
                    self.set_event(_RXDRDY)
        self._schedule()

    def _schedule(self) -> None:
        self.cpu.schedule(self, min(self._arrives_us, self._leaves_us))

    def _wired(self, select: int, pin: str) -> bool:
        return self.registers[select] == self._pins[pin] and self._gpio.is_free(self._pins[pin])

    def _start(self, task: int) -> None:
        self._started.add(task)
        self.changed()

    def _map(self) -> None:
        """A replay spends most of its time in the two callbacks, so they take the shortest way for each byte."""
        map_directly(self.cpu.core.engine, _BASE, PAGE, self._read, self._write)

    def _read(self, engine: object, offset: int, size: int, data: None) -> int:
        if offset != _RXD:
            return self.registers[offset] if offset in self.registers else super()._read(engine, offset, size, data)
        fifo = self._fifo
        if len(fifo) > _FIFO_SIZE:
            self.registers[_RXDRDY] = 1
        elif len(fifo) > 1:
            self.set_event(_RXDRDY)
        return fifo.popleft() if fifo else 0

    def _write(self, engine: object, offset: int, size: int, value: int, data: None) -> None:
        if offset == _RXDRDY and len(self._fifo) > _FIFO_SIZE:
            self.registers[offset] = value  # within a burst, the interrupt's line just stays high
        elif offset == _TXDRDY and offset not in self._interrupting:
            self.registers[offset] = value
        elif offset != _TXD:
            super()._write(engine, offset, size, value, data)
        elif _STARTTX in self._started and self._leaves_us == math.inf:
            if self._sending:
                self._line.unsent.append(value & 0xFF)
            if self._paced:
                self._leaves_us = self.cpu.now_us + _BYTE_US
                self._schedule()
            else:
                self.set_event(_TXDRDY)

"""The nRF51's TWI: firmware gives or takes each byte."""

from ...cortex_m.processor import Processor
from .gpio import Gpio
from .i2c_bus import AnyBus
from .i2c_controller import BYTE_CLOCKS, I2cController
from .peripheral import SHORTS

_RXDREADY, _TXDSENT, _BB, _RXD, _TXD, _POWER = 0x108, 0x11C, 0x138, 0x518, 0x51C, 0xFFC
_BB_SUSPEND, _BB_STOP = 1 << 0, 1 << 1


class Twi(I2cController):
    ENABLED = 5

    def __init__(self, cpu: Processor, gpio: Gpio, bus: AnyBus) -> None:
        super().__init__(cpu, gpio, bus, {_RXD: 0}, [_RXDREADY, _TXDSENT, _BB])
        self.on_read[_RXD] = self._take
        self.on_write[_TXD] = self._give
        self.on_write[_POWER] = lambda on: None if on else self.reset()

    def reset(self) -> None:
        super().reset()
        self._unsent: int | None = None
        self._unread = False

    def is_stalled(self) -> bool:
        return self._unread

    def move_data(self) -> None:
        if self.reading or self._unsent is not None:
            self.after(BYTE_CLOCKS, self._received if self.reading else self._sent)
            self.set_event(_BB)  # before each byte, so its shortcuts act when that byte is over
            if self.registers[SHORTS] & _BB_SUSPEND:
                self.suspend()
            if self.registers[SHORTS] & _BB_STOP:
                self.stop()

    def _give(self, byte: int) -> None:
        self._unsent = byte & 0xFF
        self.proceed()

    def _sent(self) -> None:
        self.put(self._unsent or 0)
        self._unsent = None
        self.set_event(_TXDSENT)

    def _received(self) -> None:
        self.registers[_RXD], self._unread = self.get(), True
        self.set_event(_RXDREADY)

    def _take(self) -> int:
        self._unread = False
        self.proceed()
        return self.registers[_RXD]

"""The IO MUX and the GPIO matrix, and what the board has on its pins: the I2C lines and the sensors' supply."""

from typing import Any, ClassVar

from ....i2c import Bus
from .core import Core
from .peripheral import Peripheral

UART0_SIGNAL, SCL_SIGNAL, SDA_SIGNAL, _GPIO_SIGNAL = 6, 53, 54, 128
_U0RXD, _U0TXD = 20, 21


class _IoMux(Peripheral):
    BASE = 0x6000_9000
    AT_RESET: ClassVar = {4 + 4 * pin: 0xB00 for pin in range(22)}

    def __init__(self, core: Core, pins: "Pins") -> None:
        super().__init__(core)
        self._pins = pins

    def write(self, offset: int, value: int) -> None:
        super().write(offset, value)
        self._pins.update_wiring()

    def function(self, pin: int) -> int:
        return self.field(4 + 4 * pin, 12, 3)

    def listens(self, pin: int) -> bool:
        return bool(self.field(4 + 4 * pin, 9))

    def strength(self, pin: int) -> int:
        return self.field(4 + 4 * pin, 10, 2)


class Pins(Peripheral):
    OUT, ENABLE, IN, PIN, IN_SEL, OUT_SEL = 0x04, 0x20, 0x3C, 0x74, 0x154, 0x554
    BASE = 0x6000_4000
    AT_RESET: ClassVar = dict.fromkeys(range(OUT_SEL, OUT_SEL + 4 * 26, 4), _GPIO_SIGNAL)

    def __init__(self, core: Core, bus: Bus, wiring: dict[str, Any]) -> None:
        super().__init__(core)
        self._mux = _IoMux(core, self)
        self._bus, self._sda, self._scl, self._power = bus, wiring["sda_pin"], wiring["scl_pin"], wiring["power_pins"]
        self.update_wiring(at_reset=True)

    def read(self, offset: int) -> int:
        if offset != self.IN:
            return super().read(offset)
        low = self._pulled_low | ({self._sda} if self._bus.held_low(self.core.now_us()) else set())
        return sum(1 << pin for pin in (self._sda, self._scl) if pin not in low and self._mux.listens(pin))

    def write(self, offset: int, value: int) -> None:
        if offset - 4 in (self.OUT, self.ENABLE):  # W1TS
            offset, value = offset - 4, self.read(offset - 4) | value
        elif offset - 8 in (self.OUT, self.ENABLE):  # W1TC
            offset, value = offset - 8, self.read(offset - 8) & ~value
        super().write(offset, value)
        self.update_wiring()

    def update_wiring(self, at_reset: bool = False) -> None:
        """Work out the wiring afresh, and tell the parts of any change."""
        now_us = self.core.now_us()
        low = {pin for pin in (self._sda, self._scl) if self._level(pin) == 0}
        risen = set() if at_reset else self._pulled_low - low
        self._pulled_low: set[int] = low
        if self._scl in risen:
            self._bus.pulse(now_us)
        elif self._sda in risen and self._scl not in low:
            self._bus.stop()
        if self._power:
            self._bus.power(now_us, all(self._feeds(**each) for each in self._power))
        self.i2c_wired = all(
            self.sends(signal, pin) and self.receives(signal, pin) and self._open_drain(pin)
            for signal, pin in ((SDA_SIGNAL, self._sda), (SCL_SIGNAL, self._scl))
        )

    def sends(self, signal: int, pin: int) -> bool:
        """Whether a peripheral's output reaches a pin, uninverted."""
        if self._mux.function(pin) == 0:
            return (signal, pin) == (UART0_SIGNAL, _U0TXD)
        setting = self.OUT_SEL + 4 * pin
        own_enable = signal != _GPIO_SIGNAL and not self.field(setting, 9)
        enabled = own_enable or self.field(self.ENABLE, pin)
        return bool(self._mux.function(pin) == 1 and self.field(setting, 0, 9) == signal and enabled)

    def receives(self, signal: int, pin: int) -> bool:
        """Whether a pin reaches a peripheral's input, uninverted."""
        setting = self.field(self.IN_SEL + 4 * signal, 0, 7)
        direct = (signal, pin) == (UART0_SIGNAL, _U0RXD) and self._mux.function(pin) == 0
        return self._mux.listens(pin) and (setting == 1 << 6 | pin if setting >> 6 else direct)

    def _open_drain(self, pin: int) -> bool:
        return bool(self.field(self.PIN + 4 * pin, 2))

    def _level(self, pin: int) -> int | None:
        return self.field(self.OUT, pin) if self.sends(_GPIO_SIGNAL, pin) else None

    def _feeds(self, pin: int, high_drive: bool) -> bool:
        return self._level(pin) == 1 and not self._open_drain(pin) and (self._mux.strength(pin) == 3 or not high_drive)

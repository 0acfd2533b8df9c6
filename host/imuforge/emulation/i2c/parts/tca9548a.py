"""Texas Instruments TCA9548A: a switch with one register, and a bit in it for each of eight channels.

From TI's datasheet (emfcamp/badge-2024-hardware 33ff848, datasheets/tca9548a.pdf).
"""

from ..target import Target


class Tca9548a(Target):
    """The switch. The last byte written counts, and the channels change only at the stop that follows it."""

    def __init__(self) -> None:
        self.power_on(0.0)

    def connects(self, channel: int) -> bool:
        return bool(self._connected >> channel & 1)

    def power_on(self, now_us: float) -> None:
        self._control = self._connected = 0

    def start(self, now_us: float, read: bool) -> bool:
        return True

    def write(self, byte: int) -> bool:
        self._control = byte
        return True

    def read(self) -> int:
        return self._control

    def stop(self) -> None:
        self._connected = self._control

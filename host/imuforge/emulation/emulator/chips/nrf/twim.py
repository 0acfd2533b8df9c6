"""The nRF52's TWIM: EasyDMA moves the bytes, and reaches only RAM."""

from ...cortex_m.processor import Processor
from ...errors import HaltError
from .gpio import Gpio
from .i2c_bus import AnyBus
from .i2c_controller import BYTE_CLOCKS, I2cController
from .peripheral import SHORTS

_LASTRX, _LASTTX, _RXD, _TXD = 0x15C, 0x160, 0x534, 0x544
_PTR, _MAXCNT, _AMOUNT = 0, 4, 8
_LASTTX_STARTRX, _LASTTX_STOP, _LASTRX_STOP = 1 << 7, 1 << 9, 1 << 12


class Twim(I2cController):
    ENABLED = 6

    def __init__(self, cpu: Processor, gpio: Gpio, bus: AnyBus) -> None:
        lists = {side + register: 0 for side in (_RXD, _TXD) for register in (_PTR, _MAXCNT, _AMOUNT)}
        super().__init__(cpu, gpio, bus, lists, [_LASTRX, _LASTTX])
        self._side = self._pointer = self._left = 0

    def begin_data(self) -> None:
        core = self.cpu.core
        self._side = _RXD if self.reading else _TXD
        self._pointer, self._left = self.registers[self._side + _PTR], self.registers[self._side + _MAXCNT]
        self.registers[self._side + _AMOUNT] = 0
        if self._left and not core.ram_origin <= self._pointer <= core.ram_end - self._left:
            raise HaltError(f"EasyDMA was given address {self._pointer:#x}, which is not in RAM")

    def move_data(self) -> None:
        """With no byte to move there is no last one, so no shortcut ends the transfer."""
        if self._left:
            self.after(BYTE_CLOCKS, self._moved)

    def _moved(self) -> None:
        engine = self.cpu.core.engine
        if self.reading:
            engine.mem_write(self._pointer, bytes([self.get()]))
        elif not self.put(engine.mem_read(self._pointer, 1)[0]):
            return
        self.registers[self._side + _AMOUNT] += 1
        self._pointer, self._left = self._pointer + 1, self._left - 1
        if not self._left:
            self.set_event(_LASTRX if self.reading else _LASTTX)
            if self.registers[SHORTS] & (_LASTRX_STOP if self.reading else _LASTTX_STOP):
                self.stop()
            elif self.registers[SHORTS] & _LASTTX_STARTRX and not self.reading:
                self.start(read=True)

"""The two ways in which ST's parts increment their register pointers, and what goes with them."""

from typing import ClassVar

from ..registers import Registers

BOOT, SW_RESET = 0x80, 0x01


class SteppedOnRequest(Registers):
    """A part whose pointer moves on only if the top bit of the byte that set it was 1."""

    _step = 0

    def set_pointer(self, byte: int) -> None:
        self._step, self.pointer = divmod(byte, 0x80)

    def next_register(self, register: int) -> int:
        return (register + self._step) & 0x7F


class SteppedBySetting(Registers):
    """A part in which one register has the bits BOOT, IF_INC (2), which moves the pointer on, BLE (1) and SW_RESET."""

    CONTROL: ClassVar[int]
    BOOT_US = 15_000

    def next_register(self, register: int) -> int:
        return (register + self.field(self.CONTROL, 2)) & 0x7F

    def store(self, register: int, byte: int) -> None:
        if register == self.CONTROL and byte & SW_RESET:
            self.reset(50)
        elif register == self.CONTROL and byte & BOOT:
            self.settings[register] = byte & ~BOOT
            self.busy_until_us = self.now_us + self.BOOT_US
        else:
            super().store(register, byte)

    @property
    def big_endian(self) -> bool:
        return bool(self.field(self.CONTROL, 1))

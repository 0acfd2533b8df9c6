"""What the peripherals have in common, and the two that govern the rest: clocks and interrupts."""

import math
from collections.abc import Mapping
from typing import ClassVar

from ...errors import HaltError
from .core import Core

CRYSTAL_MHZ = 40


def field(word: int, low: int, width: int = 1) -> int:
    return word >> low & (1 << width) - 1


class Peripheral:
    """A page of registers that hold what is written to them. `GATE` is its bit among the clocks and the resets."""

    BASE: ClassVar[int]
    GATE: ClassVar[int | None] = None
    SOURCE: ClassVar[int | None] = None
    AT_RESET: ClassVar[Mapping[int, int]] = {}

    def __init__(self, core: Core) -> None:
        self.core = core
        self.running = True
        self.reset()
        core.map(self.BASE, self._read_if_running, self._write_if_running)

    def reset(self) -> None:
        self.registers = dict(self.AT_RESET)

    def read(self, offset: int) -> int:
        return self.registers.get(offset, 0)

    def write(self, offset: int, value: int) -> None:
        self.registers[offset] = value

    def advance(self, now_us: float) -> float:
        """Do what has fallen due, and return when more will."""
        return math.inf

    def interrupting(self) -> bool:
        return False

    def field(self, offset: int, low: int, width: int = 1) -> int:
        return field(self.registers.get(offset, 0), low, width)

    def _read_if_running(self, offset: int) -> int:
        return self.read(offset) if self.running else 0

    def _write_if_running(self, offset: int, value: int) -> None:
        if self.running:
            self.write(offset, value)


class System(Peripheral):
    """The core's clock, and the clock and reset of each peripheral."""

    CPU_PER_CONF, PERIP_CLK_EN0, PERIP_RST_EN0, SYSCLK_CONF = 0x08, 0x10, 0x18, 0x58
    BASE = 0x600C_0000
    AT_RESET: ClassVar = {CPU_PER_CONF: 0xC, PERIP_CLK_EN0: 0xF9C1_E06F, SYSCLK_CONF: 1}

    def __init__(self, core: Core, peripherals: list[Peripheral]) -> None:
        super().__init__(core)
        self._peripherals = peripherals
        self._apply()

    def write(self, offset: int, value: int) -> None:
        super().write(offset, value)
        self._apply()

    def _apply(self) -> None:
        if self.field(self.SYSCLK_CONF, 10, 2):
            raise HaltError("the firmware runs the core on another clock than the crystal, which is not emulated")
        self.core.set_speed(CRYSTAL_MHZ / (self.field(self.SYSCLK_CONF, 0, 10) + 1))
        for each in self._peripherals:
            if each.GATE is not None:
                held = self.field(self.PERIP_RST_EN0, each.GATE)
                each.running = bool(self.field(self.PERIP_CLK_EN0, each.GATE) and not held)
                if held:
                    each.reset()


class InterruptMatrix(Peripheral):
    """Maps each source to one of the core's 31 lines, or to 0 for none. Only levels are emulated, not edges."""

    ENABLE, TYPE, PRIORITY, THRESHOLD = 0x104, 0x108, 0x114, 0x194
    BASE = 0x600C_2000

    def __init__(self, core: Core, peripherals: list[Peripheral]) -> None:
        super().__init__(core)
        self._sources = [(4 * each.SOURCE, each) for each in peripherals if each.SOURCE is not None]

    def pending(self) -> int:
        """The line that the core would take, or 0."""
        lines = [self.field(entry, 0, 5) for entry, each in self._sources if each.interrupting()]
        if not lines:
            return 0
        least = max(1, self.field(self.THRESHOLD, 0, 4))
        enabled = [line for line in lines if self.field(self.ENABLE, line) and not self.field(self.TYPE, line)]
        return max(sorted(line for line in enabled if self._priority(line) >= least), key=self._priority, default=0)

    def _priority(self, line: int) -> int:
        return self.field(self.PRIORITY + 4 * line, 0, 4)

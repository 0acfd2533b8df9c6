"""X-Powers AXP192: a power chip, whose DC-DC1 is taken to feed the bus, as it does on an M5StickC Plus.

From X-Powers' datasheet (m5stack/M5-Schematic 686d1ec, Core/). Most reset values are the board maker's choice.
"""

from collections.abc import Mapping
from typing import ClassVar

from ..registers import Registers

OUTPUT_CONTROL, DCDC1_VOLTAGE, SHUTDOWN = 0x12, 0x26, 0x32


class Axp192(Registers):
    """The power chip. There is no way back from switching the board off."""

    SETTINGS: ClassVar[Mapping[int, int]] = dict.fromkeys((*range(0x10, 0x44), *range(0x80, 0x9E)), 0) | {
        OUTPUT_CONTROL: 0x0F,
        DCDC1_VOLTAGE: 0x68,
    }
    CONSTANTS: ClassVar[Mapping[int, int]] = {}

    def store(self, register: int, byte: int) -> None:
        super().store(register, byte)
        millivolts = 700 + 25 * self.field(DCDC1_VOLTAGE, 6, 0)
        if self.field(SHUTDOWN, 7) or not self.field(OUTPUT_CONTROL, 0) or millivolts < 3000:
            self.cuts_power = True

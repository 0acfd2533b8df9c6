"""Bosch BMM150: a magnetometer whose samples mean little until they are corrected by its factory's trim.

From torvalds/linux 019cc46, drivers/iio/magnetometer/bmc150_magn.c, whose integer correction is inverted here in
floating point, and dotnet/iot 262bc7b, src/devices/Bmm150/Bmm150Compensation.cs.
"""

import struct
from collections.abc import Mapping
from typing import ClassVar

from ..output import Mode, Output
from ..registers import Registers

CHIP_ID, DATA_X, RHALL_LSB, RHALL_MSB, POWER, OPERATION, AXES = 0x40, 0x42, 0x48, 0x49, 0x4B, 0x4C, 0x4E
REPEATS_XY, REPEATS_Z, TRIM = 0x51, 0x52, 0x5D
POWER_ON, SOFT_RESET = 0x01, 0x82
NORMAL, FORCED, SLEEP = 0, 1, 3

# A real part's trim, but that the terms which are often zero or alike are not, so that leaving one out shows.
X1, Y1, X2, Y2, XY1, XY2, XYZ1 = 3, -4, 26, 22, 29, -3, 7053
Z1, Z2, Z3, Z4 = 24747, 763, -900, -12
RHALL = 6600
"""The Hall plate's resistance, which falls short of XYZ1 as it does at another temperature than the factory's."""

_TRIM_BYTES = struct.pack("<bb3xhbb2xhHHhbB", X1, Y1, Z4, X2, Y2, Z2, Z1, XYZ1, Z3, XY2, XY1)
_RATES_HZ = (10, 2, 6, 8, 15, 20, 25, 30)
_START_US = 3000


class _Uncorrected(Output):
    """Raw samples: 13 bits for X and Y, and 15 for Z. A field too strong, either way, reads as the lowest value."""

    def encode(self, felt: list[float], mode: Mode) -> bytes:
        x, y, z = (value / mode.step for value in felt)
        drift = XYZ1 / RHALL - 1
        gain = (1 + (XY2 * drift**2 + XY1 * drift) / 256) / 32
        raw = (
            (x - 8 * X1) / (gain * (X2 + 160)),
            (y - 8 * Y1) / (gain * (Y2 + 160)),
            Z4 + (z * (Z2 + Z1 * RHALL / 32768) + Z3 * (RHALL - XYZ1) / 4) / 32768,
        )
        words = []
        for value, bits, on in zip(raw, (13, 13, 15), mode.enabled, strict=True):
            end = 1 << (bits - 1)
            words.append((round(value) if abs(round(value)) < end else -end) * on << (16 - bits))
        return struct.pack("<3h", *words)


class Bmm150(Registers):
    """The BMM150 starts suspended: all but POWER then reads as 0, its ID included."""

    SETTINGS: ClassVar[Mapping[int, int]] = dict.fromkeys(range(POWER, 0x53), 0) | {
        OPERATION: 0x06,
        0x4D: 0x3F,
        AXES: 0x07,
    }
    CONSTANTS: ClassVar[Mapping[int, int]] = {CHIP_ID: 0x32} | dict(enumerate(_TRIM_BYTES, start=TRIM))
    OUTPUTS: ClassVar[Mapping[str, int]] = {"mag": DATA_X}
    OUTPUT = _Uncorrected
    BOOT_US = 1000

    def start(self, now_us: float, read: bool) -> bool:
        answered = super().start(now_us, read)
        self._ready = self.has_new("mag")  # as it was before this burst took the sample
        return answered

    def store(self, register: int, byte: int) -> None:
        if register == POWER:
            if byte & SOFT_RESET or byte & POWER_ON != self.settings[POWER]:
                self.reset(0)
                self.settings[POWER] = byte & POWER_ON
                self._awake_us = self.now_us + _START_US
        elif self._is_awake():
            super().store(register, byte)
            if register == OPERATION:
                self.outputs["mag"].restart(self.now_us)

    def load(self, register: int) -> int:
        if register != POWER and not self._is_awake():
            return 0
        converted = self.outputs["mag"].conversions(self.now_us) > 0 or self.outputs["mag"].has_sample
        if register in (RHALL_LSB, RHALL_MSB):
            return (converted * RHALL << 2 | self._ready).to_bytes(2, "little")[register - RHALL_LSB]
        if (
            register == OPERATION
            and self.field(OPERATION, 2, 1) == FORCED
            and self.outputs["mag"].conversions(self.now_us)
        ):
            return self.settings[register] | SLEEP << 1
        return super().load(register)

    def mode(self, kind: str) -> Mode | None:
        operation = self.field(OPERATION, 2, 1)
        if operation not in (NORMAL, FORCED):
            return None
        fastest_hz = 1e6 / (145 * (1 + 2 * self.settings[REPEATS_XY]) + 500 * (1 + self.settings[REPEATS_Z]) + 980)
        rate_hz = fastest_hz if operation == FORCED else min(fastest_hz, _RATES_HZ[self.field(OPERATION, 5, 3)])
        enabled = tuple(not off for off in self.flags(AXES, 3, 4, 5))
        return Mode(rate_hz, 1 / 16, enabled=enabled, once=operation == FORCED)

    def _is_awake(self) -> bool:
        return bool(self.settings[POWER]) and self.now_us >= self._awake_us

"""How a stored calibration names a sensor and its axes. None of it depends on the model, and none of it may change."""

from typing import NamedTuple

from imuforge_codegen.inputs import AXES, SensorKind

from ...hardware.description import Multiplexer

STORED_FULL_SCALE: dict[SensorKind, int] = {"acc": 16, "gyro": 2000, "mag": 1024}
"""What 32768 stands for in a stored offset, in g, deg/s and µT. The order gives each kind its number, from 1."""

KIND_NAMES: dict[SensorKind, str] = {"acc": "accelerometer", "gyro": "gyroscope", "mag": "magnetometer"}

_FIRST_MULTIPLEXER = 0x70


class SensorId(NamedTuple):
    """A kind of sensor at one place on the I2C bus."""

    kind: SensorKind
    address: int
    multiplexer: Multiplexer | None = None

    @property
    def number(self) -> int:
        """From the top: 2 bits of kind, 1 for a multiplexer, 3 of its address, 3 of its channel, 7 of address."""
        way = self.multiplexer
        route = 0x40 | (way.address - _FIRST_MULTIPLEXER) << 3 | way.channel if way else 0
        return (1 + list(STORED_FULL_SCALE).index(self.kind)) << 14 | route << 7 | self.address

    @classmethod
    def of(cls, number: int) -> "SensorId":
        """Raises ValueError for a number that is no sensor's."""
        route = number >> 7 & 0x7F
        if not number >> 14 or 0 < route < 0x40:
            raise ValueError(f"{number:#06x} is no sensor's id")
        way = Multiplexer(address=_FIRST_MULTIPLEXER + (route >> 3 & 7), channel=route & 7) if route else None
        return cls(list(STORED_FULL_SCALE)[(number >> 14) - 1], number & 0x7F, way)

    def __str__(self) -> str:
        way = self.multiplexer
        behind = f" on channel {way.channel} of {way.address:#04x}" if way else ""
        return f"{KIND_NAMES[self.kind]} at {self.address:#04x}{behind}"


def axis_numbers(axes: str) -> tuple[int, ...]:
    """`-y,x,z` as (-2, 1, 3)."""
    return tuple((-1 if axis.startswith("-") else 1) * (1 + AXES.index(axis[-1])) for axis in axes.split(","))


def axis_names(numbers: tuple[int, ...]) -> str:
    """(-2, 1, 3) as `-y,x,z`."""
    return ",".join("-" * (number < 0) + AXES[abs(number) - 1] for number in numbers)

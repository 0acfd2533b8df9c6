"""The terms in which a part is described. Each file of `parts/` describes one chip in them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from imuforge_codegen.inputs import FULL_SCALE_COUNTS, SensorKind


class Range(NamedTuple):
    """A measuring range, in g, deg/s or uT. A `step` is one count of the 16-bit word, however few bits are real."""

    full_scale: float
    step: float
    code: int = 0


def whole_word_ranges(codes: Mapping[int, int]) -> tuple[Range, ...]:
    """Ranges in which 32768 counts are exactly the full scale, from the code for each full scale."""
    return tuple(Range(full_scale, full_scale / FULL_SCALE_COUNTS, code) for full_scale, code in codes.items())


class Rate(NamedTuple):
    """An output data rate, and the code that sets it."""

    hz: float
    code: int = 0


class Measurement(NamedTuple):
    """Signed 16-bit words for x, y and z from `register` on, and the ranges that they can have, narrowest first."""

    register: int
    ranges: tuple[Range, ...]
    size: int = 6


class Write(NamedTuple):
    """A register's new value, and the pause that must follow it.

    One write of a set-up is `checked`: it is read back with every sample, to notice a part that has lost power. Its
    value must differ from the register's at reset. The earliest such write is best, as it vouches for all after it.
    """

    register: int
    value: int
    why: str
    wait_ms: int = 0
    checked: bool = False


@dataclass(frozen=True)
class Configuration:
    """What a part is to do for one model: a range for each kind of sensor in use, and its own rate."""

    ranges: Mapping[SensorKind, Range]
    rate: Rate
    model_hz: float

    def uses(self, kind: SensorKind) -> bool:
        return kind in self.ranges

    def range_code(self, kind: SensorKind) -> int:
        return self.ranges[kind].code if self.uses(kind) else 0


@dataclass(frozen=True, kw_only=True)
class PartDescription:
    """All that the drivers know of what answers at one I2C address."""

    name: str
    measures: Mapping[SensorKind, Measurement] = field(default_factory=dict)
    big_endian: bool = False
    burst_flag: int = 0
    """Set in a register's number, it makes a read go on to the registers that follow."""

    wake: tuple[Write, ...] = ()
    """What the part needs before it will tell its ID."""
    id_register: int = 0
    ids: tuple[int, ...] = ()

    rates: tuple[Rate, ...] = ()
    """Slowest first."""
    oversampling: int = 1
    """The multiple of the model's rate to aim for, where the part's filter cuts far below half of its own rate."""
    setup: Callable[[Configuration], Sequence[Write]] = lambda _: ()
    start_ms: int = 0
    start_samples: int = 0
    """Samples are sound once `start_ms` and this many of the part's periods have passed since the set-up."""

    has_code: bool = False
    """What no table can say is in firmware/imu: `<name>.c` and `imuforge_<name>.py`."""
    module: str | None = None
    """A MicroPython module without which the part cannot start, so that it has no driver on bare metal."""
    library: str | None = None
    """The library of Arduino's that takes that module's place in a sketch."""

    def configure(self, full_scales: Mapping[SensorKind, int], model_hz: float) -> Configuration:
        """The narrowest ranges and the slowest rate that are enough, or else the most that the part has."""
        ranges = {}
        for kind, full_scale in full_scales.items():
            options = self.measures[kind].ranges
            ranges[kind] = next((each for each in options if each.full_scale >= full_scale), options[-1])
        rate = next((each for each in self.rates if each.hz >= model_hz * self.oversampling), self.rates[-1])
        return Configuration(ranges, rate, model_hz)

"""Infers the unit of each column: by `--units`, then the header, then physics. What is left open is asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from ..errors import MissingOptionsError
from ..file import File
from ..recording import Floats, Samples, Sensor
from ..spool import GrowingArray
from ..tables.columns import Channel, Columns
from ..tables.delimited import Block
from ..units import SECONDS, TO_SI, canonical_unit, evident_unit, factor_of, has_plausible_size, why_implausible
from .unit_guesses import unit_question

_QUANTITIES = {str(kind): units for kind, units in TO_SI.items()} | {"time": SECONDS}
_CHECKED_ROWS = 1 << 12
_CHECKED_PLACES = 8

BY_SIZE = "by its size"


class Inferred(NamedTuple):
    """A unit that no header states, and the `evidence` for it, which is empty if it is not worth a warning."""

    unit: str
    evidence: str


@dataclass
class Settled:
    """What all the files of one logger show together."""

    units: dict[Sensor, Inferred] = field(default_factory=dict)
    time_unit: str | None = None
    rate_hz: float | None = None


def require_known_units(units: Mapping[str, str]) -> None:
    """Check `--units`."""
    for quantity, unit in units.items():
        known = _QUANTITIES.get(quantity.rpartition(".")[2])
        if known is None:
            raise ImuforgeError(f"--units cannot take {quantity!r}; before each = put {', '.join(TO_SI)} or time")
        if not (factor := factor_of(unit, known)) or (factor < 0 and known is SECONDS):
            raise ImuforgeError(f"--units: {unit!r} is no unit of {quantity}; use one of {', '.join(known)}")


def given_unit(file: File, sensor: Sensor) -> str | None:
    """The unit that `--units` gives a sensor."""
    flags = file.options.units
    return flags.get(sensor.name) or flags.get(sensor.kind) or flags.get(sensor.kind.removeprefix("lin"))


class UnitConverter:
    """Converts one file's blocks to SI. A sensor's unit is fixed by the first block that has its samples."""

    def __init__(self, file: File, columns: Columns, settled: Settled, reporter: Reporter) -> None:
        self._file, self._reporter, self._settled = file, reporter, settled
        self._channels: dict[Sensor, list[Channel]] = {sensor: [] for sensor in columns.sensors}
        for channel in sorted(columns.channels, key=lambda channel: channel.axis):
            self._channels[channel.sensor].append(channel)
        self._plain = columns.format == "plain"
        self._units: dict[Sensor, list[tuple[str, float]]] = {}

    def samples(self, block: Block, sensors: tuple[Sensor, ...]) -> tuple[Samples, NDArray[np.bool_]]:
        """A block's samples in SI units, and which rows have them all."""
        rows = len(next(iter(block.numbers.values())))
        samples = np.empty((3 * len(sensors), rows), np.float32)
        for at, sensor in enumerate(sensors):
            axes = [block.numbers[channel.column] for channel in self._channels[sensor]]
            units = self._units.get(sensor) or self._resolve_unit(sensor, np.column_stack(axes))
            for axis, values, (_, factor) in zip(samples[3 * at :], axes, units, strict=False):
                np.multiply(values, factor, out=axis, casting="same_kind")
        return samples.T, np.asarray(np.isfinite(samples).all(axis=0))

    def _resolve_unit(self, sensor: Sensor, axes: Floats) -> list[tuple[str, float]]:
        if not len(axes := axes if np.isfinite(axes).all() else axes[np.isfinite(axes).all(axis=1)]):
            return [("", np.nan)] * 3
        given, known = given_unit(self._file, sensor), TO_SI[sensor.kind]
        stated = [channel.unit for channel in self._channels[sensor]]
        if given and (other := next((u for u in stated if u and factor_of(u, known) != factor_of(given, known)), None)):
            self._reporter.warn(f"{self._file.name}: took {sensor.name} in {given}, as --units says, and not {other}")
        if self._plain:
            stated = [unit or next(iter(known)) for unit in stated]
        shared = given or next(filter(None, stated), None) or self._infer(sensor, axes)
        units = []
        for channel, own in zip(self._channels[sensor], stated, strict=True):
            unit = given or own or shared
            if not (factor := factor_of(unit, known)):
                raise ImuforgeError(
                    f"{self._file}, column {channel.column + 1}: {unit!r} is no unit of {sensor.name}; "
                    f"give --units {sensor.kind}= with one of {', '.join(known)}"
                )
            units.append((canonical_unit(unit, sensor.kind) or unit, factor))
        self._units[sensor] = units
        return units

    def _infer(self, sensor: Sensor, axes: Floats) -> str:
        """Its logger's unit, unless this file's values rule that out and show another."""
        inferred = self._settled.units.get(sensor)
        fits = inferred and has_plausible_size(axes, sensor.kind, inferred.unit)
        if not fits and (own := evident_unit(axes, sensor.kind)):
            inferred = Inferred(own, BY_SIZE)
        if not inferred:
            raise MissingOptionsError(str(self._file), [unit_question(sensor, [axes])])
        if inferred.evidence:
            self._reporter.warn(
                f"{self._file.name}: took {sensor.name} in {inferred.unit}, {inferred.evidence}; if not, give --units"
            )
        return inferred.unit

    def check(self, tracks: Iterable[tuple[tuple[Sensor, ...], GrowingArray[np.float32]]]) -> None:
        """Warn of a unit that physics contradicts, from stretches spread over the file."""
        seen: dict[tuple[Sensor, ...], list[Samples]] = {}
        for sensors, array in tracks:
            if len(parts := seen.setdefault(sensors, [])) < 4 * _CHECKED_PLACES:
                stride = max(_CHECKED_ROWS, len(array) // _CHECKED_PLACES)
                parts += [array.load(first, first + _CHECKED_ROWS) for first in range(0, len(array), stride)]
        for sensors, parts in seen.items():
            samples = np.concatenate(parts)
            for at, sensor in enumerate(sensors):
                if reason := why_implausible(samples[:, 3 * at : 3 * at + 3], sensor.kind, *self._units[sensor][0]):
                    self._reporter.warn(f"{self._file.name}: {sensor.name} {reason}")

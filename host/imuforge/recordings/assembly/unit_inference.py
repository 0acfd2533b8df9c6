"""Infers the unit of each column: by `--units`, then the header, then physics. It refuses to guess."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from ..file import File
from ..recording import Floats, Samples, Sensor
from ..spool import GrowingArray
from ..tables.columns import Channel, Columns
from ..tables.delimited import Block
from ..units import SECONDS, TO_SI, canonical_unit, evident_unit, factor_of, why_implausible

_QUANTITIES = {str(kind): units for kind, units in TO_SI.items()} | {"time": SECONDS}
_CHECKED_ROWS = 1 << 12
_CHECKED_PLACES = 8


def require_known_units(units: Mapping[str, str]) -> None:
    """Check `--units`."""
    for quantity, unit in units.items():
        known = _QUANTITIES.get(quantity.rpartition(".")[2])
        if known is None:
            raise ImuforgeError(f"--units cannot take {quantity!r}; before each = put {', '.join(TO_SI)} or time")
        if not (factor := factor_of(unit, known)) or (factor < 0 and known is SECONDS):
            raise ImuforgeError(f"--units: {unit!r} is no unit of {quantity}; use one of {', '.join(known)}")


class UnitConverter:
    """Converts one file's blocks to SI. A sensor's unit is fixed by the first block that has its samples."""

    def __init__(self, file: File, columns: Columns, reporter: Reporter) -> None:
        self._file, self._reporter, self._usual = file, reporter, dict(columns.usual)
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
        if not len(axes := axes[np.isfinite(axes).all(axis=1)]):
            return [("", np.nan)] * 3
        flags, known = self._file.options.units, TO_SI[sensor.kind]
        given = flags.get(sensor.name) or flags.get(sensor.kind) or flags.get(sensor.kind.removeprefix("lin"))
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
        if sensor.kind in self._usual and factor_of(self._usual[sensor.kind], known) != units[0][1]:
            self._usual = {}  # a file that breaks one of its format's habits may break the rest
        self._units[sensor] = units
        return units

    def _infer(self, sensor: Sensor, axes: Floats) -> str:
        evident, usual = evident_unit(axes, sensor.kind), self._usual.get(sensor.kind)
        if usual and why_implausible(axes * TO_SI[sensor.kind][usual], sensor.kind, usual, TO_SI[sensor.kind][usual]):
            usual = None
        if not (unit := evident or usual):
            choices = " or ".join(f"--units {sensor.kind}={unit}" for unit in list(TO_SI[sensor.kind])[:2])
            also = ", and if it lacks gravity, name it linacc with --columns" if sensor.kind == "acc" else ""
            raise ImuforgeError(
                f"{self._file}: neither its header nor its values tell the unit of {sensor.name}; give it, as in "
                f"{choices.replace('²', '2').replace('µ', 'u')}{also}"
            )
        if unit != usual:
            self._reporter.warn(f"{self._file.name}: took {sensor.name} in {unit}, by its size; if not, give --units")
        elif sensor.kind == "gyro" and not evident:
            self._reporter.warn(f"{self._file.name}: took {sensor.name} in {unit}, as is usual; if not, give --units")
        return unit

    def check(self, tracks: Iterable[tuple[tuple[Sensor, ...], GrowingArray[np.float32]]]) -> None:
        """Warn of a unit that physics contradicts, from stretches spread over the file."""
        seen: dict[tuple[Sensor, ...], list[Samples]] = {}
        for sensors, array in tracks:
            if len(parts := seen.setdefault(sensors, [])) < 4 * _CHECKED_PLACES:
                stride = max(_CHECKED_ROWS, len(array) // _CHECKED_PLACES)
                parts += [array.load(first, first + _CHECKED_ROWS) for first in range(0, len(array), stride)]
        for sensors, parts in seen.items():
            for sensor, axes in zip(sensors, np.hsplit(np.vstack(parts), len(sensors)), strict=True):
                if reason := why_implausible(axes, sensor.kind, *self._units[sensor][0]):
                    self._reporter.warn(f"{self._file.name}: {sensor.name} {reason}")

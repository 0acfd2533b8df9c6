"""Settles the units and the clock of each logger, whose files are all those that have one header."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ...reporter import some
from ..assembly.takes import Take
from ..assembly.unit_guesses import are_whole, nearest, unit_question
from ..assembly.unit_inference import BY_SIZE, Inferred, Settled, given_unit
from ..errors import Question
from ..recording import Floats, Sensor
from ..tables.columns import Table
from ..timing.clock_fit import roundest_rate
from ..timing.row_times import RATE, time_question
from ..timing.time_column import evident_time_unit, usual_step
from ..units import SECONDS, TO_SI, canonical_unit, evident_unit, factor_of, is_plausible
from .excerpts import excerpts_of, has_clock, motion
from .gravity import gyro_scale

_SURVEYED_TAKES = (24, 400)
"""At first, and if those leave a unit open."""
_AGREES = 3
"""The factor within which gravity's turning bears a unit out. The nearest two units are 57 apart."""
_SHORT_FILE_BYTES = 1 << 18
_SHORTEST_STEP_S = 1e-6
_TRUSTED_SAMPLES = 100
_ARDUINO_HZ = 119
_COMMON_HZ = (10, 20, 25, 50, 100, 200, 400, 800, 1000)


def settle_loggers(takes: Sequence[Take], notes: set[str]) -> tuple[list[Take], list[Question]]:
    """The takes with what their loggers settle, and all that is left to ask. Lying headers are added to `notes`."""
    members: dict[object, list[int]] = {}
    for at, take in enumerate(takes):
        members.setdefault(tuple(map(_header_of, take.tables)), []).append(at)
    settled, questions = list(takes), list[Question]()
    for places in members.values():
        own = [takes[at] for at in places]
        for most in _SURVEYED_TAKES:
            logger = _Logger(own, most)
            if len(own) <= most or not logger.needs_more:
                break
        questions += logger.questions
        notes.update(logger.notes)
        for at in places:
            settled[at] = replace(takes[at], settled=logger.settled)
    return settled, questions


def _header_of(table: Table) -> object:
    columns, options = table.columns, table.file.options
    header = tuple(table.layout.header)
    return header, tuple(columns.channels), columns.time, columns.rate_hz, options.rate_hz, *options.units.items()


class _Logger:
    """What up to `most` of one logger's takes show together: `settled` for each table, `questions` and `notes`."""

    def __init__(self, takes: Sequence[Take], most: int) -> None:
        self._tables, self._sources = takes[0].tables, some((take.source for take in takes), 3)
        self._excerpts = cache(lambda: list(excerpts_of(takes, most)))
        self.settled = [Settled() for _ in self._tables]
        self.questions: list[Question] = []
        self.notes: list[str] = []
        self.needs_more = False
        self._units: dict[Sensor, str] = {}
        self._periods = [self._period_s(at, table) for at, table in enumerate(self._tables)]
        for at, (table, period) in enumerate(zip(self._tables, self._periods, strict=True)):
            if period and has_clock(table) and len(takes) > 2 and table.file.path.stat().st_size < _SHORT_FILE_BYTES:
                self.settled[at].rate_hz = self._usual_hz(at, period)
        places = {sensor: at for at, table in enumerate(self._tables) for sensor in table.columns.sensors}
        for sensor in sorted(places, key=lambda sensor: sensor.kind != "acc"):  # the others lean on gravity
            self._settle(places[sensor], sensor)
        if any(period is None and not has_clock(t) for period, t in zip(self._periods, self._tables, strict=True)):
            self.questions.insert(0, self._rate_question())

    def _period_s(self, at: int, table: Table) -> float | None:
        """The seconds in one unit of a table's stamps, if that is known."""
        time, rate_hz = table.columns.time, table.columns.rate_hz or table.file.options.rate_hz
        if not (time and has_clock(table)):
            return 1 / rate_hz if rate_hz else None
        if time.unit or table.has_dates or "time" in table.file.options.units:
            return 1.0
        files = [take[at].stamps for take in self._excerpts() if not take[at].unit and len(take[at].stamps) > 1]
        if not files:
            return 1.0
        if rate_hz and all(abs(usual_step(raw) - 1) < 0.05 for raw in files):
            return 1 / rate_hz
        if not (unit := _commonest(evident_time_unit(raw, time.usual) for raw in files)):
            self.questions.append(time_question(files[0]))
            return None
        self.settled[at].time_unit = unit
        return SECONDS[unit]

    def _usual_hz(self, at: int, period: float) -> float | None:
        """The rate that most of the files have. A short file's own stamps give its rate only roughly."""
        steps = [usual_step(take[at].stamps) * (1 if take[at].unit else period) for take in self._excerpts()]
        steps = [step for step in steps if step > _SHORTEST_STEP_S]
        return roundest_rate(1 / float(np.median(steps)), _TRUSTED_SAMPLES) if len(steps) > 2 else None

    def _settle(self, at: int, sensor: Sensor) -> None:
        table = self._tables[at]
        stated = [channel.unit for channel in table.columns.channels if channel.sensor == sensor]
        default = next(iter(TO_SI[sensor.kind])) if table.columns.format == "plain" else None
        if unit := given_unit(table.file, sensor) or next(filter(None, stated), default):
            self._units[sensor] = unit
            if sensor.kind == "gyro":
                self._check_gyro(sensor, unit)
        elif files := [take[at].axes[sensor] for take in self._excerpts() if sensor in take[at].axes]:
            turning = self._turning(sensor) if sensor.kind == "gyro" else None
            rad_s = None if None in self._periods else turning
            if inferred := self._infer(table, sensor, files, rad_s):
                self.settled[at].units[sensor], self._units[sensor] = inferred, inferred.unit
            else:
                acc_unit = self._units.get(Sensor(sensor.position, "acc"))
                self.questions.append(unit_question(sensor, files, rad_s, acc_unit))
                self._units[sensor] = self.questions[-1].guess.partition("=")[2]
                self.needs_more |= not are_whole(files)

    def _infer(self, table: Table, sensor: Sensor, files: list[Floats], rad_s: float | None) -> Inferred | None:
        kind, acc = sensor.kind, Sensor(sensor.position, "acc")
        usual = table.columns.usual.get(kind)
        if (
            acc in self._units
            and "acc" in table.columns.usual
            and not _same(self._units[acc], table.columns.usual["acc"])
        ):
            usual = None  # a logger that breaks one of its format's habits may break the rest
        evident = [evident_unit(axes, kind) for axes in files]
        unit = _commonest(evident)
        if not unit and (by_gravity := _gyro_unit(rad_s)):
            return Inferred(by_gravity, "by how gravity turns")
        # One fast turn proves degrees, but one file in many may hold 1 g by chance.
        if unit and (kind == "gyro" or _mostly_fit(files, evident, sensor, unit)):
            return Inferred(unit, "" if unit == usual else BY_SIZE)
        if usual and 2 * sum(is_plausible(axes, kind, usual) for axes in files) > len(files):
            return Inferred(usual, "as is usual" if kind == "gyro" else "")
        if kind == "linacc" and any(acc in each.units for each in self.settled):
            return Inferred(self._units[acc], f"as {acc.name} is")
        return None

    def _turning(self, gyro: Sensor) -> float | None:
        """The radians in one of a gyroscope's units, per second, or else per row."""
        acc, is_timed = Sensor(gyro.position, "acc"), None not in self._periods
        if acc not in self._units or not (is_timed or not any(map(has_clock, self._tables))):
            return None
        periods = [period or 1 if is_timed else 1 for period in self._periods]
        motions = (motion(take, periods, acc, gyro) for take in self._excerpts())
        return gyro_scale(filter(None, motions), is_timed)

    def _check_gyro(self, sensor: Sensor, unit: str) -> None:
        stated = abs(factor_of(unit, TO_SI["gyro"]) or 0)
        likely = _gyro_unit(self._turning(sensor)) if stated and None not in self._periods else None
        if likely and not 1 / _AGREES**2 < (ratio := TO_SI["gyro"][likely] / stated) < _AGREES**2:
            speed = f"{ratio:,.0f} times as fast" if ratio > 1 else f"{1 / ratio:,.0f} times as slowly"
            named = canonical_unit(unit, "gyro") or unit
            self.notes.append(
                f"{self._sources}: gravity turns about {speed} as {sensor.name} says in {named}, "
                f"so it is probably in {likely}; if so, give --units gyro={likely}"
            )

    def _rate_question(self) -> Question:
        """Gravity tells how far a row turns, which with the gyroscope's unit is the time that a row takes."""
        gyros = {s: factor_of(unit, TO_SI["gyro"]) for s, unit in self._units.items() if s.kind == "gyro"}
        rates = [abs(size) / per_row for s, size in gyros.items() if size and (per_row := self._turning(s))]
        rate_hz = float(np.median(rates)) if rates else None
        if self._tables[0].columns.usual and 0.5 < (rate_hz or _ARDUINO_HZ) / _ARDUINO_HZ < 2:
            return replace(RATE, guess=str(_ARDUINO_HZ), reason="Arduino's Nano 33 BLE samples so")
        if not rate_hz:
            return RATE
        guess = nearest({str(common): common for common in _COMMON_HZ}, rate_hz)
        return replace(RATE, guess=guess, reason="gravity then turns about as the gyroscope says")


def _gyro_unit(rad_s: float | None) -> str | None:
    """The unit of about this size, if there is one. A chip's counts lie between the units."""
    unit = nearest(TO_SI["gyro"], rad_s) if rad_s else None
    return unit if unit and rad_s and 1 / _AGREES < rad_s / TO_SI["gyro"][unit] < _AGREES else None


def _commonest(units: Iterable[str | None]) -> str | None:
    return next((unit for unit, _ in Counter(filter(None, units)).most_common(1)), None)


def _same(unit: str, other: str) -> bool:
    return factor_of(unit, TO_SI["acc"]) == factor_of(other, TO_SI["acc"])


def _mostly_fit(files: list[Floats], evident: list[str | None], sensor: Sensor, unit: str) -> bool:
    """Whether few files neither could be in a unit nor show one of their own."""
    misfits = sum(
        not own and not is_plausible(axes, sensor.kind, unit) for axes, own in zip(files, evident, strict=True)
    )
    return misfits <= len(files) / 2

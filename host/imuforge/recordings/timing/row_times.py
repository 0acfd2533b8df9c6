"""Gives each row of a file its time in seconds: from its stamp, its counter, or its place in the file."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from ..errors import UnknownRateError
from ..file import File
from ..recording import Floats
from ..tables.columns import Columns, Time
from ..tables.delimited import Block
from ..units import SECONDS, factor_of
from .time_column import SPREADSHEET_EPOCH_DAYS, Calendar, Unwrapper, evident_time_unit, usual_step

_OVERFLOWS = (1 << 16, 1 << 24, 1 << 31, 1 << 32)


class RowClock:
    """Times one file's rows, from the columns `numbers` and `texts`. `rate_hz` is set if known and not measured."""

    def __init__(self, file: File, columns: Columns, has_dates: bool, reporter: Reporter) -> None:
        self._file, self._time, self._start_s, self._reporter = file, columns.time, columns.start_s, reporter
        self._in_bursts = columns.rate_hz is None
        time = columns.time
        self.rate_hz = None if time and not time.counts else columns.rate_hz or file.options.rate_hz
        if not self.rate_hz and (not time or time.counts):
            raise UnknownRateError(
                f"{file} has no time_s column, nor another that holds time; give its rate with --rate "
                "(or --data-rate), or name the column with --columns time=NAME"
            )
        self.numbers = [time.column] if time and not has_dates else []
        self.texts = [at for at in (time.date, time.column) if at is not None] if time and has_dates else []
        self.repairs: Counter[str] = Counter()
        self._calendar, self._unwrapped = Calendar(file, columns.dates, not file.options.intervals), Unwrapper()
        self._factor: float | None = 1 / self.rate_hz if self.rate_hz else None
        self._rows = self._blanks = self._burst = 0
        self._spacing: int | None = None

    def read(self, block: Block, used: NDArray[np.bool_]) -> tuple[Floats, dict[str, NDArray[Any]]]:
        """Each row's time in seconds, and its `burst` tag if the file has bursts."""
        if not self._time:
            return self._by_place(used)
        if self.texts:
            return self._by_date(block, used), {}
        raw = block.numbers[self._time.column]
        if not self._factor and np.isfinite(raw).any():
            self._factor = self._resolve_unit(self._time, raw)
        if self._time.wraps:
            raw = self._unwrapped(raw, (256, *_OVERFLOWS) if self.rate_hz else _OVERFLOWS)
        return (raw if self._factor == 1 else raw * (self._factor or 1) + self._start_s), {}

    def _resolve_unit(self, time: Time, raw: Floats) -> float:
        unit = self._file.options.units.get("time") or time.unit
        if time.unit and factor_of(unit or "", SECONDS) != factor_of(time.unit, SECONDS):
            self._reporter.warn(f"{self._file.name}: took its time in {unit}, as --units says, and not {time.unit}")
        if not unit and (rate_hz := self._file.options.rate_hz) and abs(usual_step(raw) - 1) < 0.05:
            self.rate_hz = rate_hz
            return 1 / rate_hz
        if not unit:
            if not (unit := evident_time_unit(raw, time.usual)):
                raise ImuforgeError(
                    f"{self._file}: its time moves on by {usual_step(raw):.4g} a row, which leaves the unit open; "
                    "give it, as in --units time=ms, or give --data-rate if it only counts the rows"
                )
            if unit not in (time.usual, "s"):
                self._reporter.warn(f"{self._file.name}: took its time in {unit}, by its steps; if not, give --units")
            self._start_s = -SPREADSHEET_EPOCH_DAYS * SECONDS[unit] if unit == "days" else 0.0
        if (factor := factor_of(unit, SECONDS) or 0) <= 0:
            raise ImuforgeError(
                f"{self._file}: {unit!r} is no unit of time; give --units time= with one of {', '.join(SECONDS)}"
            )
        return factor

    def _by_date(self, block: Block, used: NDArray[np.bool_]) -> Floats:
        *dates, cells = (block.texts[column] for column in self.texts)
        cells = np.char.add(np.char.add(dates[0], b" "), cells) if dates else cells
        was_guessed = self._calendar.guessed
        seconds = self._calendar.seconds(cells if used.all() else np.where(used, cells, b""), block.first_row)
        if self._calendar.guessed and not was_guessed:
            self._reporter.warn(f"{self._file.name}: took {self._calendar.guessed} as day first; if not, give --dates")
        return self._unwrapped(seconds, self._calendar.moduli)

    def _by_place(self, used: NDArray[np.bool_]) -> tuple[Floats, dict[str, NDArray[Any]]]:
        """Time rows by their count. Blank lines part bursts, beyond those that a double-spaced file has."""
        time_s = self._start_s + (self._rows + np.cumsum(used) - 1) * (self._factor or 1)
        rows = np.flatnonzero(used)
        blanks = np.diff(rows, prepend=-1 - self._blanks) - 1
        self._blanks = len(used) - 1 - rows[-1] if len(rows) else self._blanks + len(used)
        if not self._in_bursts or not len(rows):
            self._rows += len(rows)
            return time_s, {}
        if self._spacing is None:
            self._spacing, blanks[0] = int(np.median(blanks[1:])) if len(rows) > 1 else 0, 0
        starts = blanks > self._spacing
        bursts = np.zeros(len(used), np.int32)
        bursts[rows] = self._burst + np.cumsum(starts)
        self._rows, self._burst = self._rows + len(rows), int(bursts[rows[-1]])
        self.repairs["blank"] = self._burst
        return time_s, {"burst": bursts}

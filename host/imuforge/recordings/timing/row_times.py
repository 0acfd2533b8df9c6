"""Gives each row of a file its time in seconds: from its stamp, its counter, or its place in the file."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from ..errors import MissingOptionsError, Question, UnknownRateError
from ..recording import Floats
from ..tables.columns import Table, Time
from ..tables.delimited import Block
from ..tables.numerals import parse_or_nan
from ..units import SECONDS, factor_of
from .milliseconds import lacks_zeros, may_lack_zeros, split_clock, with_zeros
from .time_column import SPREADSHEET_EPOCH_DAYS, Calendar, Unwrapper, evident_time_unit, is_possible_unit, usual_step

_OVERFLOWS = (1 << 16, 1 << 24, 1 << 31, 1 << 32)

RATE = Question("--data-rate", "the sample rate in Hz, with no time column", "100", "that is common")


class SecondsAsText(Exception):
    """The stamps are seconds whose spelling may matter, so the file must be read again with them as text."""


def time_question(raw: Floats) -> Question:
    """What to ask of stamps whose steps leave their unit open."""
    if abs((step := usual_step(raw)) - 1) < 0.05:
        return replace(
            RATE, about="the sample rate in Hz, unless steps of 1 are a time and need --units time=ms or time=s"
        )
    unit = min(("s", "ms", "µs", "ns"), key=lambda unit: abs(np.log(100 * step * SECONDS[unit])))
    reason = f"its steps of {step:.4g} would then be {1 / step / SECONDS[unit]:.4g} Hz"
    return Question("--units", "the unit of time", f"time={unit.replace('µ', 'u')}", reason)


class RowClock:
    """Times one file's rows, from the columns `numbers` and `texts`. `rate_hz` is set if known and not measured.

    `usual_unit` and `usual_hz` are the unit of time and the rate in the other files of its logger.
    """

    def __init__(
        self,
        table: Table,
        reporter: Reporter,
        usual_unit: str | None = None,
        usual_hz: float | None = None,
        as_text: bool = False,
    ) -> None:
        file, columns = table.file, table.columns
        self._split = split = split_clock(table)
        time, has_dates = (split.time, split.has_dates) if split else (columns.time, table.has_dates)
        self._file, self._time, self._start_s, self._reporter = file, time, columns.start_s, reporter
        self._in_bursts, self._is_cut = columns.rate_hz is None or columns.is_cut, columns.is_cut
        self._usual_unit, self.usual_hz, self._has_dates = usual_unit, usual_hz, has_dates
        self._may_retry = not (as_text or split or table.layout.source)
        self._lacks_zeros: bool | None = None
        self.rate_hz = None if time and not time.counts else columns.rate_hz or file.options.rate_hz
        if not self.rate_hz and (not time or time.counts):
            raise UnknownRateError(str(file), [RATE])
        self.texts = (
            [at for at in (time.date, time.column) if at is not None] if time and (has_dates or as_text) else []
        )
        self.numbers = ([time.column] if time and not self.texts else []) + ([split.fraction] if split else [])
        self.repairs: Counter[str] = Counter()
        self._calendar, self._unwrapped = Calendar(file, columns.dates, not file.options.intervals), Unwrapper()
        self._factor: float | None = 1 / self.rate_hz if self.rate_hz else None
        self._rows = self._blanks = self._burst = 0
        self._spacing: int | None = None

    def read(self, block: Block, used: NDArray[np.bool_]) -> tuple[Floats, dict[str, NDArray[Any]]]:
        """Each row's time in seconds, and its `burst` tag if the file has bursts."""
        if not self._time:
            return self._by_place(used)
        fraction_s = block.numbers[self._split.fraction] * self._split.factor if self._split else None
        if self._has_dates:
            seconds = self._by_date(block, used)
            return self._unwrapped(seconds if fraction_s is None else seconds + fraction_s, self._calendar.moduli), {}
        if fraction_s is not None:  # seconds may be those of the minute
            return self._unwrapped(block.numbers[self._time.column] + fraction_s, (60,)), {}
        if self.texts:
            cells = self._spelled_out(block.texts[self._time.column])
            raw = np.array([parse_or_nan(cell.decode(errors="replace")) for cell in cells.tolist()])
        else:
            raw = block.numbers[self._time.column]
            if self._may_retry and may_lack_zeros(raw):
                raise SecondsAsText
        if not self._factor and np.isfinite(raw).any():
            self._factor = self._resolve_unit(self._time, raw)
        if self._time.wraps:
            raw = self._unwrapped(raw, (256, *_OVERFLOWS) if self.rate_hz else _OVERFLOWS)
        return (raw if self._factor == 1 else raw * (self._factor or 1) + self._start_s), {}

    def _spelled_out(self, cells: NDArray[np.bytes_]) -> NDArray[np.bytes_]:
        """The stamps, with the leading zeros of their milliseconds if the file leaves those out."""
        if self._lacks_zeros is None and len(cells) > 1:
            self._lacks_zeros = lacks_zeros(cells)
            if self._lacks_zeros:
                self._reporter.warn(f"{self._file.name}: its milliseconds lack their leading zeros, so .5 is 5 ms")
        return with_zeros(cells) if self._lacks_zeros else cells

    def _resolve_unit(self, time: Time, raw: Floats) -> float:
        unit = self._file.options.units.get("time") or time.unit
        if time.unit and factor_of(unit or "", SECONDS) != factor_of(time.unit, SECONDS):
            self._reporter.warn(f"{self._file.name}: took its time in {unit}, as --units says, and not {time.unit}")
        if not unit and (rate_hz := self._file.options.rate_hz) and abs(usual_step(raw) - 1) < 0.05:
            self.rate_hz = rate_hz
            return 1 / rate_hz
        if not unit:
            usual = self._usual_unit
            fits = usual and is_possible_unit(raw, usual)
            if not (unit := usual if fits else evident_time_unit(raw, time.usual) or usual):
                raise MissingOptionsError(str(self._file), [time_question(raw)])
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
        cells = self._spelled_out(cells)
        cells = np.char.add(np.char.add(dates[0], b" "), cells) if dates else cells
        was_guessed = self._calendar.guessed
        seconds = self._calendar.seconds(cells if used.all() else np.where(used, cells, b""), block.first_row)
        if self._calendar.guessed and not was_guessed:
            self._reporter.warn(f"{self._file.name}: took {self._calendar.guessed} as day first; if not, give --dates")
        return seconds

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
        self.repairs["blank"] = 0 if self._is_cut else self._burst
        return time_s, {"burst": bursts}

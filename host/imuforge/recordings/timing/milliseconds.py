"""Milliseconds as home-made loggers write them: with no leading zeros, or in a column beside the clock's."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats
from ..tables import column_names
from ..tables.columns import Table, Time
from ..tables.layout import with_lines
from ..tables.numerals import parse_or_nan
from ..units import SECONDS, factor_of
from .time_column import is_stamp

_FRACTION = re.compile(rb"(.*:\d\d?:\d\d?|.*:\d\d?(?=[.,])|\d+(?=[.,]))[.,:](\d+)(\D.*)?")
_SURVEYED_CELLS = 2000


def lacks_zeros(cells: NDArray[np.bytes_]) -> bool:
    """Whether `.5` in these stamps means 5 ms, since time would otherwise run backwards within their seconds."""
    if np.ptp(np.char.str_len(cells[:_SURVEYED_CELLS])) == 0:
        return False
    found = [match for cell in cells[:_SURVEYED_CELLS].tolist() if (match := _FRACTION.fullmatch(cell.strip()))]
    if any(len(match[2]) > 3 or re.match(rb"0\d", match[2]) for match in found):
        return False
    same_second = np.diff(np.unique([match[1] for match in found], return_inverse=True)[1]) == 0
    as_fractions, as_millis = (
        int((np.diff([parse(match[2]) for match in found])[same_second] < 0).sum())
        for parse in (lambda digits: float(b"0." + digits), int)
    )
    return as_fractions > 2 * as_millis


def with_zeros(cells: NDArray[np.bytes_]) -> NDArray[np.bytes_]:
    """The stamps with three digits of milliseconds."""
    matches = ((cell, _FRACTION.fullmatch(cell.strip())) for cell in cells.tolist())
    return np.array([m[1] + b"." + m[2].zfill(3) + (m[3] or b"") if m else cell for cell, m in matches], np.bytes_)


def may_lack_zeros(seconds: Floats) -> bool:
    """Whether stamps that were parsed as numbers step back within a second, so that their text deserves a look."""
    back = np.flatnonzero(seconds[1:] < seconds[:-1])
    return bool(len(back)) and bool((seconds[back] // 1 == seconds[back + 1] // 1).any())


@dataclass(frozen=True)
class SplitClock:
    """A clock of whole seconds in `time`, and its fraction of a second in another column, in units of `factor` s."""

    time: Time
    has_dates: bool
    fraction: int
    factor: float


def split_clock(table: Table) -> SplitClock | None:
    """The two columns that hold the time together, if a table has such, and its time column is one of them."""
    time, header = table.columns.time, table.layout.header
    units = {at: column_names.time_in(cell)[1] for at, cell in enumerate(header) if column_names.time_in(cell)[0]}
    factors = {at: factor_of(unit, SECONDS) or 1 for at, unit in units.items() if unit}
    if not time or len({*units, time.column}) < 2 or min(factors.values(), default=1) >= 1:
        return None
    layout = with_lines(table.layout)
    dates = [at for at, cell in enumerate(header) if column_names.DATE.fullmatch(column_names.key(cell))]
    for whole, fraction in permutations(dict.fromkeys([time.column, *units, *dates]), 2):
        rows = [row for row in layout.rows if len(row) > max(whole, fraction)]
        if time.column not in (whole, fraction) or not rows or factors.get(fraction, 1) >= 1:
            continue
        if factors.get(whole, 1) != 1 or not (is_stamp(rows[0][whole]) or rows[0][whole].isdigit()):
            continue
        parts = np.array([parse_or_nan(row[fraction]) for row in rows]) * factors[fraction]
        ticks = np.array([row[whole] != before[whole] for before, row in pairwise(rows)], bool)
        # Where the first rows are all of one second, an uptime would pass too, but its name would say more.
        is_shown = ticks.any() or factor_of(header[fraction], SECONDS)
        if is_shown and ((parts >= 0) & (parts < 1)).all() and (ticks == (np.diff(parts) < 0)).all():
            date = next((at for at in dates if is_stamp(f"{rows[0][at]} {rows[0][whole]}")), None)
            joined = replace(time, column=whole, unit="s", counts=False, date=date)
            return SplitClock(joined, is_stamp(rows[0][whole]), fraction, factors[fraction])
    return None

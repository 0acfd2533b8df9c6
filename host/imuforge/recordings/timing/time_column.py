"""From a time column to seconds: units, dates, clock times and counters that wrap."""

import re

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ..errors import MissingOptionsError, Question
from ..file import File
from ..recording import Floats
from ..tables.numerals import MISSING
from ..units import SECONDS

_STAMP = re.compile(
    r"(?:(?P<a>\d{1,4})(?P<by>[-/. ])(?P<b>\d\d?|[A-Za-z]{3})(?P=by)(?P<c>\d{1,4})(?P<then>,? +|[T_]))?"
    r"\d\d?(?P<colon>(?(a)[-:.]|:))\d\d(?P<third>(?P=colon)\d\d)?(?:(?P<mark>[.,:])\d+)?"
    r"(?P<half> ?[AaPp][Mm])?(?P<zone> ?(?:Z|UTC|[-+]\d\d:?\d\d))?"
)
_UNPADDED = re.compile(r"(?<![\d:])(\d\d?):(\d\d?):(\d\d?)(?!\d)")
_MOST_SPELLINGS = 6
_DAMAGED_SHARE = 0.02
_POSSIBLE_HZ = (0.9, 10_000)
_USUAL_HZ = (4, 900)
"""Under a thousandfold, so that only one unit can fit."""
_EPOCH_S = (0.6e9, 4.2e9)
_SPREADSHEET_DAYS = (30_000, 75_000)
SPREADSHEET_EPOCH_DAYS = 25_569


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(_padded(cell)))


def _padded(cell: str) -> str:
    """A clock such as 9:5:7 with its zeros."""
    return _UNPADDED.sub(lambda found: f"{found[1]}:{found[2]:0>2}:{found[3]:0>2}", cell, count=1)


def usual_step(raw: Floats) -> float:
    """The mean step, without gaps and restarts. NaN if time never moves on."""
    steps = np.diff(raw[np.isfinite(raw)])
    if not (steps > 0).any():
        return np.nan
    return float(steps[(steps >= 0) & (steps <= 2 * np.percentile(steps[steps > 0], 98, method="lower"))].mean())


def epoch_unit(value: float) -> str | None:
    """The unit in which a value is a likely Unix time, if any."""
    return next((u for u in ("s", "ms", "µs", "ns") if _EPOCH_S[0] < value * SECONDS[u] < _EPOCH_S[1]), None)


def is_possible_unit(raw: Floats, unit: str) -> bool:
    """Whether stamps that move on as their first ones do could be in this unit."""
    step = float(raw[min(len(raw), 9) - 1] - raw[0]) / max(1, min(len(raw), 9) - 1)
    return _POSSIBLE_HZ[0] * step < 1 / SECONDS[unit] < _POSSIBLE_HZ[1] * step


def evident_time_unit(raw: Floats, usual: str | None) -> str | None:
    """The only unit in which the stamps give a likely rate."""
    if np.isnan(step := usual_step(raw)):
        return usual or "s"
    middle = float(np.nanmedian(raw))
    if _SPREADSHEET_DAYS[0] < middle < _SPREADSHEET_DAYS[1] and step < 1.2e-5:
        return "days"
    rates = {unit: 1 / step / SECONDS[unit] for unit in ("s", "ms", "µs", "ns")}
    possible = [unit for unit, rate_hz in rates.items() if _POSSIBLE_HZ[0] < rate_hz < _POSSIBLE_HZ[1]]
    likely = [unit for unit in possible if _USUAL_HZ[0] <= rates[unit] <= _USUAL_HZ[1]]
    preferred = [unit for unit in (epoch_unit(middle), *likely, usual) if unit in possible]
    return preferred[0] if preferred else possible[0] if len(possible) == 1 else usual


class Unwrapper:
    """Undoes the overflow of a counter, or the passing of midnight, over blocks laid end to end."""

    def __init__(self) -> None:
        self._last, self._offset, self._first = np.nan, 0.0, np.empty(0)

    def __call__(self, raw: Floats, moduli: tuple[int, ...]) -> Floats:
        known = np.isfinite(raw)
        values = raw if known.all() else raw[known]
        if not len(values) or not moduli:
            return raw
        last, self._last = self._last, values[-1]
        if len(self._first) < 2:
            self._first = values[:10_000].copy()
        if not (values[0] < last or (values[1:] < values[:-1]).any()):
            return raw + self._offset
        steps, step = np.diff(values, prepend=last), np.fmax(usual_step(self._first), usual_step(values[:10_000]))
        added = np.zeros(len(values))
        for modulus in moduli:  # a restart lands just past the end only by chance
            added[(steps < 0) & (steps + modulus > 0) & (steps + modulus <= min(20 * step, modulus / 8))] = modulus
        offsets = self._offset + np.cumsum(added)
        self._offset = offsets[-1]
        unwrapped = raw.copy()
        unwrapped[known] += offsets
        return unwrapped


class Calendar:
    """Reads dates as seconds since 1970, taking UTC where they name no zone, and clock times as since midnight."""

    def __init__(self, file: File, order: str | None, may_guess: bool) -> None:
        self._file, self._may_guess = file, may_guess
        self._order: str | None = file.options.dates or order
        self.guessed: str | None = None
        self.moduli: tuple[int, ...] = ()

    def seconds(self, cells: NDArray[np.bytes_], first_row: int) -> Floats:
        """Parse stamps, with NaN for none and for a few damaged ones.

        Of those that differ only in their seconds, pandas parses only the first.
        """
        within_us, follows = _seconds_within(cells)
        firsts = np.flatnonzero(~follows)
        texts = [_padded(cell.decode(errors="replace").strip()) for cell in cells[firsts].tolist()]
        micros = self._micros(texts)
        damaged = [at for at in np.flatnonzero(np.isnan(micros)).tolist() if texts[at] not in MISSING]
        if np.diff(firsts, append=len(cells))[damaged].sum() > _DAMAGED_SHARE * len(cells):
            raise ImuforgeError(
                f"{self._file}, row {first_row + firsts[damaged[0]]}: {texts[damaged[0]]!r} is not a time; "
                "correct it, or give the order of dates with --dates"
            )
        return np.asarray(((micros - within_us[firsts])[np.cumsum(~follows) - 1] + within_us) / 1e6)

    def _micros(self, cells: list[str]) -> Floats:
        import pandas as pd

        micros = np.full(len(cells), np.nan)
        left = [at for at, cell in enumerate(cells) if cell not in MISSING]
        for _ in range(_MOST_SPELLINGS):
            if not (found := next(filter(None, (_STAMP.fullmatch(cells[at]) for at in left)), None)):
                break
            texts = [cells[at] for at in left]
            dates = pd.to_datetime(texts, format=self._format(found, texts), errors="coerce", utc=True, cache=False)
            since = dates.tz_localize(None).to_numpy("datetime64[us]") - np.datetime64("1970" if found["a"] else "1900")
            micros[left] = since / np.timedelta64(1, "us")
            left = [at for at in left if np.isnan(micros[at]) and cells[at] != found[0]]
        return micros

    def _format(self, found: re.Match[str], texts: list[str]) -> str:
        if len(found["a"] or "") == 4 and (found["by"], found["colon"]) == ("-", ":") and found["b"].isdigit():  # noqa: SIM102
            if found["mark"] in (None, ".") and found["then"] in "T " and not found["half"]:
                return "ISO8601"
        fields = ["%I" if found["half"] else "%H", "%M", "%S"]
        if not found["third"]:  # a spreadsheet shows a fine time as minutes and seconds
            fields = fields[1:] if found["mark"] else fields[:2]
        clock = found["colon"].join(fields) + (f"{found['mark']}%f" if found["mark"] else "")
        clock += re.sub(r"\S+", "%p", found["half"] or "") + re.sub(r"[-+Z].*", "%z", found["zone"] or "")
        if not found["a"]:
            self.moduli = (3600,) if fields[0] == "%M" else (86400,) if found["half"] else (43200, 86400)
            return clock
        month, year = "%m" if found["b"].isdigit() else "%b", "%Y" if len(found["c"]) == 4 else "%y"
        if len(found["a"]) == 4:
            date = ["%Y", month, "%d"]
        else:
            date = ["%d", month, year] if month == "%b" or self._day_first(found, texts) else [month, "%d", year]
        return found["by"].join(date) + found["then"] + clock

    def _day_first(self, found: re.Match[str], texts: list[str]) -> bool:
        if not self._order:
            dates = {text[:10].split(" ")[0] for text in texts} | ({self.guessed} if self.guessed else set())
            pairs = [(int(f[1]), int(f[2])) for date in dates if (f := re.match(r"(\d\d?)\D(\d\d?)\D", date))]
            if found["by"] == "." or any(first > 12 for first, _ in pairs):
                self._order = "dmy"
            elif any(second > 12 for _, second in pairs):
                self._order = "mdy"
            elif len(set(pairs)) == 1 and (self._may_guess or pairs[0][0] == pairs[0][1]):
                self.guessed = min(dates)  # within one day the order changes no sample
            if not (self._order or self.guessed) or (self.guessed and (len(set(pairs)) > 1)):
                about = f"whether {found[0]!r} starts with the day or the month, dmy or mdy"
                days_first = len({month for _, month in pairs}) <= len({day for day, _ in pairs})
                question = Question("--dates", about, "dmy" if days_first else "mdy")
                raise MissingOptionsError(str(self._file), [question])
        return self._order != "mdy"


def _seconds_within(cells: NDArray[np.bytes_]) -> tuple[Floats, NDArray[np.bool_]]:
    """Each stamp's µs past its minute, and whether all else in it is as in the stamp before."""
    follows = np.zeros(len(cells), bool)
    found = _STAMP.fullmatch(cells[len(cells) // 2].decode("latin-1")) if len(cells) else None
    if not found or not found["third"]:
        return np.zeros(len(cells)), follows
    codes = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    first = found.start("third") + 1
    suffix = len(found["half"] or "") + len(found["zone"] or "")
    end = found.end() - suffix
    digits = np.ascontiguousarray(codes[:, first : end + 1].T)
    sound = (codes[:, first - 1] == ord(found["colon"])) & (digits[0] - 48 < 6) & (digits[-1] - 48 >= 10)
    within_us = np.zeros(len(cells))
    for place, weight in zip((0, 1, *range(3, end - first)), 1e7 / 10 ** np.arange(12), strict=False):
        sound &= digits[place] - 48 < 10
        within_us += (digits[place] - 48) * weight if weight >= 1 else 0
    others = codes.copy()
    others[:, first : first + 2] = others[:, first + 3 : end] = 0
    alike = others.view(cells.dtype)[:, 0]
    follows[1:] = sound[1:] & sound[:-1] & (alike[1:] == alike[:-1])
    return within_us, follows

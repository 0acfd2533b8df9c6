"""Units of measurement: their spellings, their factors to SI, and which are physically plausible."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from imuforge_codegen.inputs import SensorKind

from .recording import Floats, Samples

GRAVITY = 9.80665

EARTH_FIELD_UT = 50.0
"""For magnetometers that give the field as a multiple of the local one."""

_ACCELERATION = {"m/s²": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000}

TO_SI: dict[SensorKind, dict[str, float]] = {
    "acc": _ACCELERATION,
    "linacc": _ACCELERATION,
    "gyro": {"rad/s": 1.0, "deg/s": math.pi / 180, "mdps": math.pi / 180_000},
    "mag": {"µT": 1.0, "gauss": 100.0, "mgauss": 0.1, "nT": 1e-3, "mT": 1e3, "T": 1e6, "a.u.": EARTH_FIELD_UT},
}
"""For each kind of sensor, its units and the factor from each to the first."""

SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86400.0}

_SPELLINGS = {
    "m/s²": "mss mps2 msec2 м/с2",  # noqa: RUF001 (Cyrillic)
    "g": "gs gee",
    "mg": "millig",
    "rad/s": "rad radsec radps radianss рад/с",  # noqa: RUF001
    "deg/s": "dps ds deg degsec degrees degreess degreessec degps",
    "mdps": "mdegs",
    "µT": "microtesla мктл",
    "gauss": "g gs",
    "mgauss": "mg milligauss",
    "T": "tesla",
    "s": "sec secs second seconds с 秒",  # noqa: RUF001 (Cyrillic)
    "ms": "msec msecs millis millisecond milliseconds",
    "µs": "usec usecs micros microsecond microseconds",
    "ns": "nsec nsecs nanosec nanos nanosecond nanoseconds",
    "min": "minutes",
}

_PLAUSIBLE_G = (0.4, 3.9)
"""The median magnitude of a worn accelerometer. Just under the ratio of g to m/s², so only one unit can fit."""

_IMPLAUSIBLE_RAD_S = 70.0
"""4,000 deg/s: past the range of wearable gyroscopes."""

_SCALED = re.compile(r"(-?)(.*?)(?:/([1-9]\d{0,9}(?:\.\d+)?))?", re.DOTALL)

_EARTH_FIELDS = {"µT": (15, 150), "gauss": (0.15, 0.75)}


@lru_cache(1024)
def _normalised(text: str) -> str:
    """A unit's letters and digits, in lower case. Â is left by UTF-8 that was once opened as Windows-1252."""
    text = unicodedata.normalize("NFKC", text.replace("Â", "").replace("°", "deg").replace("º", "deg")).lower()
    return re.sub(r"[\W_]", "", re.sub(r"[μ?\ufffd](?=[st]$)", "u", text))


_ALIASES = {
    unit: {_normalised(spelling) for spelling in (unit, *_SPELLINGS.get(unit, "").split())}
    for units in (*TO_SI.values(), SECONDS)
    for unit in units
}


def _look_up(text: str, units: Mapping[str, float]) -> str | None:
    bare = _normalised(text)
    return next((unit for unit in units if bare in _ALIASES[unit]), None)


def canonical_unit(text: str, kind: SensorKind) -> str | None:
    """The key in `TO_SI` for a unit as a file spells it."""
    return _look_up(text, TO_SI[kind])


def factor_of(text: str, units: Mapping[str, float]) -> float | None:
    """The size of a unit. `g/16384` is one for raw counts, and `-g` reverses the axes."""
    found = _SCALED.fullmatch(text.strip())
    unit = _look_up(found[2], units) if found else None
    return units[unit] * (-1 if found[1] else 1) / float(found[3] or 1) if found and unit else None


@lru_cache(1024)
def quantity_of(unit: str) -> str | None:
    """What a unit measures, as `--units` names it."""
    if "/" not in unit.rstrip("0123456789./") and factor_of(unit, SECONDS):
        return "time"
    return next((kind for kind, units in TO_SI.items() if factor_of(unit, units)), None)


def steady_size(axes: Samples | Floats) -> float:
    """The size of what is left when motion is averaged away, which for an accelerometer is gravity."""
    rows = min(len(axes), 64)
    means = axes[: len(axes) // rows * rows].reshape(-1, rows, 3).mean(axis=1, dtype=np.float64)
    return median(magnitudes(means))


def magnitudes(axes: Samples | Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", axes, axes, dtype=np.float64)))


def median(values: Floats) -> float:
    """As `np.median`, in a tenth of its time on the short arrays of a small file."""
    low, high = (len(values) - 1) // 2, len(values) // 2
    ordered = np.partition(values, (low, high))
    return float(ordered[low] + ordered[high]) / 2


def evident_unit(axes: Floats, kind: SensorKind) -> str | None:
    """The unit of samples, if only one is physically possible."""
    if not len(axes):
        return None
    size = magnitudes(axes)
    if kind == "acc":
        steady, typical = steady_size(axes), median(size)
        in_g = {unit: factor / GRAVITY for unit, factor in TO_SI[kind].items()}
        return next((u for u, g in in_g.items() if 0.75 < steady * g < 1.25 and typical * g < 1.8), None)
    if kind == "gyro":  # whole numbers may be a chip's counts
        fast = _IMPLAUSIBLE_RAD_S / 2 < np.percentile(size, 99) < 4000
        return "deg/s" if fast and (axes % 1).any() else None
    if kind == "mag":
        return next((unit for unit, (low, high) in _EARTH_FIELDS.items() if low < median(size) < high), None)
    return None


def has_plausible_size(axes: Floats, kind: SensorKind, unit: str) -> bool:
    """As `is_plausible`, but an ordinary mean square settles it at once."""
    size = math.sqrt(float(np.einsum("ij,ij->", axes, axes)) / len(axes)) * TO_SI[kind].get(unit, 1)
    low, high = {"acc": (0.6 * GRAVITY, 3 * GRAVITY), "gyro": (0, _IMPLAUSIBLE_RAD_S / 10)}.get(kind, (0, 0))
    return low <= size < high or is_plausible(axes, kind, unit)


def is_plausible(axes: Floats, kind: SensorKind, unit: str) -> bool:
    """Whether samples could be in a unit."""
    factor = factor_of(unit, TO_SI[kind]) or 1
    return not why_implausible(axes * factor, kind, unit, factor)


def why_implausible(axes: Samples | Floats, kind: SensorKind, declared: str, factor: float) -> str | None:
    """Say why samples, already converted from `declared` to SI by `factor`, seem to be something else."""
    in_si = magnitudes(axes)
    size = in_si / abs(factor)
    typical = median(size)
    if kind == "acc":
        low, high = _PLAUSIBLE_G
        if not low < typical * abs(factor) / GRAVITY < high:
            fitting = [unit for unit, other in TO_SI[kind].items() if low < typical * other / GRAVITY < high]
            likely = f"its unit is probably {fitting[0]} (--units)" if fitting else "check its unit (--units)"
            also = ", or it lacks gravity and is linacc (--columns)" if typical * abs(factor) < GRAVITY else ""
            return f"has a typical magnitude of {typical:.3g} {declared}, which is not gravity's: {likely}{also}"
        if steady_size(axes) < 0.25 * GRAVITY:
            return "averages far less than 1 g, as if it lacked gravity; if so, name it linacc with --columns"
    if kind == "linacc" and median(np.abs(in_si / GRAVITY - 1)) < 0.2 > abs(steady_size(axes) / GRAVITY - 1):
        return "holds a steady 1 g, though its name says that it lacks gravity; if it has gravity, give --columns"
    if kind == "gyro" and (in_si > _IMPLAUSIBLE_RAD_S).sum() > 0.01 * len(in_si):
        likely = "its unit is probably deg/s" if factor == 1 else "check its unit"
        return f"reaches {size.max():.0f} {declared}: {likely} (--units)"
    if kind == "mag" and typical and not 2 < typical * abs(factor) < 3000:
        return f"has a typical magnitude of {typical:.3g} {declared}, far from Earth's field: check its unit (--units)"
    return None

"""Best guesses at units that values alone cannot prove, such as a chip's raw counts."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import Question
from ..recording import Floats, Sensor
from ..units import EARTH_FIELD_UT, GRAVITY, TO_SI, magnitudes, median, steady_size

_COUNTS_PER_G = {f"g/{counts}": counts for counts in (*(1 << bits for bits in range(5, 16)), 100, 10_000)}
_PER_G = {"m/s2": GRAVITY, "g": 1.0, "mg": 1000.0, **_COUNTS_PER_G}
_COUNTS_PER_DEG_S = (131, 65.5, 32.8, 16.4)
"""Of a 16-bit gyroscope at 250, 500, 1000 and 2000 deg/s."""
_DEG_S = TO_SI["gyro"]["deg/s"]
_GYRO_RAD_S = {**TO_SI["gyro"], **{f"deg/s/{counts}": _DEG_S / counts for counts in _COUNTS_PER_DEG_S}}


def are_whole(files: Iterable[Floats]) -> bool:
    return not any((axes % 1).any() for axes in files)


def nearest(sizes: dict[str, float], size: float) -> str:
    """The name whose size is nearest, as a ratio."""
    return min(sizes, key=lambda name: abs(math.log(sizes[name] / max(size, 1e-30))))


def counts_per_g(files: Sequence[Floats]) -> tuple[str, float] | None:
    """The unit in which an accelerometer's files hold about 1 g, and their steady size, if they show gravity."""
    steady = median(np.array([steady_size(axes) for axes in files]))
    typical = median(np.array([median(magnitudes(axes)) for axes in files]))
    unit = nearest(_PER_G, steady)
    return (unit, steady) if steady > 0.4 * typical and 0.6 < steady / _PER_G[unit] < 1.7 else None


def unit_question(
    sensor: Sensor, files: Sequence[Floats], rad_s: float | None = None, acc_unit: str | None = None
) -> Question:
    """Ask for a sensor's unit, given its samples in each of some files.

    A gyroscope's guess may rest on `rad_s`, the size of its unit by how gravity turns, or on the accelerometer's unit.
    """
    sizes, whole = np.concatenate([magnitudes(axes) for axes in files]), are_whole(files)
    typical, most = median(sizes), float(np.percentile(sizes, 99))
    about, values = f"the unit of {sensor.name}", "whole numbers" if whole else "values"
    unit, reason = acc_unit or ("mg" if most > 100 else "m/s2" if most > 4 else "g"), f"it reaches {most:.3g}"
    if sensor.kind == "acc" and (found := counts_per_g(files)):
        unit, reason = found[0], f"its {values} average about {found[1]:.{0 if whole else 2}f}"
    elif sensor.kind == "acc":
        reason += " and shows no gravity"
        about += ", unless it lacks gravity and --columns should name it linacc"
    elif sensor.kind == "gyro" and rad_s:
        unit, reason = nearest(_GYRO_RAD_S if whole else TO_SI["gyro"], rad_s), "gravity turns about that fast"
    elif sensor.kind == "gyro" and whole and (acc_unit or "").startswith("g/"):
        unit = "deg/s/131" if acc_unit == "g/16384" else "deg/s/16.4"
        reason = f"that range often goes with {acc_unit}"
    elif sensor.kind == "gyro":
        unit = "mdps" if most > 4000 else "deg/s" if most > 12 else "rad/s"
    elif sensor.kind == "mag":
        unit = nearest({unit: EARTH_FIELD_UT / size for unit, size in TO_SI["mag"].items()}, typical)
        is_far = not 0.4 < typical * TO_SI["mag"][unit] / EARTH_FIELD_UT < 2.5 and typical > EARTH_FIELD_UT
        unit, reason = f"uT/{typical / EARTH_FIELD_UT:.0f}" if is_far else unit, "that would be about Earth's field"
    spelled = unit.replace("²", "2").replace("µ", "u")
    return Question("--units", about, f"{sensor.kind}={spelled}", reason)

"""Phrases that several sections use."""

from collections.abc import Iterable

from ...recordings.recording import Sensor

KINDS = {"acc": "accelerometer", "linacc": "linear accelerometer", "gyro": "gyroscope", "mag": "magnetometer"}

NO_LABEL, NO_SUBJECT = "(no label)", "(unnamed)"

HELD_OUT = {"subject": "unseen people", "time": "later time from the same people", None: "these recordings"}


def listed(items: Iterable[str]) -> str:
    """The items as in `a, b and c`."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def kinds_by_position(sensors: Iterable[Sensor]) -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = {}
    for sensor in sensors:
        kinds.setdefault(sensor.position, []).append(sensor.kind)
    return kinds


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def time_unit(longest_s: float) -> tuple[str, int]:
    """A unit in which such amounts read well as whole numbers, and its seconds."""
    return ("s", 1) if longest_s < 1000 else ("min", 60)

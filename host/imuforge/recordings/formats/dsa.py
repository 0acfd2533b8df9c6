"""Daily and Sports Activities (Barshan and Altun, 2010, DOI 10.24432/C5C59F): `aNN/pN/sNN.txt`."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ...reporter import Reporter
from ..recording import Recording, Samples, Sensor
from ..table import Layout, read_table

ACTIVITIES = (
    "sitting",
    "standing",
    "lying on the back",
    "lying on the right side",
    "ascending stairs",
    "descending stairs",
    "standing in a lift",
    "moving in a lift",
    "walking in a car park",
    "treadmill flat",
    "treadmill inclined",
    "running",
    "stepper",
    "cross trainer",
    "cycling horizontal",
    "cycling vertical",
    "rowing",
    "jumping",
    "basketball",
)
RATE_HZ = 25.0
SEGMENT = 125

EARTH_FIELD_UT = 50.0
"""The files give the magnetic field as a multiple of the local one, which is taken to be this strong."""

_KINDS: tuple[SensorKind, ...] = ("acc", "gyro", "mag")
SENSORS = tuple(Sensor(position, kind) for position in ("T", "RA", "LA", "RL", "LL") for kind in _KINDS)
_TO_SI = np.repeat([EARTH_FIELD_UT if sensor.kind == "mag" else 1.0 for sensor in SENSORS], 3)

NOTE = (
    f"DSA: took the normalised magnetometer as {EARTH_FIELD_UT:g} µT for Earth's field, "
    "and treated the zeros that pad some segments as gaps"
)


def is_segment(path: Path) -> bool:
    return bool(re.fullmatch(r"a(0[1-9]|1\d)/p\d+/s\d+\.txt", "/".join(path.absolute().parts[-3:])))


def subject_of(segment: Path) -> str:
    return segment.absolute().parent.name


def read(segments: Sequence[Path], source: str, reporter: Reporter) -> list[Recording]:
    """Join one folder's segments where they are consecutive and the earlier one is whole."""
    stretches: list[tuple[int, list[Samples]]] = []
    next_sample = -1
    for path in sorted(segments, key=lambda path: int(path.stem[1:])):
        first = (int(path.stem[1:]) - 1) * SEGMENT
        samples = _read_segment(path, reporter)
        # The padding occurs in only a few activities, so a model that saw it would learn the label from it.
        recorded = np.flatnonzero(samples.any(axis=1))
        if len(recorded):
            if first != next_sample:
                stretches.append((first, []))
            stretches[-1][1].append(samples[: recorded[-1] + 1])
            next_sample = first + int(recorded[-1]) + 1
    label = ACTIVITIES[int(segments[0].absolute().parts[-3][1:]) - 1]
    return [
        Recording(source, subject_of(segments[0]), label, RATE_HZ, SENSORS, np.vstack(parts), first / RATE_HZ)
        for first, parts in stretches
    ]


def _read_segment(path: Path, reporter: Reporter) -> Samples:
    width = len(_TO_SI)
    try:
        # With 9,120 small files, the table reader's cost per file would be most of a run.
        with warnings.catch_warnings(action="ignore"):
            values = np.loadtxt(path, delimiter=",", ndmin=2)
    except ValueError:
        values = np.empty((0, 0))
    if values.shape[1] != width or not (np.abs(values) < 1e30).all():
        values = read_table(path, Layout(",", 0, width), range(width), [], reporter).numbers
    if len(incomplete := np.flatnonzero(np.isnan(values).any(axis=1))):
        raise ImuforgeError(f"{path}, row {incomplete[0] + 1}: fewer than {width} numbers; download DSA again")
    return np.asarray(values * _TO_SI, dtype=np.float32)

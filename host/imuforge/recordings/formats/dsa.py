"""Daily and Sports Activities (Barshan and Altun, 2010, DOI 10.24432/C5C59F): `aNN/pN/sNN.txt`."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ...reporter import Reporter
from .. import limits
from ..file import File
from ..recording import Floats, Piece, Recording, Samples, Sensor
from ..tables.decoding import count_of
from ..tables.delimited import read_blocks
from ..tables.layout import fixed_layout
from ..units import EARTH_FIELD_UT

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

_KINDS: tuple[SensorKind, ...] = ("acc", "gyro", "mag")
SENSORS = tuple(Sensor(position, kind) for position in ("T", "RA", "LA", "RL", "LL") for kind in _KINDS)
_TO_SI = np.repeat([EARTH_FIELD_UT if sensor.kind == "mag" else 1.0 for sensor in SENSORS], 3)
_WIDTH = len(_TO_SI)

_SEGMENT_PATH = re.compile(r"(?:^|[/\\])a(0[1-9]|1\d)[/\\]p\d+[/\\]s\d+\.txt\Z")

NOTE = (
    f"DSA: took the normalised magnetometer as {EARTH_FIELD_UT:g} µT for Earth's field, "
    "and treated the zeros that pad some segments as gaps"
)


@dataclass(frozen=True)
class Segments:
    """The five-second files in one folder, which are of one person and one activity."""

    source: str
    files: Sequence[File]

    @property
    def subject(self) -> str:
        return self.files[0].path.absolute().parent.name


def is_segment(path: Path) -> bool:
    return bool(_SEGMENT_PATH.search(str(path if len(path.parts) > 2 else path.absolute())))


def read(folder: Segments, reporter: Reporter) -> list[Piece]:
    """Join one folder's segments where they are consecutive and the earlier one is whole."""
    stretches: list[tuple[int, list[Samples]]] = []
    next_sample = -1
    segments = sorted(folder.files, key=lambda file: int(file.path.stem[1:]))
    for file, values in zip(segments, _read_together(segments) or _read_each(segments, reporter), strict=True):
        first = (int(file.path.stem[1:]) - 1) * SEGMENT
        samples = (values * _TO_SI).astype(np.float32)
        # The padding occurs in only a few activities, so a model that saw it would learn the label from it.
        recorded = np.flatnonzero(samples.any(axis=1))
        if len(recorded):
            if first != next_sample:
                stretches.append((first, []))
            stretches[-1][1].append(samples[: recorded[-1] + 1])
            next_sample = first + int(recorded[-1]) + 1
    label = ACTIVITIES[int(segments[0].path.absolute().parts[-3][1:]) - 1]
    return [
        Piece(Recording(folder.source, folder.subject, label, RATE_HZ, SENSORS, np.vstack(parts), first / RATE_HZ))
        for first, parts in stretches
    ]


def _read_together(segments: Sequence[File]) -> list[Floats] | None:
    """Parse sound files in one call, since there are 9,120 small ones. None if any is unusual."""
    import pandas as pd

    if sum(file.path.stat().st_size for file in segments) > limits.WHOLE_FILE_BYTES:
        raise ImuforgeError(f"{segments[0]} and the files beside it are far larger than DSA's; download DSA again")
    contents = [file.path.read_bytes().strip() for file in segments]
    ends = np.cumsum([count_of(b"\n", content) + 1 for content in contents])
    with suppress(ValueError):
        text = io.BytesIO(b"\n".join(contents))
        values = pd.read_csv(text, header=None, dtype=np.float64, na_filter=False, low_memory=False).to_numpy()
        if values.shape == (ends[-1], _WIDTH) and (np.abs(values) < 1e30).all():
            return np.split(values, ends[:-1])
    return None


def _read_each(segments: Sequence[File], reporter: Reporter) -> Iterator[Floats]:
    for file in segments:
        blocks = read_blocks(fixed_layout(file, _WIDTH, ","), reporter, range(_WIDTH))
        values = np.vstack([np.empty((0, _WIDTH)), *(np.column_stack(list(b.numbers.values())) for b in blocks)])
        values = values[~np.isnan(values).all(axis=1)]
        if not len(values):
            raise ImuforgeError(f"{file} has no rows of samples; download DSA again")
        if len(incomplete := np.flatnonzero(np.isnan(values).any(axis=1))):
            raise ImuforgeError(f"{file}, row {incomplete[0] + 1}: fewer than {_WIDTH} numbers; download DSA again")
        yield values

"""PAMAP2 (Reiss and Stricker, 2012, DOI 10.24432/C5NW2H): `subjectNNN.dat`."""

import re
from functools import partial
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ..file import File
from ..recording import Sensor
from ..tables.columns import Columns, Time, xyz_channels
from ..tables.layout import Layout, fixed_layout
from ..tables.numerals import parse_or_nan
from ..units import TO_SI

FORMAT = "PAMAP2"
ACTIVITIES = {
    0: "",  # the time between activities has no label
    1: "lying",
    2: "sitting",
    3: "standing",
    4: "walking",
    5: "running",
    6: "cycling",
    7: "Nordic walking",
    9: "watching TV",
    10: "computer work",
    11: "driving",
    12: "ascending stairs",
    13: "descending stairs",
    16: "vacuuming",
    17: "ironing",
    18: "folding laundry",
    19: "house cleaning",
    20: "soccer",
    24: "rope jumping",
}

# Time, activity and heart rate come first, then 17 columns for each IMU. Of those, this leaves out the
# temperature, the 6 g accelerometer (which saturates) and the orientation (which is invalid).
_WIDTH = 54
_IMUS = {"hand": 3, "chest": 20, "ankle": 37}
_OFFSETS: dict[SensorKind, int] = {"acc": 1, "gyro": 7, "mag": 10}
SENSORS = tuple(Sensor(position, kind) for position in _IMUS for kind in _OFFSETS)
_CHANNELS = [
    channel
    for sensor in SENSORS
    for channel in xyz_channels(_IMUS[sensor.position] + _OFFSETS[sensor.kind], sensor, next(iter(TO_SI[sensor.kind])))
]


def subject_of(path: Path) -> str | None:
    """The subject's number, if this is a PAMAP2 file."""
    found = re.fullmatch(r"subject(\d{3})\.dat", path.name)
    return found[1] if found else None


def open_table(file: File) -> tuple[Layout, Columns]:
    time, label_of = Time(0, "s", wraps=False), partial(_activity, file)
    columns = Columns(FORMAT, _CHANNELS, time, label=1, heart_rate=2, label_of=label_of, order=SENSORS)
    return fixed_layout(file, _WIDTH, " "), columns


def _activity(file: File, cell: str) -> str:
    number = 0 if cell in ("", "NaN") else parse_or_nan(cell)
    if number not in ACTIVITIES:
        raise ImuforgeError(f"{file}: {cell[:40]} in column 2 is no PAMAP2 activity; download PAMAP2 again")
    return ACTIVITIES[int(number)]

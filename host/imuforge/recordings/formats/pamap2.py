"""PAMAP2 (Reiss and Stricker, 2012, DOI 10.24432/C5NW2H): `subjectNNN.dat`."""

import re
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ...reporter import Reporter
from ..recording import Recording, Sensor
from ..table import Layout, read_table
from ..timeline import Rows, split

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
_LAYOUT = Layout(" ", 0, 54)
_IMUS = {"hand": 3, "chest": 20, "ankle": 37}
_OFFSETS: dict[SensorKind, int] = {"acc": 1, "gyro": 7, "mag": 10}
SENSORS = tuple(Sensor(position, kind) for position in _IMUS for kind in _OFFSETS)
_COLUMNS = [_IMUS[sensor.position] + _OFFSETS[sensor.kind] + axis for sensor in SENSORS for axis in range(3)]


def subject_of(path: Path) -> str | None:
    """The subject's number, if this is a PAMAP2 file."""
    found = re.fullmatch(r"subject(\d{3})\.dat", path.name)
    return found[1] if found else None


def read(path: Path, source: str, reporter: Reporter) -> list[Recording]:
    values = read_table(path, _LAYOUT, [0, 1, *_COLUMNS], [], reporter).numbers
    activities, of_row = np.unique(np.nan_to_num(values[:, 1]), return_inverse=True)
    if unknown := [activity for activity in activities if activity not in ACTIVITIES]:
        raise ImuforgeError(f"{path}: {unknown[0]:g} in column 2 is no PAMAP2 activity; download PAMAP2 again")
    labels = np.array([ACTIVITIES[activity] for activity in activities], dtype=object)[of_row]
    subjects = np.full(len(values), subject_of(path), dtype=object)
    return split(Rows(source, SENSORS, values[:, 0], values[:, 2:].astype(np.float32), labels, subjects), reporter)

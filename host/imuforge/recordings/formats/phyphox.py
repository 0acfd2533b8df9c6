"""CSV exported by the phyphox app, in English."""

import re
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ..columns import Channel, Columns
from ..recording import Sensor

POSITION = "phone"

# Only these names tell whether gravity is included: without it, a swinging phone can still average over 1 g.
_QUANTITIES: dict[str, SensorKind] = {
    "acceleration": "acc",
    "linear acceleration": "linacc",
    "gyroscope": "gyro",
    "magnetic field": "mag",
}
_FILE_NAMES: dict[str, SensorKind] = {
    "accelerometer": "acc",
    "linear acceleration": "linacc",
    "linear accelerometer": "linacc",
    "gyroscope": "gyro",
    "magnetometer": "mag",
}
_CHANNEL = re.compile(rf"(?:({'|'.join(_QUANTITIES)}) )?([xyz]) ?\((.*)\)", re.IGNORECASE)


def recognise(header: list[str], path: Path) -> Columns | None:
    names = [cell.lower() for cell in header]
    if "time (s)" not in names:
        return None
    channels = [
        Channel(column, Sensor(POSITION, _kind(found[1], path)), found[2].lower(), found[3])
        for column, cell in enumerate(header)
        if (found := _CHANNEL.fullmatch(cell))
    ]
    label, subject = (names.index(name) if name in names else None for name in ("label", "subject"))
    return Columns(names.index("time (s)"), channels, label, subject) if channels else None


def _kind(quantity: str | None, path: Path) -> SensorKind:
    if quantity:
        return _QUANTITIES[quantity.lower()]
    for name, kind in _FILE_NAMES.items():
        if path.name.lower().startswith(name):
            return kind
    raise ImuforgeError(
        f"{path}: neither its header nor its name tells the sensor; start the name with Accelerometer "
        "(with gravity), Linear Acceleration (without), Gyroscope or Magnetometer"
    )


def is_export_folder(files: list[Path]) -> bool:
    """Whether a folder with these files is one unzipped export, and so names no subject or label."""
    return any(file.stem.lower() in {"raw data", *_FILE_NAMES} for file in files)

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
    time = names.index("time (s)")
    taken = {time, label, subject, *(channel.column for channel in channels)}
    ignored = [header[at] for at, name in enumerate(names) if name and at not in taken and "absolute" not in name]
    return Columns(time, channels, label, subject, tuple(ignored)) if channels else None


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


def has_export_names(files: list[Path]) -> bool:
    """Whether some of a folder's files are named as phyphox names them."""
    return any(file.stem.lower() in {"raw data", *_FILE_NAMES} for file in files)


def is_export_folder(folder: Path) -> bool:
    """Whether a folder has the marks of an unzipped export: a `meta` folder, or a date in its name."""
    return (folder / "meta").is_dir() or bool(re.search(r"\d{4}-\d\d-\d\d", folder.name))

"""Where a take goes in the tree that training reads, and what its sensors are called there."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import ScaledSensor

from ...files import PathLike
from ...recordings.recording import Sensor, tidy_name
from ...reporter import counted, some

_NO_FOLDER_NAME = re.compile(r'^$|^\.|\.$|^__MACOSX|[\x00-\x1f<>:"/\\|?*]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
"""Names that some system's folders cannot have, or that the readers pass over."""

_POSITION = re.compile(r"\w[\w -]*")


@dataclass(frozen=True)
class Take:
    """One file of one activity. `dropped` counts the samples lost in it, on the device or on the line.

    `measured_rate_hz` is a board's sample rate by this computer's clock, if the takes so far were enough to tell.
    """

    file: Path
    label: str
    samples: int
    dropped: int
    duration_s: float
    measured_rate_hz: float | None = None


def take_folder(folder: PathLike, subject: str, activity: str) -> Path:
    return Path(folder, _folder_name(subject), _folder_name(activity))


def next_file(folder: Path) -> Path:
    return next(path for number in count(1) if not (path := folder / f"{number}.csv").exists())


def _folder_name(text: str) -> str:
    name = tidy_name(text)
    if _NO_FOLDER_NAME.search(name) or len(name.encode(errors="replace")) > 255:
        raise ImuforgeError(f"{text!r} cannot name a folder on every system; use letters, digits, spaces, _ and -")
    return name


def rename_positions(sensors: Sequence[Sensor | ScaledSensor], positions: Sequence[str]) -> list[Sensor]:
    """The sensors, with their positions replaced in order by `positions`, if any are given."""
    own = list(dict.fromkeys(sensor.position for sensor in sensors))
    if positions and not (
        len(set(positions)) == len(positions) == len(own) and all(map(_POSITION.fullmatch, positions))
    ):
        raise ImuforgeError(
            f"the device has {counted(len(own), 'position')} ({some(own)}); "
            "give --positions a different name for each, of letters, digits, spaces, _ and -"
        )
    names = dict(zip(own, positions or own, strict=True))
    return [Sensor(names[sensor.position], sensor.kind) for sensor in sensors]

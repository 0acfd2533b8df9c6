"""`Recording` and `Sensor`: the form in which every reader delivers its data."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import UNITS, SensorKind

Samples: TypeAlias = NDArray[np.float32]
Floats: TypeAlias = NDArray[np.float64]


def tidy_name(text: str) -> str:
    """A label or subject in one spelling, whichever way a file system or editor stores its accents and spaces."""
    return unicodedata.normalize("NFC", text.replace("\N{NO-BREAK SPACE}", " ")).strip()


@dataclass(frozen=True)
class Sensor:
    """Three axes at one place on the body.

    `kind` is `acc` (m/s², with gravity), `linacc` (m/s², without), `gyro` (rad/s) or `mag` (µT).
    """

    position: str
    kind: SensorKind

    def __post_init__(self) -> None:
        if self.kind not in UNITS:
            raise ImuforgeError(f"{self.kind!r} is no kind of sensor; choose from {', '.join(UNITS)}")
        if not self.position or {".", ","} & set(self.position):
            raise ImuforgeError(f"{self.position!r} cannot name a position; use a name with no dot or comma")

    @property
    def name(self) -> str:
        return f"{self.position}.{self.kind}"


@dataclass(frozen=True, eq=False)
class Recording:
    """Evenly spaced samples of one person doing one thing, with no gap.

    A file with gaps or changes of label gives several recordings that share a `source` and differ in
    `start_s`. `samples` has a row per sample, and columns x, y, z for each of `sensors` in turn.
    `heart_rate_bpm` has a value per sample, NaN where there is none; no model takes it. `assignment` is
    the part that a data set's authors put it in.
    """

    source: str
    subject: str | None
    label: str | None
    rate_hz: float
    sensors: tuple[Sensor, ...]
    samples: Samples
    start_s: float = 0.0
    heart_rate_bpm: Samples | None = None
    assignment: Literal["train", "test"] | None = None

    def __post_init__(self) -> None:
        if self.samples.shape[1:] != (3 * len(self.sensors),) or not np.isfinite(self.samples).all():
            raise ImuforgeError(f"{self.source}: give finite samples, with three columns for each sensor")
        if not 0 < self.rate_hz < np.inf:
            raise ImuforgeError(f"{self.source}: give a rate above 0 Hz")

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def axes(self, sensor: Sensor) -> Samples:
        """The x, y and z columns of one sensor."""
        first = 3 * self.sensors.index(sensor)
        return self.samples[:, first : first + 3]


@dataclass(frozen=True)
class Piece:
    """Some of a recording. If it `continues`, its samples follow those of the piece before, and all else is equal."""

    recording: Recording
    continues: bool = False


def join_pieces(pieces: Iterable[Piece]) -> Iterator[Recording]:
    """Put pieces together into whole recordings."""
    parts: list[Recording] = []
    for piece in pieces:
        if parts and not piece.continues:
            yield _concatenated(parts)
            parts = []
        parts.append(piece.recording)
    if parts:
        yield _concatenated(parts)


def _concatenated(parts: list[Recording]) -> Recording:
    if len(parts) == 1:
        return parts[0]
    heart_rates = [part.heart_rate_bpm for part in parts if part.heart_rate_bpm is not None]
    samples = np.concatenate([part.samples for part in parts])
    return replace(parts[0], samples=samples, heart_rate_bpm=np.concatenate(heart_rates) if heart_rates else None)

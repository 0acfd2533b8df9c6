"""What a model takes in: its sensors, their scale, and how samples fall into windows."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from .arrays import Ints
from .schema import Schema, require

AXES = ("x", "y", "z")
NORM = "norm"
"""The signal that is a sensor's magnitude, which does not depend on how the sensor is turned."""

FULL_SCALE_COUNTS = 32768
MIN_WINDOW, MAX_WINDOW = 4, 4096
MAX_SENSORS = 64

SensorKind = Literal["acc", "linacc", "gyro", "mag"]
UNITS: dict[SensorKind, str] = {"acc": "g", "linacc": "g", "gyro": "deg/s", "mag": "uT"}


class ScaledSensor(Schema):
    """A 3-axis sensor as a model sees it: 32768 counts stand for `full_scale` of `unit`.

    `acc` includes gravity and `linacc` does not.
    """

    position: Annotated[str, Field(pattern=r"^[^.,]+$")]
    kind: SensorKind
    full_scale: int = Field(gt=0)
    unit: str

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.unit == UNITS[self.kind], f"the unit of {self.kind} must be {UNITS[self.kind]}")
        return self

    @property
    def name(self) -> str:
        return f"{self.position}.{self.kind}"

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(f"{self.name}.{axis}" for axis in AXES)

    @property
    def signals(self) -> tuple[str, ...]:
        return (*self.channels, f"{self.name}.{NORM}")


class Inputs(Schema):
    """The sensors in frame order, the sample rate, and the window and hop in samples."""

    sensors: tuple[ScaledSensor, ...] = Field(min_length=1, max_length=MAX_SENSORS)
    rate_millihz: int = Field(gt=0, lt=1 << 31)
    window: int = Field(ge=MIN_WINDOW, le=MAX_WINDOW)
    hop: int = Field(gt=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.window % self.hop == 0, "the window must be a whole number of hops")
        require(len({sensor.name for sensor in self.sensors}) == len(self.sensors), "a sensor is listed twice")
        return self

    @property
    def rate_hz(self) -> float:
        return self.rate_millihz / 1000

    @property
    def hops(self) -> int:
        return self.window // self.hop

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(channel for sensor in self.sensors for channel in sensor.channels)

    @property
    def signals(self) -> tuple[str, ...]:
        return tuple(signal for sensor in self.sensors for signal in sensor.signals)

    def window_starts(self, samples: int) -> Ints:
        """The first sample of each whole window in an unbroken run of `samples`."""
        return np.arange(0, samples - self.window + 1, self.hop, dtype=np.int64)

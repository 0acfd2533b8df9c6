"""An event's features: its steps cut into 16 slices, whatever its length. Every feature is a byte, from 0 to 255."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ..arrays import Counts, Ints, Table
from ..fixed_point import Q12, exp2_q12, log2_constant, log2_q12
from ..heads.templates import SLICES
from ..inputs import AXES, Inputs
from ..schema import Schema

POINTS = 4
"""The evenly spaced steps that are added up in a slice."""

USUAL_DEVIATION = 24
"""A shape is scaled so that this is its mean distance from 128."""

LEAST_SPREAD = 16 * 3 * SLICES * POINTS
"""Added to a sensor's spread, as if each sample were 16 counts out, so that a still sensor's noise stays small."""

SHAPE_BITS = 18
SHAPE_LOG = log2_constant(USUAL_DEVIATION * 3 * SLICES) + SHAPE_BITS * Q12
LEAST_SIZE = 176
LEAST_ENERGY = 64

PROFILES = ("magnitude", "change", "distance from the end")


class Slicing(Schema):
    """Which features an event has. The first is always the logarithm of its length.

    With `shapes`, each sensor then has the mean of each axis and the logarithm of its spread about those means. Each
    slice of every axis follows, less that mean and over that spread, so that a gesture's size does not matter.

    The first `profiles` sensors have, for each slice, three logarithms that do not depend on how the sensor is turned:
    of its magnitude, its change from step to step, and its distance from the event's last step.
    """

    shapes: bool
    profiles: int = Field(ge=0)

    def summaries(self, sensors: int) -> int:
        """How many features come before the slices."""
        return 1 + 4 * sensors * self.shapes

    def width(self, sensors: int) -> int:
        """The features in each of the first 16 slices: the shapes if there are any, or else the profiles."""
        return 3 * (sensors if self.shapes else self.profiles)

    def count(self, sensors: int) -> int:
        return self.summaries(sensors) + 3 * SLICES * (sensors * self.shapes + self.profiles)

    def names(self, inputs: Inputs) -> list[str]:
        sensors = [sensor.name for sensor in inputs.sensors]
        shaped = sensors if self.shapes else []
        names = ["length"]
        for sensor in shaped:
            names += [*(f"mean({sensor}.{axis})" for axis in AXES), f"spread({sensor})"]
        names += [f"slice {n} of {sensor}.{axis}" for n in range(SLICES) for sensor in shaped for axis in AXES]
        profiled = sensors[: self.profiles]
        return names + [f"slice {n} of {s}, {kind}" for n in range(SLICES) for s in profiled for kind in PROFILES]

    def features(self, steps: Counts, spans: Sequence[tuple[int, int]]) -> Table:
        """A row for each event, given as its first step and its end. The first step stands for any before it."""
        first, end = np.array(spans, np.int64).reshape(-1, 2, 1).transpose(1, 0, 2)
        places = first + ((2 * np.arange(SLICES * POINTS) + 1) * (end - first) >> 7)

        def read(at: Ints) -> Ints:
            return steps[np.maximum(at, 0)].astype(np.int64).reshape(*at.shape, steps.shape[1] // 3, 3)

        points, columns = read(places), [log2_q12(end - first) >> 8]
        if self.shapes:
            columns += _shapes(_by_slice(points))
        if self.profiles:
            vectors = np.stack([points, points - read(places - 1), points - read(end - 1)], axis=3)
            energy = _by_slice(((vectors[:, :, : self.profiles] >> 3) ** 2).sum(axis=4))
            columns.append(log2_q12(energy + LEAST_ENERGY) >> 9)
        flat = [column.reshape(len(first), int(np.prod(column.shape[1:]))) for column in columns]
        return np.hstack(flat).astype(np.int32)


def _by_slice(points: Ints) -> Ints:
    return np.asarray(points.reshape(len(points), SLICES, POINTS, *points.shape[2:]).sum(axis=2))


def _shapes(slices: Ints) -> list[Ints]:
    """The summaries and the shapes of slices that are laid out by event, slice, sensor and axis.

    No deviation is larger than its spread, so its product with the gain is below 2^29.
    """
    means = slices.sum(axis=1, keepdims=True) >> 4
    deviations = slices - means
    log = log2_q12(np.abs(deviations).sum(axis=(1, 3), keepdims=True) + LEAST_SPREAD)
    shapes = _to_byte(deviations * exp2_q12(SHAPE_LOG - log) >> SHAPE_BITS)
    return [np.concatenate([_to_byte(means >> 7), (log >> 8) - LEAST_SIZE], axis=3), shapes]


def _to_byte(values: Ints) -> Ints:
    return np.clip(values + 128, 0, 255)

"""Turns windows of samples, as if the sensors had been put on another way or the wearer faced elsewhere."""

import zlib
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.inputs import Inputs
from imuforge_codegen.ranges import SAMPLE

from ...recordings.recording import Floats

TILT_DEG = 30


@dataclass(frozen=True)
class Disturbance:
    """How to turn a run. Each position has a random axis of its own, and all face one random way if `heading`.

    `tilt_deg` gives the least and the greatest angle, or None for any way up. `per_window` draws afresh for each.
    """

    tilt_deg: tuple[float, float] | None
    heading: bool = False
    per_window: bool = False


FOR_TRAINING = {"strapped": Disturbance((0, TILT_DEG), per_window=True)}
"""By mounting. The others need none: `any` has only features that turning does not change."""

AS_WORN = {"strapped": Disturbance((TILT_DEG, TILT_DEG), heading=True), "any": Disturbance(None, heading=True)}
"""The worst that each mounting allows."""

SINGLY = {
    "tilted": Disturbance((TILT_DEG, TILT_DEG)),
    "upside_down": Disturbance(None),
    "heading": Disturbance((0, 0), heading=True),
}


def simplified(disturbance: Disturbance | None, inputs: Inputs) -> Disturbance | None:
    """The same without what these sensors cannot feel, or None if they feel nothing of it."""
    if disturbance is None or any(sensor.kind == "mag" for sensor in inputs.sensors):
        return disturbance
    return None if disturbance.tilt_deg == (0, 0) else Disturbance(disturbance.tilt_deg, False, disturbance.per_window)


def turn(windows: Counts, hops: Ints, run_key: str, inputs: Inputs, disturbance: Disturbance) -> Counts:
    """Turn some windows of one run, which start at `hops`. Their shape is windows, samples, channels.

    The draws depend on `run_key` and the position's name alone, so no other run or sensor changes them.
    """
    turned = np.empty_like(windows)
    axes = {sensor.name: slice(3 * number, 3 * number + 3) for number, sensor in enumerate(inputs.sensors)}
    tilts = {
        position: _tilts(_generator(run_key, position, disturbance.per_window), hops, disturbance)
        for position in {sensor.position for sensor in inputs.sensors}
    }
    for sensor in inputs.sensors:
        rotations = tilts[sensor.position]
        if disturbance.heading and sensor.kind == "mag":
            # With no accelerometer to tell which way is up, any axis has to do.
            up = axes.get(f"{sensor.position}.acc")
            means = windows[:, :, up].mean(axis=1) if up else np.ones((len(windows), 3))
            angle = _generator(run_key, "heading").uniform(0, 2 * np.pi)
            rotations = Rotation.from_rotvec(angle * _unit(means)).as_matrix() @ rotations
        samples = windows[:, :, axes[sensor.name]].astype(np.float64) @ rotations
        turned[:, :, axes[sensor.name]] = np.clip(np.rint(samples, out=samples), SAMPLE.low, SAMPLE.high, out=samples)
    return turned


def _tilts(generator: np.random.Generator, hops: Ints, disturbance: Disturbance) -> Floats:
    """A rotation matrix for each window, or one for them all."""
    draws = (
        generator.standard_normal((hops.max() + 1, 5))[hops]
        if disturbance.per_window
        else generator.normal(size=(1, 5))
    )
    if disturbance.tilt_deg is None:
        return np.asarray(Rotation.from_quat(draws[:, :4]).as_matrix())
    least, greatest = np.radians(disturbance.tilt_deg)
    uniform = np.abs(np.arctan2(draws[:, 3:4], draws[:, 4:])) / np.pi
    return np.asarray(Rotation.from_rotvec(_unit(draws[:, :3]) * (least + (greatest - least) * uniform)).as_matrix())


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9))


def _generator(*key: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(key).encode()))

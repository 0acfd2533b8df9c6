"""A made-up sensor that is turned about, whose accelerometer and gyroscope agree as real ones do."""

import numpy as np
from scipy.spatial.transform import Rotation

from support.exports import G


def tumbling(seconds=6, rate_hz=50, size_rad=0.5, seed=0):
    """The times, the acceleration in m/s² and the angular rate in rad/s. SciPy does the turning."""
    rng, time_s = np.random.default_rng(seed), np.arange(round(seconds * rate_hz)) / rate_hz
    paces, phases = rng.uniform(1.5, 2.5, 3), rng.uniform(0, 6, 3)

    def pose(at_s):
        return Rotation.from_rotvec(size_rad * np.sin(paces * at_s[:, None] + phases))

    gyro = (pose(time_s - 1e-4).inv() * pose(time_s + 1e-4)).as_rotvec() / 2e-4
    acc = pose(time_s).inv().apply([0, 0, G])
    return time_s, acc + rng.normal(0, 0.05, acc.shape), gyro + rng.normal(0, 0.003, gyro.shape)

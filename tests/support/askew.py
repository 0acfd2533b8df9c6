"""Models that know how their sensors sat, and samples from sensors that sit other ways."""

from dataclasses import replace

import numpy as np

from imuforge.learning.askew import TURNS

from . import made_up, shared


def lopsided(rng, label, seconds=16):
    """Motion with gravity along z, which no turn of the axes leaves as it was."""
    phase = 2 * np.pi * {"walk": 1.5, "run": 2.5}[label] * np.arange(25 * seconds)[:, None] / 25 + rng.uniform(0, 6)
    swing = np.sin(phase) * [4, 1, 2, 0.5, 3, 1] + np.cos(2 * phase) * [2, 0, 0, 0, 1, 0]
    return swing + np.array([0, 0, 9.8, 0, 0, 0]) + rng.normal(0, 0.1, swing.shape)


def recordings(seed=0, subjects=("p1", "p2", "p3")):
    return made_up.from_samples(lopsided, ("walk", "run"), made_up.WRIST, subjects, seed=seed)


def model(**options):
    return shared.trained(recordings(), model="lda", jobs=1, **options)


def turned(recording, matrix):
    """As a sensor gives it whose axes `matrix`, or the `axes` of a board file, would mend."""
    matrix = TURNS[matrix] if isinstance(matrix, str) else matrix
    samples = (recording.samples.reshape(-1, 3) @ matrix).reshape(recording.samples.shape)
    return replace(recording, samples=np.float32(samples))


def worn(axes="x,y,z"):
    """32 s of a new person."""
    return [turned(recording, axes) for recording in recordings(1, ["new"])]

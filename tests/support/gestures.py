"""Made-up gestures and falls, with their true times, and the models that they give."""

import numpy as np

from imuforge import Recording
from imuforge.recordings.counts import to_runs
from imuforge.reporter import Collector
from support import made_up, shared

RATE_HZ = 50.0
GRAVITY = np.array([0, 0, 9.81])

# The cycles and the size of each axis, as one goes through a gesture.
SHAPES = {
    "circle": ((1, 1, 0), (9, 9j, 0)),
    "chop": ((0, 1.5, 1.5), (0, 4, 12)),
    "zigzag": ((3, 0, 0.5), (11, 0, 3)),
    "flick": ((0.5, 2, 0), (-6, 10, 0)),
    "stir": ((0, 2.5, 2.5), (0, 8, -8j)),
}
LABELS = ("chop", "circle", "zigzag")


def gesture(rng, label):
    cycles, sizes = map(np.array, SHAPES[label])
    along = np.linspace(0, 1, round(RATE_HZ * rng.uniform(0.9, 1.4)))[:, None] ** rng.uniform(0.85, 1.15)
    waves = (sizes * rng.uniform(0.85, 1.15, 3) * np.exp(2j * np.pi * cycles * along)).imag
    return rng.uniform(0.7, 1.3) * np.minimum(1, 3 * np.sin(np.pi * along)) * waves


def stream(rng, labels, rest_s=(1.0, 2.0)):
    """Accelerations of these gestures with rest around each, and the times at which they end."""
    parts, ends_s = [], []
    for label in labels:
        parts += [np.zeros((round(RATE_HZ * rng.uniform(*rest_s)), 3)), gesture(rng, label)]
        ends_s.append(sum(map(len, parts)) / RATE_HZ)
    return worn(rng, np.vstack([*parts, np.zeros((round(RATE_HZ * rest_s[0]), 3))])), ends_s


def worn(rng, motion):
    return motion + GRAVITY + rng.normal(0, 0.08, motion.shape)


def fidgeting(rng, seconds=40):
    """Other movement: bursts of smooth noise, as brisk as the gestures."""
    noise = rng.normal(0, 18, (round(seconds * RATE_HZ), 3))
    smooth = np.column_stack([np.convolve(axis, np.hanning(15) / 7, "same") for axis in noise.T])
    return worn(rng, smooth * (np.sin(np.arange(len(noise)) / RATE_HZ * 2) > 0.3)[:, None])


def recording(source, samples, subject=None, label=None, gyro=False):
    samples = np.hstack([samples, np.gradient(samples, axis=0)[:, ::-1]]) if gyro else samples
    return Recording(source, subject, label, RATE_HZ, made_up.WRIST[: 1 + gyro], np.float32(samples))


def takes(labels=LABELS, subjects=("p1", "p2", "p3"), files=4, repeats=1, seed=0, other=False, gyro=False, **more):
    """Each subject's files of each gesture, and with `other` one of fidgeting."""
    rng = np.random.default_rng(seed)
    made = [
        recording(f"{who}/{label}/{n}.csv", stream(rng, [label] * repeats, **more)[0], who, label, gyro)
        for who in subjects
        for label in labels
        for n in range(files)
    ]
    return made + [recording(f"{who}/other/0.csv", fidgeting(rng), who, "other", gyro) for who in subjects if other]


def mixed(labels=LABELS * 2, seed=9, gyro=False):
    """One unlabelled recording of several gestures, and the times at which they end."""
    samples, ends_s = stream(np.random.default_rng(seed), labels)
    return recording("mixed.csv", samples, gyro=gyro), ends_s


def trained(other=False, gyro=False, **options):
    background = ["other"] * other
    return shared.trained(takes(other=other, gyro=gyro), events=True, background=background, jobs=1, **options)


def counts_of(model, *recordings):
    return np.vstack([run.counts for run in to_runs(recordings, model.inputs, Collector())])

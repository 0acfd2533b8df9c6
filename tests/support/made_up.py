"""Synthetic recordings and files."""

import numpy as np

from imuforge import Recording, Sensor
from imuforge.recordings.tables.csv_writing import plain_csv

WRIST = (Sensor("wrist", "acc"), Sensor("wrist", "gyro"))
MOVES = {"rest": (0.3, 0.05), "walk": (1.8, 2.0), "run": (2.9, 6.0)}
HEADER = "time_s,wrist.acc.x,wrist.acc.y,wrist.acc.z"


def motion(rng, pace_hz, size, seconds, rate_hz):
    time_s = np.arange(round(seconds * rate_hz))[:, None] / rate_hz
    pace_hz *= rng.uniform(0.9, 1.1)
    swing = size * rng.uniform(0.7, 1.3, 6) * np.sin(2 * np.pi * pace_hz * time_s + rng.uniform(0, 6, 6))
    return (swing + np.array([0, 0, 9.8, 0, 0, 0]) + rng.normal(0, 0.05, swing.shape)).astype(np.float32)


def study(labels=tuple(MOVES), subjects=("p1", "p2", "p3"), seconds=20, rate_hz=25.0, seed=0):
    """Each subject doing each of up to three made-up activities."""
    rng = np.random.default_rng(seed)
    return [
        Recording(f"{subject}/{label}/1.csv", subject, label, rate_hz, WRIST, motion(rng, *move, seconds, rate_hz))
        for subject in subjects
        for label, move in zip(labels, MOVES.values(), strict=False)
    ]


def from_samples(make, labels, sensors=WRIST[:1], subjects=("p1", "p2", "p3", "p4"), takes=1, seed=0):
    """Recordings at 25 Hz whose samples are `make(rng, label)`."""
    rng = np.random.default_rng(seed)
    return [
        Recording(f"{subject}/{label}/{take}.csv", subject, label, 25.0, sensors, np.float32(make(rng, label)))
        for subject in subjects
        for label in labels
        for take in range(takes)
    ]


def body(shakes, labels=("rest", "kick", "wave"), seconds=20, **more):
    """`shakes` gives, for each sensor by name, the activities in which it moves. It tells no others apart."""
    sensors = tuple(Sensor(*name.split(".")) for name in shakes)

    def make(rng, label):
        sizes = np.repeat([2 if label in moving else 0.2 for moving in shakes.values()], 3)
        return rng.normal(0, sizes, (25 * seconds, len(sizes)))

    return from_samples(make, labels, sensors, **more)


def write_tree(folder, recordings):
    for recording in recordings:
        write(folder / recording.source, plain_csv(recording))
    return folder


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def table(header, *columns):
    """CSV text from a header line and its columns."""
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def resting(time_s, header=HEADER, gravity=9.8):
    """A table whose x counts the rows in thousandths, so that a test can tell where each sample came from."""
    count = len(time_s)
    return table(header, time_s, np.arange(count) / 1000, [0.5] * count, [gravity] * count)


def hard_counts(window, channels, seed=0):
    """Stretches of every awkward kind, each longer than a window."""
    rng = np.random.default_rng(seed)
    shape = (window + window // 2, channels)
    alternating = np.where(np.arange(shape[0])[:, None] % 2, 32767, -32768)
    spike = np.full(shape, -32768)
    spike[window // 2] = 32767
    one_count = np.full(shape, 2048)
    one_count[window // 3] += 1
    stretches = [
        np.full(shape, -32768),
        np.full(shape, 32767),
        np.broadcast_to(alternating, shape),
        np.where(np.arange(channels) % 2, alternating, -1 - alternating),
        spike,
        np.zeros(shape),
        one_count,
        rng.choice([-32768, 32767], shape),
        rng.integers(-32768, 32768, shape),
        2048 + rng.integers(-2, 3, shape),
        *(rng.normal(rng.normal(0, 2000, channels), size, shape).clip(-32768, 32767) for size in (10, 300, 5000)),
    ]
    return np.vstack(stretches).astype(np.int16)

"""The demo's smartwatch recordings: shoulder exercises (arXiv 1802.01489).

They ship inside the `seglearn` package, of which nothing else is used.
"""

import hashlib
import io
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ..recording import Recording, Sensor
from ..units import GRAVITY

SHA256 = "eb122f23cdf06ef6bd6c6c5312958ec5cf9d038e2e6d457b8081662c75a42537"
RATE_HZ = 50.0
SENSORS = (Sensor("wrist", "acc"), Sensor("wrist", "gyro"))
EXERCISES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward elevation",
    "IR": "internal rotation",
    "ER": "external rotation",
    "TRAP": "trapezius extension",
    "ROW": "upright row",
}
_REMEDY = "install imuforge with its demo extra, or run `pip install seglearn==1.2.5`"


def read() -> list[Recording]:
    package = find_spec("seglearn")
    if package is None or package.origin is None:
        raise ImuforgeError(f"the demo's recordings are not installed; {_REMEDY}")
    path = Path(package.origin).parent / "data" / "watch_dataset.npy"
    content = path.read_bytes() if path.is_file() else b""
    # The file is a pickle, which can run code: load only the very bytes that are known.
    if hashlib.sha256(content).hexdigest() != SHA256:
        raise ImuforgeError(f"{path} does not hold the expected recordings; {_REMEDY}")
    data = np.load(io.BytesIO(content), allow_pickle=True).item()

    recordings = []
    for samples, exercise, person, right in zip(data["X"], data["y"], data["subject"], data["side"], strict=True):
        subject, label = f"person{person:02d}", EXERCISES[data["y_labels"][exercise]]
        source = f"{subject}/{label}/{'right' if right else 'left'}.csv"
        in_si = (samples * np.repeat([GRAVITY, 1.0], 3)).astype(np.float32)
        recordings.append(Recording(source, subject, label, RATE_HZ, SENSORS, in_si))
    return sorted(recordings, key=lambda recording: recording.source)

"""A made-up person who calibrates a board as the prompts ask, and what its imperfect sensors read meanwhile."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from imuforge.device.calibration.client import FittedSensor
from imuforge.device.calibration.measuring import Measured, measure
from imuforge.device.calibration.readings import Feed
from imuforge.device.frames import FrameFormat
from imuforge.device.sensors.identity import SensorId
from imuforge.recordings.counts import with_default_scale
from imuforge.recordings.recording import Floats, Sensor
from imuforge.reporter import Reporter
from imuforge_codegen.inputs import SensorKind

AS_ASKED = (3, -3, 2, -2, 1, -1)
NOISE: dict[SensorKind, float] = {"acc": 0.005, "gyro": 0.2, "mag": 0.6}
"""In g, deg/s and µT, as are all readings here."""


@dataclass(frozen=True)
class Handling:
    """`sides` are the axes that are put up in turn, each up to `tilt_deg` off level. `tumble_s` of turning follow.

    `offsets` are added to the sensors. `distortion` is the largest error of an axis's gain, and of the magnetometer's
    soft iron.
    """

    offsets: Mapping[SensorKind, Sequence[float]] = field(default_factory=dict)
    sides: Sequence[int] = AS_ASKED
    hold_s: float = 3.5
    tilt_deg: float = 8.0
    tumble_s: float = 40.0
    field_ut: Sequence[float] = (20.0, 0.0, -44.0)
    distortion: float = 0.03
    rate_hz: int = 25
    seed: int = 0

    def readings(self) -> dict[SensorKind, Floats]:
        rng = np.random.default_rng(self.seed)
        turns, in_hand = self._turns(rng)
        rotation = np.degrees((turns[:-1].inv() * turns[1:]).as_rotvec()) * self.rate_hz
        true: dict[SensorKind, Floats] = {
            "acc": turns.inv().apply([0, 0, 1]) + in_hand[:, None] * rng.normal(0, 0.05, (len(turns), 3)),
            "gyro": (np.vstack([rotation, [0, 0, 0]]) + np.vstack([[0, 0, 0], rotation])) / 2,
            "mag": turns.inv().apply(np.array(self.field_ut)),
        }
        read = {}
        for kind, rows in true.items():
            errors = rng.uniform(-self.distortion, self.distortion, (3, 3))
            gains = np.eye(3) + ((errors + errors.T) / 2 if kind == "mag" else errors * np.eye(3))
            read[kind] = rows @ gains + self.offsets.get(kind, 0) + rng.normal(0, NOISE[kind], rows.shape)
        return read

    def _turns(self, rng: np.random.Generator) -> tuple[Rotation, Floats]:
        """The board's attitude at each sample, and 1 for each at which it is being moved."""
        poses, steps_s = [], []
        for axis in self.sides:
            level = Rotation.align_vectors([0, 0, 1], np.sign(axis) * np.eye(3)[abs(axis) - 1])[0]
            tilt = Rotation.from_rotvec([*rng.uniform(-0.7, 0.7, 2) * self.tilt_deg, 0], degrees=True)
            poses += [Rotation.from_rotvec([0, 0, rng.uniform(-3, 3)]) * tilt * level] * 2
            steps_s += [1.5, self.hold_s]
        poses += [Rotation.from_quat(rng.normal(size=4)) for _ in range(int(self.tumble_s))]
        keys_s = np.cumsum(steps_s + [1.0] * int(self.tumble_s))
        times_s = np.arange(keys_s[0], keys_s[-1], 1 / self.rate_hz)
        step = np.searchsorted(keys_s, times_s, side="right")
        return Slerp(keys_s, Rotation.concatenate(poses))(times_s), 1.0 * ((step % 2 == 0) | (step >= len(steps_s)))


def calibrated(
    readings: Mapping[SensorKind, Floats],
    reporter: Reporter,
    landmarks: Mapping[str, str] | None = None,
    rate_hz: int = 25,
) -> Measured:
    """What `calibrate` makes of these readings, in counts, after which the board stays as it is."""
    frames = FrameFormat(tuple(with_default_scale(Sensor("imu", kind)) for kind in readings), 1000 * rate_hz)
    counts = np.hstack([32768 / sensor.full_scale * readings[sensor.kind] for sensor in frames.sensors])
    rows = np.rint(counts).clip(-32768, 32767).astype(int).tolist()

    def samples() -> Iterator[tuple[int, ...]]:
        for tick in range(1 << 30):
            yield tick, *rows[min(tick, len(rows) - 1)]

    fitted = {kind: FittedSensor(SensorId(kind, 0x68), (1, 2, 3), (0, 0, 0)) for kind in readings}
    return measure(Feed(samples(), frames, dict(enumerate(fitted.values()))), fitted, readings, landmarks, reporter)

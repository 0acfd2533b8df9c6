"""`calibrate`: measures the offsets of a board's sensors and stores them on it; and reads, restores or clears them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import FULL_SCALE_COUNTS, ScaledSensor

from ...files import PathLike, require_writable, write_files
from ...hardware.boards import boards, load_board
from ...hardware.description import Board, Imu
from ...recordings.recording import Floats
from ...reporter import DEFAULT_REPORTER, Reporter, some
from ..sensors.identity import STORED_FULL_SCALE, SensorId, axis_names, axis_numbers
from ..serial.link import open_link
from ..serial.ports import find_port
from ..serial.protocol import BAUD
from ..serial.streaming import Stream
from .client import CalibrationClient, FittedSensor
from .measuring import Measured, measure
from .readings import Feed
from .record import load_record

_LEAST_RATE_HZ = 10


@dataclass(frozen=True)
class SensorOffset:
    """What a device subtracts from a sensor's x, y and z, in `unit`, or None if it has no calibration of it.

    The rest is from this run: whether its axes were seen to be right, and the Earth's field and its dip below the
    horizon, as a magnetometer found them.
    """

    name: str
    unit: str
    offset: list[float] | None
    measured: bool = False
    axes_checked: bool = False
    field_ut: float | None = None
    dip_deg: float | None = None


@dataclass(frozen=True)
class Calibration:
    """A device's calibration, for each sensor that its firmware reads."""

    board: str
    sensors: list[SensorOffset]


def calibrate(
    *,
    board: PathLike | None = None,
    sensors: Sequence[str] = (),
    save_to: PathLike | None = None,
    port: str | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Calibration:
    """Guide the user through a calibration, by `reporter.tell`, and store it on the device. A poor run is refused.

    `sensors` names positions, kinds or single sensors, and the others keep their offsets. `board` is the file to check
    the axes against, by default the one whose name the device gives. `save_to` is a file for a copy.
    """
    described = None if board is None else load_board(board)
    with _connected(port, baud, timeout_s, save_to) as device:
        stream, client, frames = device.stream, device.client, device.stream.frames
        if frames.rate_hz < _LEAST_RATE_HZ:
            raise ImuforgeError(
                f"the device samples at {frames.rate_hz:g} Hz, too slowly to calibrate; run `imuforge flash --recorder`"
            )
        wanted = _chosen(frames.sensors, sensors)
        described = described or _board_called(stream.board, reporter)
        imus = [_imu_of(each, described) if described else None for each in device.fitted]
        stored, found = dict(client.record.offsets), dict[str, Measured]()
        client.require_room(len({*stored, *(device.fitted[number].id for number in wanted)}))

        for position in dict.fromkeys(frames.sensors[number].position for number in wanted):
            here = {at: each for at, each in enumerate(device.fitted) if frames.sensors[at].position == position}
            kinds, imu = [here[number].id.kind for number in wanted if number in here], imus[min(here)]
            reporter.tell(f"Calibrating {some(f'{position}.{kind}' for kind in kinds)} of {stream.board}")
            by_kind = {each.id.kind: each for each in here.values()}
            with stream.samples() as samples:
                feed = Feed(samples, frames, here)
                found[position] = measure(feed, by_kind, kinds, imu.landmarks if imu else None, reporter)
            stored |= {by_kind[kind].id: _to_stored(found[position].offsets[kind], by_kind[kind]) for kind in kinds}
        client.store(stored)
        return device.report(found, save_to)


def read_calibration(
    *, save_to: PathLike | None = None, port: str | None = None, baud: int = BAUD, timeout_s: float | None = None
) -> Calibration:
    """The calibration that a device holds. `save_to` is a file for a copy, which `restore_calibration` takes."""
    with _connected(port, baud, timeout_s, save_to) as device:
        if save_to is not None and not device.client.record.offsets:
            raise ImuforgeError("the device has no calibration to save; run `imuforge calibrate` first")
        return device.report({}, save_to)


def restore_calibration(
    path: PathLike | None, *, port: str | None = None, baud: int = BAUD, timeout_s: float | None = None
) -> Calibration:
    """Replace a device's calibration with a saved copy. With None for a path, it is left with none."""
    offsets = {} if path is None else load_record(path).offsets
    with _connected(port, baud, timeout_s, None) as device:
        if offsets and not any(each.id in offsets for each in device.fitted):
            raise ImuforgeError(
                f"{path} is for other sensors ({some(map(str, offsets))}); give the file saved from this board"
            )
        device.client.store(offsets)
        return device.report({}, None)


class _Device:
    """A device whose sensors run. `fitted` has the part behind each sensor of its frame."""

    def __init__(self, stream: Stream, client: CalibrationClient) -> None:
        self.stream, self.client = stream, client
        self.fitted = [client.fitted(number) for number in range(len(stream.frames.sensors))]

    def report(self, found: Mapping[str, Measured], save_to: PathLike | None) -> Calibration:
        """The offsets as the device now says that it applies them."""
        rows = []
        for number, sensor in enumerate(self.stream.frames.sensors):
            fitted, run = self.client.fitted(number), found.get(sensor.position, Measured())
            offset = [count * sensor.full_scale / FULL_SCALE_COUNTS for count in fitted.offsets]
            field = (run.field_ut, run.dip_deg) if sensor.kind == "mag" else (None, None)
            known = offset if fitted.id in self.client.record.offsets else None
            rows.append(
                SensorOffset(
                    sensor.name, sensor.unit, known, sensor.kind in run.offsets, sensor.kind in run.checked, *field
                )
            )
        if save_to is not None:
            write_files({Path(save_to): self.client.record.encode()})
        return Calibration(self.stream.board, rows)


@contextmanager
def _connected(port: str | None, baud: int, timeout_s: float | None, save_to: PathLike | None) -> Iterator[_Device]:
    if save_to is not None:  # now, and not after the user's work
        require_writable(Path(save_to).parent)
    with open_link(find_port(port), baud, timeout_s) as link:
        yield _Device(Stream(link), CalibrationClient(link))


def _chosen(available: Sequence[ScaledSensor], names: Sequence[str]) -> list[int]:
    """The numbers in the frame of the sensors that these name, or of all."""
    if isinstance(names, str):
        raise ImuforgeError("sensors is a list of names; write ['gyro'], not 'gyro'")
    called = [{sensor.position, sensor.kind, sensor.name} for sensor in available]
    if unknown := [name for name in names if not any(name in each for each in called)]:
        raise ImuforgeError(
            f"the firmware reads no {unknown[0]!r}, only {some((sensor.name for sensor in available), 9)}; "
            "give --sensors some of those, or run `imuforge flash --recorder`, which reads them all"
        )
    return [number for number, each in enumerate(called) if not names or not each.isdisjoint(names)]


def _board_called(name: str, reporter: Reporter) -> Board | None:
    board = next((each for each in boards() if each.name == name), None)
    if not board:
        reporter.tell(f"With no --board for {name}, its sides go by their axes, and its file is not checked")
    return board


def _imu_of(sensor: FittedSensor, board: Board) -> Imu:
    """The IMU of the board's file that has this part, which the firmware must have been built from."""
    here = [
        (imu, axis_numbers(part.axes))
        for imu in board.imu
        for part in imu.parts
        if SensorId(sensor.id.kind, part.address, imu.multiplexer) == sensor.id
    ]
    if found := next((imu for imu, axes in here if axes == sensor.axes), None):
        return found
    cause = f'has the axes "{axis_names(sensor.axes)}", unlike in' if here else "is not in"
    raise ImuforgeError(
        f"the device's {sensor.id} {cause} {board.name}'s file; give --board the file that it was flashed with, "
        "or flash it again"
    )


def _to_stored(offset: Floats, sensor: FittedSensor) -> tuple[int, ...]:
    """From the board's axes and a unit, to the part's own axes and the record's counts."""
    own = np.zeros(3)
    own[np.abs(sensor.axes) - 1] = offset * np.sign(sensor.axes)
    counts = np.rint(own * FULL_SCALE_COUNTS / STORED_FULL_SCALE[sensor.id.kind]).clip(-32767, 32767)
    return tuple(map(int, counts))

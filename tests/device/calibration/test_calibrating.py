"""`calibrate` on virtual boards, whose simulated parts are handled as the prompts ask, and what outlasts a flash."""

import json
from contextlib import ExitStack, contextmanager
from itertools import count, islice

import numpy as np
import pytest
import serial
from benchmarks.handling import Handling

import imuforge
from imuforge import ImuforgeError
from imuforge.cli.main import main
from imuforge.device.building.recorder import recorder_frames
from imuforge.device.calibration import sides
from imuforge.device.calibration.record import Record, load_record
from imuforge.device.flashing import drive
from imuforge.device.sensors.identity import SensorId
from imuforge.device.serial.link import open_link
from imuforge.device.serial.protocol import Request
from imuforge.device.serial.streaming import Stream
from imuforge.emulation.virtual_board import boot
from imuforge.hardware.boards import load_board
from support import fake_device, live, scenarios

OFFSETS = {"acc": (0.06, -0.04, 0.15), "gyro": (-12.0, 3.0, 0.5), "mag": (-28.0, 30.0, 75.0)}
TOLERANCE = {"acc": 0.012, "gyro": 0.2, "mag": 1.0}
RATE_HZ = 10
MODEL = live.model_of("mag acc")
SAVED = Record(1, {SensorId("acc", 0x19): (100, -200, 300)})


@contextmanager
def running(board, task, readings, storage, **settings):
    """Firmware for a model or a frame, on parts that read so. It yields the port."""
    made = live.firmware(board, task)
    counts = np.hstack([32768 / sensor.full_scale * np.array(readings[sensor.kind]) for sensor in made.frames.sensors])
    storage.mkdir(exist_ok=True)
    scenario = scenarios.from_counts(made.board, task, counts, storage=str(storage), **settings)
    with boot(made.board, made.files, scenario) as port:
        yield port


def command(capsys, *arguments):
    status = main(["calibrate", "--timeout", "60", *map(str, arguments)])
    return status, *capsys.readouterr()


@pytest.mark.slow
@pytest.mark.parametrize(("board", "kinds"), [("microbit-v2", "mag acc"), ("nano33ble", "mag gyro")])
def test_what_the_recorder_measures_a_model_subtracts_after_a_flash(board, kinds, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(
        sides, "PATIENCE_S", 600
    )  # the handling repeats, so a busy host that misses a side waits for it
    recorder = recorder_frames(load_board(board), RATE_HZ)
    readings = Handling(OFFSETS, hold_s=4, tumble_s=40, rate_hz=RATE_HZ).readings()
    waiting = {kind: np.vstack([np.tile(rows[:30], (3, 1)), rows]) for kind, rows in readings.items()}
    with running(board, recorder, waiting, tmp_path / "board", speed=12, repeat=True) as port:
        status, out, err = command(capsys, "--port", port, "--json", "-o", tmp_path / "copy.bin")
    assert status == 0 and "with this side up: the USB socket" in err, err
    sensors = json.loads(out)["sensors"]
    for sensor in sensors:
        kind = sensor["name"].removeprefix("imu.")
        assert sensor["axes_checked"] and sensor["offset"] == pytest.approx(OFFSETS[kind], abs=TOLERANCE[kind])
    assert len(load_record(tmp_path / "copy.bin").offsets) == len(sensors) == len(recorder.sensors)

    # Other sensors, in another order and at another position, which feel nothing but their offsets.
    model = live.model_of(kinds)
    with (
        running(board, model, {kind: [offset] for kind, offset in OFFSETS.items()}, tmp_path / "board") as port,
        open_link(port, 115200, 60) as link,
        Stream(link).samples() as samples,
    ):
        counts = np.array(list(islice(samples, 2)))[:, 1:]
    allowed = np.repeat([32768 / each.full_scale * TOLERANCE[each.kind] for each in model.inputs.sensors], 3)
    assert (np.abs(counts) <= allowed).all()


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Puts a new micro:bit on the port "board". A virtual one takes one connection, so that outlasts each command."""
    numbers, for_url = count(), serial.serial_for_url
    with ExitStack() as stack:

        def plug():
            still = {"acc": [(0, 0, 1)], "mag": [(20, 0, -44)]}
            url = stack.enter_context(running("microbit-v2", MODEL, still, tmp_path / str(next(numbers))))
            port = for_url(url, timeout=0.02)
            stack.callback(port.close)
            port.open = port.close = lambda: None
            monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
            return "board"

        yield plug


@pytest.mark.slow
def test_a_copy_is_restored_read_back_and_cleared_and_a_refusal_changes_nothing(tmp_path, capsys, plug_in):
    (tmp_path / "saved.bin").write_bytes(SAVED.encode())
    (tmp_path / "other.bin").write_bytes(Record(1, {SensorId("acc", 0x68): (1, 2, 3)}).encode())
    (tmp_path / "turned.toml").write_text('base = "microbit-v2"\naxes = "-y,x,z"')
    port = plug_in()
    assert command(capsys, "--port", port, "--restore", tmp_path / "saved.bin")[0] == 0
    for flags, reason in (
        (["--restore", tmp_path / "other.bin"], "is for other sensors (accelerometer at 0x68)"),
        (["--sensors", "gyro"], "reads no 'gyro', only wrist.mag, wrist.acc"),
        (["--board", tmp_path / "turned.toml"], 'has the axes "-x,-y,-z", unlike in turned\'s file'),
        (["--board", "esp32"], "magnetometer at 0x1e is not in esp32's file"),
    ):
        status, _, err = command(capsys, "--port", port, *flags)
        assert status == 2 and reason in err
    _, out, _ = command(capsys, "--port", port, "--read", "-o", tmp_path / "again.bin")
    assert "not calibrated" in out and "-0.049  +0.098  -0.146  g" in out
    assert load_record(tmp_path / "again.bin") == SAVED
    assert [sensor.offset for sensor in imuforge.restore_calibration(None, port=port).sensors] == [None, None]
    with pytest.raises(ImuforgeError, match="no calibration to save"):
        imuforge.read_calibration(port=port, save_to=tmp_path / "again.bin")


@pytest.mark.slow
def test_flash_carries_it_over_a_drive_that_erases_the_chip(tmp_path, monkeypatch, plug_in):
    (tmp_path / "saved.bin").write_bytes(SAVED.encode())
    before = imuforge.restore_calibration(tmp_path / "saved.bin", port=plug_in(), timeout_s=60)
    monkeypatch.setattr(drive.Drive, "write", lambda *_: plug_in() and [])
    done = imuforge.flash(MODEL, "microbit-v2", port="board", backups=tmp_path / "backups")
    assert done.verified and imuforge.read_calibration(port="board") == before
    assert [load_record(file) for file in done.saved] == [SAVED]


def test_firmware_from_before_calibration_is_told_to_be_flashed_again():
    with (
        fake_device.device(refuses=[Request.CALIBRATE]) as port,
        pytest.raises(ImuforgeError, match="flash --recorder"),
    ):
        imuforge.calibrate(port=port)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "is not a calibration"),
        (b'{"model": 1, "labels": []}', "is not a calibration"),
        (SAVED.encode()[:-1], "is damaged"),
        (SAVED.encode().replace(b"d", b"e"), "is damaged"),
        (SAVED.encode().replace(b"IFC\1", b"IFC\2"), "version 2, which needs a newer imuforge"),
    ],
)
def test_a_bad_file_is_refused_before_any_port_is_opened_and_is_not_written_over(content, reason, tmp_path, capsys):
    (file := tmp_path / "bad.bin").write_bytes(content)
    assert reason in command(capsys, "--port", tmp_path / "no port", "--restore", file)[2]
    assert "exists, and is not a calibration" in command(capsys, "--port", tmp_path / "no port", "-o", file)[2]

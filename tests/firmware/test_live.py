"""The whole live path, in emulation: a recording, simulated sensors, the real firmware, and its lines of text."""

import numpy as np
import pytest

import imuforge
from imuforge.device.serial.protocol import SensorState
from imuforge.files import shipped
from imuforge.hardware.boards import boards, load_board
from imuforge.recordings.counts import to_runs
from support import live, scenarios

pytestmark = pytest.mark.slow

REVISIONS = [
    ("microbit", "acc mag", 25, "mma8653 mag3110"),
    ("microbit", "acc mag", 25, "lsm303agr-acc lsm303agr-mag"),
    ("microbit", "acc mag", 25, "fxos8700@1e"),
    ("microbit", "acc mag", 25, "fxos8700@1f"),
    ("microbit-v2", "acc mag", 100, "lsm303agr-acc lsm303agr-mag"),
    ("nrf52840-dk", "acc gyro", 25, "mpu6050@68"),
    ("nrf52840-dk", "acc gyro", 25, "lsm6ds3@6b"),
    ("esp32-c3", "acc gyro", 100, "mpu6050@69"),
    ("esp32-c3", "acc gyro", 100, "lsm6ds3tr-c@6a"),
    ("esp32", "acc gyro", 50, "mpu6050@68"),
    ("esp32-s3", "acc gyro", 200, "lsm6ds3@6b"),
    ("m5stickc-plus", "acc gyro", 25, "axp192 mpu6886"),
    ("xiao-nrf52840-sense", "acc gyro", 100, "lsm6ds3tr-c"),
    ("nano33ble", "acc gyro mag", 100, "lsm9ds1 lsm9ds1-mag"),
    ("nano33ble", "acc gyro mag", 25, "bmi270 bmm150"),
]


def assert_classifies_its_sensors(board, model, scenario, parts):
    with live.watching(board, model, scenario) as device:
        counts = device.streamed()
        expected = live.lines_for(model, np.tile(counts, (2, 1)))
        device.until(lambda: len(device.lines) > len(expected))
        status = device.status()
    assert device.notices == []
    live.assert_counts_match(counts, model, live.recording_for(model), parts)
    assert device.lines[: 1 + len(expected)] == [f"imuforge on {load_board(board).name}", *expected]
    assert len(set(expected)) > 8
    assert (status.sensor, status.faults, status.dropped) == (SensorState.RUNNING, 0, 0)


def test_every_board_and_every_part_that_it_may_have_is_tried():
    tried = {
        (board, name.partition("@")[0].removesuffix("tr-c")) for board, *_, names in REVISIONS for name in names.split()
    }
    offered = {(board.name, part.part) for board in boards() for imu in board.imu for part in imu.parts}
    assert offered - tried == {("esp32", "lsm6ds3"), ("esp32-s3", "mpu6050")}  # the two share all their code


@pytest.mark.parametrize(("board", "kinds", "rate_hz", "parts"), REVISIONS)
def test_motion_becomes_the_models_counts_and_the_references_decisions(board, kinds, rate_hz, parts):
    model = live.model_of(kinds, rate_hz=rate_hz)
    assert_classifies_its_sensors(board, model, live.shaken(board, model, parts.split()), parts.split())


@pytest.mark.parametrize("board", ["nrf52840-dk", "m5stickc-plus"])
def test_a_trained_model_decides_on_a_felt_recording_as_it_does_on_the_file(board, model, recordings):
    """These boards' first parts step by exactly one of the model's counts."""
    samples = np.vstack([recording.samples[:150] for recording in recordings[:3]])
    recording = imuforge.Recording("all three", None, None, 25.0, recordings[0].sensors, samples)
    (run,) = to_runs([recording], model.inputs, imuforge.Reporter())
    expected = live.lines_for(model, run.counts)
    scenario = scenarios.from_recording(load_board(board), model, recording, speed=live.SPEED)
    with live.watching(board, model, scenario) as device:
        device.until(lambda: len(device.lines) > len(expected))
    assert device.lines[1 : 1 + len(expected)] == expected
    assert {line.split()[0] for line in expected} == set(model.labels)


@pytest.mark.parametrize("base", ["nrf52840-dk", "esp32"])
@pytest.mark.parametrize("example", ["two-imus", "multiplexer"])
def test_each_position_gets_its_own_imu_by_address_or_through_a_multiplexer(example, base, tmp_path):
    """The positions are in another order than the file's, and one IMU lies on its side."""
    _, imus = (shipped("hardware") / "examples" / f"{example}.toml").read_text().split("[[imu]]", 1)
    imus = imus.replace("address = 0x68 }", 'address = 0x68, axes = "z,-x,-y" }', 1)
    board = tmp_path / "suit.toml"
    board.write_text(f'base = "{base}"\n[[imu]]{imus}')
    model = live.model_of("acc gyro", ("LL", "LA"))
    assert_classifies_its_sensors(board, model, live.shaken(board, model), ["mpu6050"])

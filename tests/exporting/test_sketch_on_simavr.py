"""A board's whole Arduino project, built with the real AVR core, on simavr's Mega with simulated sensors."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import imuforge
from imuforge.device.calibration.client import CalibrationClient
from imuforge.device.serial.link import open_link
from imuforge.device.serial.protocol import BAUD, SensorState
from imuforge.emulation.scenario import Fault
from imuforge.recordings.counts import to_runs
from imuforge.reporter import Reporter
from support import avr, exported, live, shared
from support.rigs import as_recording

pytestmark = pytest.mark.slow

RATE_HZ = 50
MODEL = avr.enrolling_model("acc gyro mag", RATE_HZ)
BOARD_FILE = f"""{avr.MEGA_FILE}
[[imu]]
parts = [
    {{ part = "mpu6050", address = 0x68 }},
    {{ part = "lsm6ds3", address = 0x6b, axes = "-y,x,z" }},
    {{ part = "lsm9ds1-mag", address = 0x1e }},
    {{ part = "bmm150", address = 0x10 }},
]
"""


def _built():
    """The sketch as a user might leave it: on each decision it says so, and then dawdles for over two periods."""
    folder = Path(tempfile.mkdtemp(dir=shared.folder))
    (folder / "mega.toml").write_text(BOARD_FILE)
    imuforge.export(MODEL, folder, to="arduino", board=folder / "mega.toml", name="gait", reporter=Reporter())
    act = "Serial.print(gait_label(decision)); Serial.println(gait_confidence(firmware_state())); delay(45); //"
    exported.edit(folder / "gait/gait.ino", "// Act on it here.", act)
    return folder / "mega.toml", avr.build(folder / "gait/gait.ino", avr.MEGA, folder / "build")


@pytest.fixture
def mega(tmp_path):
    """Powers the board up, with the EEPROM that it last had."""
    board, command = shared.once(_built)

    def power_up(parts=("lsm6ds3", "lsm9ds1-mag"), starts_us=None, **settings):
        return avr.running(command, live.shaken(board, MODEL, parts, **settings), tmp_path / "eeprom", starts_us)

    return power_up


def decisions(device):
    return [line for line in device.lines if line.endswith("%")]


def notices(device):
    return [line.removeprefix("imuforge: ") for line in device.lines if line.startswith("imuforge: ")]


def test_it_samples_steadily_behind_a_slow_sketch_and_decides_as_the_reference(mega):
    starts_us, parts = [], ["lsm6ds3", "lsm9ds1-mag"]
    with mega(parts, starts_us) as url, live.connected(url) as device:
        counts = device.streamed()
        expected = live.lines_for(MODEL, np.vstack([counts, counts[:8]]))
        device.until(lambda: len(decisions(device)) > len(expected))
        status = device.status()
    live.assert_counts_match(counts, MODEL, live.recording_for(MODEL), parts)
    assert device.lines[0] == "imuforge on mega" and len(set(expected)) > 8
    from_the_sketch = [line.replace(" ", "").removesuffix("%") for line in expected]
    assert (decisions(device)[: len(expected)], device.lines[2::2][: len(expected)]) == (expected, from_the_sketch)
    assert (status.sensor, status.faults, status.dropped) == (SensorState.RUNNING, 0, 0)

    sampled_us = np.array(starts_us[1:])[np.diff(starts_us) > 10_000][-live.ROWS :]
    late_us = sampled_us - np.arange(live.ROWS) * 1e6 / RATE_HZ
    assert np.ptp(late_us) < 1100


def test_a_sensor_that_is_unplugged_or_holds_the_bus_comes_back(mega):
    faults = (
        Fault(kind="unplugged", start_us=0, end_us=200_000),
        Fault(kind="stuck", start_us=1_600_000, end_us=1_700_000),
    )
    with mega(faults=faults) as url, live.connected(url) as device:
        device.until(lambda: any("dropped" in notice for notice in notices(device)))
        status = device.status()
    assert notices(device)[:3] == ["no sensor answers", "the sensor is back", "error on the sensor's bus"]
    assert notices(device)[-2] == "the sensor is back" and status.sensor == SensorState.RUNNING


def test_it_records_and_validates(mega, tmp_path):
    with mega(["mpu6050", "bmm150"]) as url:
        imuforge.record(tmp_path / "data", "p1", ["walk"], seconds=1, countdown_s=0, port=url, reporter=Reporter())
    (run,) = to_runs(imuforge.read_recordings(tmp_path / "data", reporter=Reporter()), MODEL.inputs, Reporter())
    (felt,) = to_runs([live.recording_for(MODEL)], MODEL.inputs, Reporter())
    rows = [np.abs(felt.counts[:, :6] - row.astype(int)).sum(axis=1).argmin() for row in run.counts[:, :6]]
    assert len(rows) == RATE_HZ and set(np.diff(rows) % live.ROWS) == {1}
    in_order = run.counts[: live.ROWS][np.argsort(rows[: live.ROWS])]
    np.testing.assert_array_equal(in_order[:, :6], felt.counts[:, :6])

    with mega() as url:
        result = imuforge.validate(MODEL, [as_recording(MODEL, felt.counts)], port=url, reporter=Reporter())
    assert (result.board, result.windows, result.mismatches) == ("mega", 11, 0)


def test_an_enrolment_and_a_calibration_outlast_the_power(mega):
    recording = replace(live.recording_for(MODEL), label=MODEL.labels[1])
    with mega() as url, open_link(url, BAUD) as link:
        client = CalibrationClient(link)
        client.store({client.fitted(0).id: (100, -200, 300)})
        offsets = client.fitted(0).offsets
    with mega() as url:
        enrolled = imuforge.enrol_device(MODEL, [recording], port=url, reporter=Reporter()).model
    assert enrolled == imuforge.enrol(MODEL, [recording], reporter=Reporter()) != MODEL

    with mega() as url, live.connected(url) as device:
        counts = device.streamed()
        expected = live.lines_for(enrolled, counts)
        device.until(lambda: len(decisions(device)) >= len(expected))
    assert decisions(device)[: len(expected)] == expected != live.lines_for(MODEL, counts)
    felt = live.recording_for(MODEL).samples[:, :3] * 2048 / 9.80665
    unclipped = np.abs(felt).max(axis=1) < 30_000
    assert offsets == (200, 100, 300)
    np.testing.assert_allclose(counts[unclipped, :3], felt[unclipped] - offsets, atol=1.5)

"""Tables whose rows come from several devices or sensors."""

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings.options import parse_columns
from support.exports import ACC, GYRO, MAG, TIME, assert_true, lines, put, triples
from support.exports import read as read_path
from support.made_up import HEADER

AXES = triples("acc_{} (m/s2)")
IN_TURN = np.arange(200).reshape(2, 100).T.ravel()
TWICE, OPPOSED = np.tile(TIME, 2), np.vstack([ACC, -ACC])


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_path(put(tmp_path, {"a.csv": text}) / "a.csv", **options)


@pytest.mark.parametrize(
    ("heading", "names", "order", "positions"),
    [
        ("position", ["Ankle", "Left Wrist"], IN_TURN, ["ankle", "left_wrist"]),
        ("Sensor ID", [1, 2], slice(None), ["sensor_1", "sensor_2"]),
        ("tracker", ["a", "b"], IN_TURN, ["a", "b"]),
    ],
)
@pytest.mark.parametrize("columns", [{}, parse_columns("time,-,acc.x,acc.y,acc.z")])
def test_each_device_is_a_position(read, monkeypatch, heading, names, order, positions, columns):
    monkeypatch.setattr("imuforge.recordings.tables.decoding.BLOCK_BYTES", 2000)
    text = lines(f"time,{heading},{AXES}", TWICE[order], np.repeat(names, 100)[order], OPPOSED[order])
    (recording,), said = read(text, columns=columns)
    assert [sensor.position for sensor in recording.sensors] == positions
    np.testing.assert_allclose(recording.samples, np.hstack([ACC, -ACC]), atol=1e-4)
    assert recording.rate_hz == 50 and "device=-" in said


def test_devices_with_no_clock_keep_the_given_rate(read):
    (recording,), _ = read(lines(f"node,{AXES}", ["a", "b"] * 100, OPPOSED[IN_TURN]), rate_hz=50)
    np.testing.assert_allclose(recording.samples, np.hstack([ACC, -ACC]), atol=1e-4)


def test_a_column_may_name_the_sensor_of_x_y_and_z(read):
    names = np.repeat(["TYPE_ACCELEROMETER", "Gyroscope", "Light"], 100)
    text = lines("time,sensor,x,y,z", np.tile(TIME, 3), names, np.vstack([ACC, GYRO, MAG]))
    (recording,), said = read(text, units={"gyro": "rad/s"})
    assert_true(recording, "imu acc gyro")
    assert "left out a table's rows of light" in said


def test_one_device_can_be_declared(read):
    text = lines(f"time,device,{AXES}", TIME, ["a", "b"] * 50, ACC)
    assert_true(read(text, columns={"device": "-"})[0][0], "imu acc")


def test_a_device_for_each_person_and_a_measured_position_split_nothing(read):
    text = lines(f"time,user,device,position,{AXES}", TIME, *[["a"] * 50 + ["b"] * 50] * 2, TIME, ACC)
    assert [(own.subject, own.sensors[0].name) for own in read(text)[0]] == [("a", "imu.acc"), ("b", "imu.acc")]


def test_the_plain_format_only_warns(read):
    assert "several devices" in read(lines(f"{HEADER},device", TIME, ACC, ["a", "b"] * 50))[1]


def test_too_many_devices_are_refused(read):
    with pytest.raises(ImuforgeError, match=r"several devices.*over 32"):
        read(lines(f"time,device,{AXES}", TIME, [f"d{row % 40}" for row in range(100)], ACC))

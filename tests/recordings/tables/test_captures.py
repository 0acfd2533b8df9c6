"""Serial captures whose values follow their names, and tables with a buffer on each line."""

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings.options import parse_columns
from support.exports import ACC, DPS, GYRO, TIME, G, assert_true, dated, lines, put, whole
from support.exports import read as read_path

XYZ = parse_columns("acc.x,acc.y,acc.z")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_path(put(tmp_path, {"a.txt": text}) / "a.txt", **options)


def printed(form):
    """What a board prints with `form` for each sample: a is in m/s², g in g, w in rad/s and d in deg/s."""
    columns = {"a": ACC, "g": ACC / G, "w": GYRO, "d": DPS}
    return "".join(
        form.format(
            stamp=stamp,
            ms=whole(TIME[row] * 1e3),
            **{name + axis: f"{own[row, at]:.5f}" for name, own in columns.items() for at, axis in enumerate("xyz")},
        )
        + "\r\n"
        for row, stamp in enumerate(dated(TIME, "%H:%M:%S.%f"))
    )


TIMED = {
    "monitor": ("{stamp} -> ax:{gx}, ay:{gy}, az:{gz}", "imu acc"),
    "monitor of CSV": ("{stamp} -> {gx},{gy},{gz}", "imu acc"),
    "own clock": ("Time: {ms} ms\tAccel: {ax}, {ay}, {az} m/s^2\tGyro (rad/s): ({wx}, {wy}, {wz})", "imu acc gyro"),
    "ESP-IDF": ("I ({ms}) imu: acc_x={gx} acc_y={gy} acc_z={gz}", "imu acc"),
    "JSON lines": ('{{"millis":{ms},"acc":{{"x":{ax},"y":{ay},"z":{az}}}}}', "imu acc"),
    "stamped lines": ("{stamp} > Accel X: {ax} Y: {ay} Z: {az}\n{stamp} > Temp: 21.5 C", "imu acc"),
}
UNTIMED = {
    "bars": ("AcX = {gx} | AcY = {gy} | AcZ = {gz} | Tmp = 21.50", "imu acc"),
    "a line a sensor": (
        "Acceleration X: {ax}, Y: {ay}, Z: {az} m/s^2\nRotation X: {wx}, Y: {wy}, Z: {wz} rad/s\nTemp: 21 degC\n",
        "imu acc gyro",
    ),
    "a line an axis": (
        "\nAccelerometer:\n X1 = {gx}\n Y1 = {gy}\n Z1 = {gz}\n\nGyroscope:\n X1 = {dx}\n Y1 = {dy}\n Z1 = {dz}",
        "imu acc gyro",
    ),
    "Teleplot": (">ax:{gx}\n>ay:{gy}\n>az:{gz}", "imu acc"),
}


@pytest.mark.parametrize("name", TIMED | UNTIMED)
def test_a_capture_gives_its_samples(read, name):
    form, sensors = (TIMED | UNTIMED)[name]
    boot = "" if name == "JSON lines" else "Found a chip at 0x68, revision 2\n"
    (recording,), _ = read(boot + printed(form), rate_hz=None if name in TIMED else 50)
    assert_true(recording, sensors)


def test_a_given_rate_outranks_the_monitors_stamps(read):
    for name in ("monitor", "monitor of CSV"):
        assert read(printed(TIMED[name][0]), rate_hz=25)[0][0].rate_hz == 25


def test_a_capture_may_start_and_end_within_a_sample(read):
    (recording,), _ = read("\n".join(printed(UNTIMED["Teleplot"][0]).split("\n")[1:-2]), rate_hz=50)
    np.testing.assert_allclose(recording.samples, ACC[1:-1], atol=1e-3)


def test_a_garbled_line_costs_its_sample_and_a_label_is_kept(read):
    rows = printed("ax:{gx},ay:{gy},az:{gz},label:walk").split("\n")
    rows[40] = rows[40].replace("ay:", "a\x7fq:")
    (recording,), said = read("\n".join(rows), rate_hz=50)
    assert_true(recording, "imu acc")
    assert recording.label == "walk" and "dropped 1 damaged row, from row 41" in said


def test_a_sketch_is_no_capture(read):
    with pytest.raises(ImuforgeError, match="is not a recording"):
        read("void reset() {\n  ax = 0; ay = 0; az = 1;\n}\n" * 3)


def test_a_plotters_own_names_are_offered_to_columns(read):
    text = printed("{stamp} -> one:{gx},two:{gy},three:{gz}")
    assert_true(read(text, columns=parse_columns("acc.x=one,acc.y=two,acc.z=three"))[0][0], "imu acc")


@pytest.mark.parametrize(
    ("values", "by", "columns"), [(ACC / G * 1e3, " ", XYZ), (ACC, ";", {}), (np.hstack([ACC / G, DPS - 60]), ",", {})]
)
def test_each_buffer_is_a_recording(read, values, by, columns):
    recordings, said = read(lines("", values.reshape(5, -1), by=by), rate_hz=50, columns=columns)
    assert [own.samples.shape for own in recordings] == [(20, values.shape[1])] * 5
    np.testing.assert_allclose(np.vstack([own.samples[:, :3] for own in recordings]), ACC, atol=1e-4)
    assert "blank" not in said


def test_buffers_with_no_flag_get_a_guess_for_each_and_a_read_me_is_no_table(tmp_path):
    put(
        tmp_path,
        {"README.md": "Each line holds\n100 samples of 3 axes at 50 Hz\n", "a.csv": lines("", ACC.reshape(5, -1))},
    )
    with pytest.raises(ImuforgeError, match=r"--columns acc\.x,acc\.y,acc\.z --data-rate"):
        read_path(tmp_path)


def test_buffers_may_have_numbered_names_and_labels(read):
    header = ",".join(f"a{axis}_{at}" for at in range(20) for axis in "xyz")
    recordings, _ = read(lines(f"{header},class", ACC.reshape(5, -1), list("abcab")), rate_hz=50)
    assert [(own.label, own.sensors[0].name) for own in recordings] == [(label, "imu.acc") for label in "abcab"]


def test_a_buffer_that_lost_a_value_is_dropped(read):
    rows = lines("", ACC.reshape(5, -1)).splitlines()
    rows[2] = rows[2].partition(",")[2]
    recordings, said = read("\n".join(rows) + "\n", rate_hz=50)
    assert len(recordings) == 4 and "dropped 1 buffer with missing values" in said


def test_a_wide_table_of_many_sensors_is_no_table_of_buffers(read):
    wide = np.hstack([ACC, *(GYRO * scale for scale in range(1, 9))])
    (recording,), said = read(lines("", wide), rate_hz=50, columns=XYZ)
    assert_true(recording, "imu acc")
    assert "ignored the columns 4, 5, 6, 7, 8 and 19 more" in said
    with pytest.raises(ImuforgeError, match="--columns"):
        read(lines("", wide), rate_hz=50)

"""The files of one logger settle their units and columns together, and one refusal asks for all the rest."""

import numpy as np
import pytest

from imuforge import ImuforgeError, ReadOptions
from imuforge.recordings.errors import MissingOptionsError
from imuforge.recordings.inference import lookalikes
from support.exports import G, lines, put, read, whole
from support.tumbling import tumbling

HEADER = "time,ax,ay,az,gx,gy,gz"
TIME, ACC, GYRO = tumbling()
_, STILL_ACC, STILL_GYRO = tumbling(size_rad=0.001)


def guesses(folder, **options):
    with pytest.raises(MissingOptionsError) as refusal:
        read(folder, **options)
    return [(question.flag, question.guess) for question in refusal.value.questions]


def read_with(folder, answers):
    options = ReadOptions()
    for flag, value in answers:
        options = options.answered(flag, value)
    return read(folder, **vars(options))[0]


def test_one_fast_file_settles_the_gyroscope_of_the_still_ones(tmp_path):
    files = {f"rest/{n}.csv": lines(HEADER, TIME, STILL_ACC, np.degrees(STILL_GYRO)) for n in range(3)}
    recordings, said = read(put(tmp_path, files | {"wave/0.csv": lines(HEADER, TIME, STILL_ACC, np.degrees(GYRO))}))
    np.testing.assert_allclose(recordings[0].samples[:, 3:], STILL_GYRO, atol=1e-6)
    assert "rest/0.csv, rest/1.csv, rest/2.csv and 1 more: took imu.gyro in deg/s, by its size" in said


@pytest.mark.parametrize(("unit", "per_rad"), [("rad/s", 1), ("deg/s", 180 / np.pi), ("mdps", 180e3 / np.pi)])
@pytest.mark.parametrize("is_split", [False, True])
def test_gravity_tells_the_unit_of_slow_rotation(tmp_path, unit, per_rad, is_split):
    time, acc, gyro = tumbling(size_rad=0.18, seconds=10)
    files = {"a.csv": lines(HEADER, time, acc, gyro * per_rad)}
    if is_split:
        files = {"acc.csv": lines("time,x,y,z", time, acc), "gyro.csv": lines("time,x,y,z", time, gyro * per_rad)}
    (recording,), said = read(put(tmp_path, files))
    np.testing.assert_allclose(recording.samples[:, 3:], gyro, atol=1e-5)
    assert f"took imu.gyro in {unit}, by how gravity turns" in said


@pytest.mark.parametrize(
    ("stated", "gyro", "warning"),
    [
        ("deg/s", GYRO, "about 57 times as fast as imu.gyro says in deg/s, so it is probably in rad/s"),
        ("rad/s", np.degrees(GYRO) / 2, "about 57 times as slowly as imu.gyro says in rad/s, so it is probably in deg"),
        ("rad/s", GYRO, ""),
        ("rad/s", -GYRO, ""),
        ("deg/s", tumbling(seed=5)[2], ""),
    ],
    ids=["radians", "degrees", "true", "left-handed", "unrelated"],
)
def test_a_header_that_gravity_contradicts_holds_but_gets_a_warning(tmp_path, stated, gyro, warning):
    header = "time_s,ax (m/s2),ay (m/s2),az (m/s2)," + ",".join(f"g{axis} ({stated})" for axis in "xyz")
    (recording,), said = read(put(tmp_path, {"a.csv": lines(header, TIME, ACC, gyro)}))
    np.testing.assert_allclose(recording.samples[:, 3:], gyro if stated == "rad/s" else np.radians(gyro), atol=1e-5)
    assert warning in said if warning else not said


def test_a_violent_file_takes_the_unit_of_the_rest_but_one_in_another_unit_keeps_its_own(tmp_path):
    files = {"a.csv": ACC, "b.csv": ACC, "in_g.csv": ACC / G, "spun.csv": ACC * 2.5}
    recordings, _ = read(put(tmp_path, {name: lines("time,ax,ay,az", TIME, acc) for name, acc in files.items()}))
    for recording, acc in zip(recordings, (ACC, ACC, ACC, ACC * 2.5), strict=True):
        np.testing.assert_allclose(recording.samples, acc, atol=1e-4)


def test_a_file_with_no_header_that_hides_its_gravity_takes_the_columns_of_the_rest(tmp_path):
    files = {"sit/a.csv": lines("", ACC / G), "spin/a.csv": lines("", ACC / G * 2), "counts.csv": lines("", ACC * 30)}
    recordings, said = read(put(tmp_path, files), rate_hz=50)
    assert [recording.label for recording in recordings] == ["sit", "spin"] and "skipped counts.csv" in said
    np.testing.assert_allclose(recordings[1].samples, ACC * 2, atol=1e-4)


def test_bare_axes_that_hold_gravity_are_an_accelerometer(tmp_path):
    files = {"o/1.csv": ACC, "o/2.csv": ACC, "v/1.csv": ACC * 1.6}
    recordings, said = read(put(tmp_path, {n: lines("ms,z,y,x", TIME * 1e3, a[:, ::-1]) for n, a in files.items()}))
    assert [(r.label, r.sensors[0].name) for r in recordings] == [(label, "imu.acc") for label in "oov"]
    np.testing.assert_allclose(recordings[0].samples, ACC, atol=1e-4)
    assert "took x, y and z as an accelerometer" in said


@pytest.mark.parametrize(("name", "values"), [("a.csv", GYRO), ("Gravity.csv", ACC)])
def test_other_bare_axes_are_not(tmp_path, name, values):
    with pytest.raises(ImuforgeError, match="--columns"):
        read(put(tmp_path, {name: lines("time,x,y,z", TIME, values)}))


@pytest.mark.parametrize(("per_g", "per_deg_s"), [(16384, 131), (4096, 16.4)])
def test_raw_counts_ask_for_the_rate_and_both_scales_at_once(tmp_path, per_g, per_deg_s):
    header = "sequence," + ",".join(f"{name}{axis}" for name in ("Accelerometer", "Gyroscope") for axis in "XYZ")
    text = lines(header, range(len(ACC)), whole(ACC / G * per_g), whole(np.degrees(GYRO) * per_deg_s))
    asked = guesses(put(tmp_path, {"wave.csv": text}))
    assert asked == [("--data-rate", "50"), ("--units", f"acc=g/{per_g}"), ("--units", f"gyro=deg/s/{per_deg_s}")]
    np.testing.assert_allclose(read_with(tmp_path, asked)[0].samples, np.hstack([ACC, GYRO]), atol=0.002)


def test_with_a_rate_gravity_tells_the_gyroscopes_scale(tmp_path):
    put(tmp_path, {"a.csv": lines(HEADER, TIME, whole(ACC / G * 16384), whole(np.degrees(GYRO) * 32.8))})
    assert guesses(tmp_path) == [("--units", "acc=g/16384"), ("--units", "gyro=deg/s/32.8")]


def test_unknown_columns_are_guessed_and_so_is_all_that_lies_behind_them(tmp_path):
    counts = whole(ACC / G * 16384), whole(np.degrees(GYRO) * 131)
    put(tmp_path, {"a.txt": lines("", ["GO"] * len(ACC), *counts, ["STOP"] * len(ACC), by=" ")})
    assert guesses(tmp_path) == [
        ("--columns", "-,acc.x,acc.y,acc.z,gyro.x,gyro.y,gyro.z,-"),
        ("--data-rate", "50"),
        ("--units", "acc=g/16384"),
        ("--units", "gyro=deg/s/131"),
    ]


def test_time_and_labels_are_guessed_too(tmp_path):
    labels = ["sit"] * 150 + ["walk"] * 150
    asked = guesses(put(tmp_path, {"a.csv": lines("", [7] * 300, GYRO, ACC, whole(TIME * 1e3), labels)}))
    assert asked == [("--columns", "-,gyro.x,gyro.y,gyro.z,acc.x,acc.y,acc.z,time,label")]
    assert [(r.label, r.rate_hz) for r in read_with(tmp_path, asked)] == [("sit", 50), ("walk", 50)]


def test_a_format_is_recognised_once_for_files_that_look_the_same(tmp_path, monkeypatch):
    seen, recognise = [], lookalikes.recognise
    monkeypatch.setattr(lookalikes, "recognise", lambda file: seen.append(file.name) or recognise(file))
    headers = ["time,a1 acc x,a1 acc y,a1 acc z"] * 2 + ["time,a2 acc x,a2 acc y,a2 acc z"]
    recordings, _ = read(put(tmp_path, {f"{n}.csv": lines(h, TIME + 0.5, ACC + n / 9) for n, h in enumerate(headers)}))
    assert seen == ["0.csv", "2.csv"] and [r.sensors[0].position for r in recordings] == ["a1", "a1", "a2"]
    np.testing.assert_allclose(recordings[1].samples, ACC + 1 / 9, atol=1e-4)


def test_the_columns_of_a_capture_or_an_array_are_guessed_too(tmp_path):
    put(tmp_path, {"text/a.txt": lines("", ["GO"] * len(ACC), ACC, by=" "), "array/notes.txt": ""})
    np.save(tmp_path / "array/a.npy", np.column_stack([TIME, ACC]))
    for folder in (tmp_path / "text", tmp_path / "array"):
        np.testing.assert_allclose(read_with(folder, guesses(folder))[0].samples, ACC, atol=1e-4)


def test_short_takes_share_their_loggers_rate_unless_their_stamps_rule_it_out(tmp_path):
    rng, rates_hz = np.random.default_rng(0), [49.6, 50.4, 49.7, 50, 50.3, 50.1, 49.9, 45]
    stamps = (np.arange(100) / rate_hz + rng.uniform(0, 0.002, 100) for rate_hz in rates_hz)
    put(tmp_path, {f"{n}.csv": lines("time,ax,ay,az", own, ACC[:100]) for n, own in enumerate(stamps)})
    assert [recording.rate_hz for recording in read(tmp_path)[0]] == [50] * 7 + [45]

"""Folders, phyphox, DSA and PAMAP2, on small files made here."""

from types import SimpleNamespace

import numpy as np
import pytest

from imuforge import DataWarning, ImuforgeError, inspect, read_recordings
from imuforge.recordings.formats import watch
from support.made_up import resting, write

TIME = np.arange(50) / 100


def phyphox(quantity="Acceleration ", unit="m/s^2"):
    return resting(TIME, ",".join(['"Time (s)"', *(f'"{quantity}{axis} ({unit})"' for axis in "xyz")]))


def names(path):
    return [(recording.source, recording.subject, recording.label) for recording in read_recordings(path)]


def test_folders_name_the_subject_and_the_label(tmp_path):
    for name in ("p2/walk/a.csv", "p1/sit/b.txt"):
        write(tmp_path / name, resting(TIME))
    assert names(tmp_path) == [("p1/sit/b.txt", "p1", "sit"), ("p2/walk/a.csv", "p2", "walk")]
    assert names(tmp_path / "p1") == [("sit/b.txt", None, "sit")]
    assert names(tmp_path / "p1/sit") == names(tmp_path / "p1/sit/b.txt") == [("b.txt", None, None)]


def test_an_unzipped_phyphox_export_is_not_taken_for_a_label(tmp_path):
    write(tmp_path / "p1/walk/Acceleration 1/Raw Data.csv", phyphox())
    assert names(tmp_path) == [("p1/walk/Acceleration 1/Raw Data.csv", "p1", "walk")]


def test_an_export_straight_under_its_label_is_known_by_its_marks_or_gets_a_warning(tmp_path):
    write(tmp_path / "sit/Acceleration 2024-03-01 10-00-00/Raw Data.csv", phyphox())
    write(tmp_path / "walk/first/Raw Data.csv", phyphox())
    with pytest.warns(DataWarning, match="took the folders that hold phyphox's files as labels"):
        read_recordings(tmp_path / "walk")
    write(tmp_path / "walk/first/meta/device.csv", "property,value\n")
    assert [found[1:] for found in names(tmp_path)] == [(None, "sit"), (None, "walk")]


def test_a_file_at_another_depth_gets_a_warning(tmp_path):
    for name in ("p1/sit/a.csv", "p2/b.csv"):
        write(tmp_path / name, resting(TIME))
    with pytest.warns(DataWarning, match="not every file lies at .* p2/b.csv"):
        read_recordings(tmp_path)


def test_columns_that_phyphox_would_not_write_are_named(tmp_path):
    header, *rows = phyphox().splitlines()
    text = "\n".join([header + ",Absolute acceleration (m/s^2),Compass X (uT)", *(row + ",1,2" for row in rows)])
    with pytest.warns(DataWarning, match=r"ignored the columns Compass X \(uT\)$"):
        read_recordings(write(tmp_path / "a.csv", text))


def test_stray_files_are_skipped_and_named(tmp_path):
    write(tmp_path / "p1/walk/a.csv", resting(TIME))
    write(tmp_path / "p1/walk/._a.csv", "\0\5\x16\7")
    write(tmp_path / "notes.txt", "Recorded on Monday, indoors")
    (tmp_path / "photo.jpg").write_bytes(np.random.default_rng(0).bytes(5000))
    with pytest.warns(DataWarning, match=r"skipped .*: notes.txt, photo.jpg$"):
        assert len(read_recordings(tmp_path)) == 1


@pytest.mark.parametrize(
    ("file", "text", "kind"),
    [
        ("a.csv", phyphox(), "acc"),
        ("a.csv", phyphox("Linear Acceleration "), "linacc"),
        ("a.csv", phyphox("Gyroscope ", "rad/s"), "gyro"),
        ("a.csv", phyphox("Magnetic field ", "µT"), "mag"),
        ("Accelerometer.csv", phyphox(""), "acc"),
        ("Linear Accelerometer.csv", phyphox(""), "linacc"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_phyphox_names_decide_the_sensor_whatever_the_magnitude(tmp_path, file, text, kind):
    (sensor,) = inspect(write(tmp_path / file, text)).recordings[0].sensors
    assert (sensor.name, sensor.gravity, sensor.mean[2]) == (f"phone.{kind}", kind == "acc", 9.8)


def test_phyphox_data_that_names_no_sensor_is_refused(tmp_path):
    with pytest.raises(ImuforgeError, match="neither its header nor its name"):
        read_recordings(write(tmp_path / "a.csv", phyphox("")))


def dsa_segment(folder, number, padded=False):
    values = np.tile(np.arange(1, 46), (125, 1)) + number / 10
    values[100:] *= not padded
    return write(folder / f"s{number:02d}.txt", "".join(",".join(map(str, row)) + "\n" for row in values))


def test_dsa_joins_segments_but_not_across_padding_or_a_missing_file(tmp_path):
    for number in (1, 2, 3, 4, 6):
        dsa_segment(tmp_path / "data/a05/p1", number, padded=number == 2)
    recordings = read_recordings(tmp_path)
    assert [(r.start_s, len(r.samples)) for r in recordings] == [(0, 225), (10, 250), (25, 125)]
    first = recordings[0]
    assert (first.source, first.subject, first.label, first.rate_hz) == ("data/a05/p1", "p1", "ascending stairs", 25)
    right_leg = np.hstack([first.axes(sensor)[0] for sensor in first.sensors if sensor.position == "RL"])
    assert right_leg == pytest.approx((np.arange(28, 37) + 0.1) * np.repeat([1, 1, 50], 3))


def test_dsa_saved_again_with_semicolons_reads_the_same(tmp_path):
    segment = dsa_segment(tmp_path / "a01/p1", 1)
    (clean,) = read_recordings(tmp_path)
    segment.write_text(segment.read_text().replace(",", ";").replace(".", ","))
    np.testing.assert_array_equal(read_recordings(tmp_path)[0].samples, clean.samples)


def test_part_of_dsa_reads_too_even_from_inside(tmp_path, monkeypatch):
    segment = dsa_segment(tmp_path / "a12/p3", 1)
    monkeypatch.chdir(segment.parent)
    assert names(segment) == [("s01.txt", "p3", "running")]
    assert names(".") == [("p3", "p3", "running")]


@pytest.mark.parametrize(
    ("row", "message"), [("1,2,3", "row 126: fewer than 45"), ("x" + ",1" * 44, "row 126, column 1")]
)
def test_a_damaged_dsa_segment_is_named(tmp_path, row, message):
    dsa_segment(tmp_path / "a01/p1", 1)
    segment = dsa_segment(tmp_path / "a01/p1", 2)
    segment.write_text(segment.read_text() + row + "\n")
    with pytest.raises(ImuforgeError, match=f"s02.txt, {message}"):
        read_recordings(tmp_path)


def test_pamap2_takes_the_16_g_accelerometer_and_fills_dropouts(tmp_path):
    values = np.tile(np.arange(54.0), (300, 1))
    values[:, 0], values[:, 1], values[:, 2] = 5 + np.arange(300) / 100, np.repeat([0, 4, 24], 100), np.nan
    values[150:152, 20:37] = np.nan
    text = "".join(" ".join(f"{value:g}".replace("nan", "NaN") for value in row) + "\n" for row in values)
    write(tmp_path / "Protocol/subject105.dat", text)
    recordings = read_recordings(tmp_path)
    assert [(r.subject, r.label, r.rate_hz, len(r.samples)) for r in recordings] == [
        ("105", label, 100, 100) for label in (None, "walking", "rope jumping")
    ]
    first_column = {sensor.name: recordings[1].axes(sensor)[50, 0] for sensor in recordings[1].sensors}
    assert [first_column[name] for name in ("hand.acc", "hand.gyro", "chest.acc", "ankle.mag")] == [4, 10, 21, 47]


def test_subjects_filter_and_an_unknown_one_lists_the_rest(tmp_path):
    for subject in ("p1", "p2"):
        dsa_segment(tmp_path / "a01" / subject, 1)
    assert [recording.subject for recording in read_recordings(tmp_path, subjects=["p2"])] == ["p2"]
    with pytest.raises(ImuforgeError, match="no subject '2'; choose from p1, p2"):
        read_recordings(tmp_path, subjects=["2"])


def test_the_demos_pickle_is_never_loaded_unless_its_checksum_holds(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    np.save(tmp_path / "data/watch_dataset.npy", {"X": []}, allow_pickle=True)
    monkeypatch.setattr(watch, "find_spec", lambda name: SimpleNamespace(origin=str(tmp_path / "__init__.py")))
    with pytest.raises(ImuforgeError, match="does not hold the expected recordings"):
        watch.read()
    monkeypatch.setattr(watch, "find_spec", lambda name: None)
    with pytest.raises(ImuforgeError, match="demo extra"):
        watch.read()

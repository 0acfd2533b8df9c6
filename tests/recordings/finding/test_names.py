"""Subjects, labels, sensors and devices, as paths tell them."""

import pytest

from imuforge.recordings.options import parse_columns
from support.exports import ACC, GYRO, TIME, G, assert_true, lines, put, read, triples, zipped
from support.made_up import HEADER

PLAIN = lines(HEADER, TIME, ACC)
LABELLED = lines(f"{HEADER},label", TIME, ACC, ["sit"] * 100)
IMU = lines("time," + triples("acc_{} (m/s2)"), TIME, ACC)
UNITS = {"acc": "g", "gyro": "rad/s"}


def named(folder, paths, content=PLAIN, **options):
    """Each recording's `subject:label`, in the order of `paths`."""
    recordings, said = read(put(folder, dict.fromkeys(paths.split(), content)), **options)
    found = {own.source: f"{own.subject or ''}:{own.label or ''}" for own in recordings}
    return " ".join(found[path] for path in paths.split()), said


@pytest.mark.parametrize(
    ("pattern", "path", "expected"),
    [
        ("*_{label}_{subject}_*.csv", "3_Chewing_85_20300102_081503.csv", "85:Chewing"),
        ("*_{label}.csv", "2030_01_walk.csv", ":walk"),
        ("{subject}_{label}.csv", "Ann_stairs_up.csv", "Ann:stairs_up"),
        ("{label}_*", "walk_1_2.csv", ":walk"),
        ("{subject}_{label}_*.csv", "Ann_walk.csv", "Ann:walk"),
        ("*{label}.csv", "take7.csv", ":7"),
    ],
)
def test_a_field_is_the_earliest_word_that_fits(tmp_path, pattern, path, expected):
    assert named(tmp_path, path, names=pattern)[0] == expected


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("punch.csv flex.csv", ":punch :flex"),
        ("a_sample_0_1.txt a_sample_0_2.txt g_sample_0_1.txt", ":a :a :g"),
        ("datalogs/Zorp1.csv datalogs/zorp_2.csv datalogs/big_blip_2030-01-02T10.csv", ":Zorp :Zorp :big_blip"),
        ("p1/zorp.csv p1/blip.csv p2/zorp.csv", "p1:zorp p1:blip p2:zorp"),
        ("Ann/walk.csv Ann/sit.csv Bo/walk.csv", "Ann:walk Ann:sit Bo:walk"),
        ("walk/p1/1.csv sit/p1/1.csv sit/p2/1.csv", "p1:walk p1:sit p2:sit"),
        ("F01/U01_R01.csv F01/U02_R01.csv D01/U01_R02.csv", "U01:F01 U02:F01 U01:D01"),
        ("user1_walk.csv user1_sit.csv user2_sit.csv", "user1:walk user1:sit user2:sit"),
        ("Ann_walk.csv Ann_sit.csv Bo_walk.csv Bo_sit.csv", ":walk :sit :walk :sit"),
        (
            "A-ohp-heavy2.csv A-row-heavy.csv B-row-light.csv B-squat-heavy.csv A-squat-light.csv",
            ":ohp :row :row :squat :squat",
        ),
        ("swipe_left.csv swipe_up.csv flick_left.csv flick_up.csv", ":swipe_left :swipe_up :flick_left :flick_up"),
        ("Ana/Círculo_1.csv Ana/Quieto_1.csv Itz/Quieto_1.csv", "Ana:Círculo Ana:Quieto Itz:Quieto"),
        ("walk.csv sit.csv all_walks.csv data_part1.csv", ":walk :sit : :"),
        ("train/walk/1.csv test/walk/1.csv", ":walk :walk"),
        # And these stay as their folders say.
        ("o/user_1.csv o/user_2.csv v/user_3.csv", ":o :o :v"),
        ("take1.csv take2.csv", ": :"),
        ("punch.csv", ":"),
        ("zorp/a.csv zorp/b.csv", ":zorp :zorp"),
        ("walk/left.csv walk/right.csv sit/left.csv", ":walk :walk :sit"),
        ("train/1.csv bus/1.csv", ":train :bus"),
        ("p1/1.csv p2/1.csv", ":p1 :p2"),
        ("walk/1.csv monday.csv friday.csv", ":walk : :"),
    ],
)
def test_paths_tell_subject_and_label(tmp_path, paths, expected):
    assert named(tmp_path, paths)[0] == expected


def test_labels_from_names_are_told_and_doubtful_ones_only_suggested(tmp_path):
    assert "took the labels flex, punch from" in named(tmp_path / "a", "punch.csv flex.csv")[1]
    paths = "Ann_zorp_1.csv Ann_blip_1.csv Bo_zorp_1.csv Bo_blip_2.csv"
    found, said = named(tmp_path / "b", paths)
    assert found == ": : : :" and "--names '{subject}_{label}_*'" in said
    assert (
        "--names '{subject}/{label}_*'" in named(tmp_path / "c", "Al/zorp.csv Al/blip.csv Bo/zorp.csv Bo/blip.csv")[1]
    )


def test_an_exports_name_is_its_label(tmp_path):
    put(tmp_path, {name: zipped({"Raw Data.csv": PLAIN}) for name in ("jump 1.zip", "walk 1.zip")})
    assert [recording.label for recording in read(tmp_path)[0]] == ["jump", "walk"]


def test_a_folders_backup_within_it_is_no_subject(tmp_path):
    put(tmp_path, {"Moves/sit/1.csv": PLAIN, "Moves/Moves.zip": zipped({"sit/2.csv": PLAIN, "walk/2.csv": PLAIN})})
    assert {own.subject for own in read(tmp_path / "Moves")[0]} == {None}


def test_a_part_of_the_body_that_pairs_files_is_no_label(tmp_path):
    put(tmp_path, {f"{label}_{part}.csv": IMU for label in ("run", "sit") for part in ("wrist", "ankle")})
    assert [(own.label, len(own.sensors)) for own in read(tmp_path)[0]] == [("run", 2), ("sit", 2)]


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ("p1/1.csv p2/1.csv", "p1:sit p2:sit"),
        ("Ann/1.csv Bo/1.csv", "Ann:sit Bo:sit"),
        ("study/S01/1.csv study/S02/1.csv", "S01:sit S02:sit"),
        ("subject_1.csv subject_2.csv", "subject_1:sit subject_2:sit"),
        ("day1/1.csv day2/1.csv", ":sit :sit"),
        ("train/1.csv test/1.csv", ":sit :sit"),
        ("sit/1.csv sitting/1.csv", ":sit :sit"),
    ],
)
def test_beside_a_label_column_folders_may_be_people(tmp_path, paths, expected):
    assert named(tmp_path, paths, LABELLED)[0] == expected


@pytest.mark.parametrize(
    "paths", ["walk/1_phone.csv walk/1_watch.csv", "walk/1_sp.csv walk/1_sw.csv", "phone/walk/1.csv watch/walk/1.csv"]
)
def test_a_phone_and_a_watch_are_kept_apart(tmp_path, paths):
    (phone, watch), _ = read(put(tmp_path, dict.fromkeys(paths.split(), IMU)))
    assert_true(phone, "phone acc")
    assert_true(watch, "watch acc")
    assert [(own.subject, own.label) for own in (phone, watch)] == [(None, "walk")] * 2


@pytest.mark.parametrize(
    ("acc", "gyro", "options"),
    [
        ("acc_t1_p1.txt", "gyro_t1_p1.txt", {}),
        ("acc_t1_p1.txt", "gyro_t1_p1.txt", {"columns": parse_columns("acc.x,acc.y,acc.z")}),
        ("accel/1.txt", "gyro/1.txt", {}),
        ("A-1.txt", "G-1.txt", {"names": "{sensor}-{take}"}),
    ],
)
def test_files_with_no_header_pair_by_their_sensors_names(tmp_path, acc, gyro, options):
    put(tmp_path, {acc: lines("", ACC / G, by=" "), gyro: lines("", GYRO, by=" ")})
    (recording,), _ = read(tmp_path, rate_hz=50, units=UNITS, **options)
    assert_true(recording, "imu acc gyro")
    assert recording.label is None


def test_a_sensors_file_with_no_header_may_start_with_time(tmp_path):
    assert_true(read(put(tmp_path, {"gyro.txt": lines("", TIME, GYRO)}), units=UNITS)[0][0], "imu gyro")

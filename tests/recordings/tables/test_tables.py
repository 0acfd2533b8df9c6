"""Other tables: names, units, time, the options that settle them, and labels."""

import numpy as np
import pytest

from imuforge import ImuforgeError, ReadOptions, save_mapping
from imuforge.recordings.options import parse_columns, parse_units
from imuforge.recordings.tables.csv_writing import csv_text
from support.exports import (
    ACC,
    DPS,
    EPOCH_S,
    GYRO,
    LINACC,
    MAG,
    TIME,
    G,
    assert_true,
    dated,
    lines,
    put,
    triples,
    whole,
)
from support.exports import read as read_path
from support.made_up import HEADER

AXES = triples("acc_{} (m/s2)")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_path(put(tmp_path, {"a.csv": text}) / "a.csv", **options)


@pytest.mark.parametrize(
    ("pattern", "values", "sensor"),
    [
        ("a{}", ACC, "imu acc"),
        ("ACC{}", ACC / G, "imu acc"),
        ("accel_{}_mg", ACC / G * 1000, "imu acc"),
        ("{}-acceleration [m/sÂ²]", ACC, "imu acc"),
        ("g{} (g)", ACC / G, "imu acc"),
        ("LeftWrist Accel {}", ACC, "left_wrist acc"),
        ("acc_{}_ankle", ACC, "ankle acc"),
        ("userAcceleration.{} (G)", LINACC / G, "imu linacc"),
        ("Acceleration {} without g (m/s/s)", LINACC, "imu linacc"),
        ("gyro{}", DPS, "imu gyro"),
        ("Gyr_{} [°/s]", DPS, "imu gyro"),
        ("rotationRate{} (rad/s)", GYRO, "imu gyro"),
        ("mag_{}", MAG, "imu mag"),
        ("mag {} (G)", MAG / 100, "imu mag"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_usual_names_and_units_are_known(read, pattern, values, sensor):
    (recording,), _ = read(lines(f"t,{triples(pattern, 'gravity_{}', 'acc_bias_{}')}", TIME, values, MAG, MAG))
    assert_true(recording, sensor)


@pytest.mark.parametrize(
    ("name", "stamps", "start_s"),
    [
        ("time", whole(TIME * 1e3), 0),
        ("millis", whole(TIME * 1e3 + 65000) % 65536, 65),
        ("time_us", whole(TIME * 1e6 + 2**31 - 1e6).astype(np.int32), 2**31 / 1e6 - 1),
        ("timestamp", whole(TIME * 1e6), 0),
        ("Timestamp", EPOCH_S * 10**9 + whole(TIME * 1e9), EPOCH_S),
        ("unix time", EPOCH_S * 1000 + whole(TIME * 1e3), EPOCH_S),
        ("time", [f"{25569 + (EPOCH_S + t) / 86400:.11f}" for t in TIME], EPOCH_S),
        ("datetime", dated(TIME + 59, "%Y-%m-%dT%H:%M:%S.%f+01:00"), EPOCH_S + 59 - 3600),
        ("time", [stamp.rstrip("0").rstrip(".") for stamp in dated(TIME)], EPOCH_S),
        ("Zeit", dated(TIME, '"%d.%m.%Y %H:%M:%S,%f"'), EPOCH_S),
        ("time", dated(TIME + 3599, "%m/%d/%y %I:%M:%S.%f %p"), EPOCH_S + 3599),
        ("date,time", dated(TIME + 43199, "%d/%m/%Y,%H:%M:%S.%f"), EPOCH_S + 43199),
        ("time", dated(TIME + 43199, "%H:%M:%S.%f"), 86399),
        ("time", dated(TIME + 3599, "%M:%S.%f"), 3599),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_time_in_any_form(read, name, stamps, start_s):
    (recording,), _ = read(lines(f"{name},{AXES}", stamps, ACC))
    assert_true(recording, "imu acc")
    assert recording.start_s == pytest.approx(start_s, abs=1e-4)


MIDNIGHT = dated(TIME + 43199 - 18 * 86400, "%d/%m/%Y %H:%M:%S.%f")
THOUSANDS = [f'"{value:,}"' for value in whole(ACC[:, 2] / G * 2000)]


@pytest.mark.parametrize(
    ("text", "flag", "options", "sensors"),
    [
        (
            lines("time,x,y,z", TIME, DPS),
            "--columns",
            {"columns": parse_columns("gyro.x=x,gyro.y=Y,gyro.z=4")},
            "imu gyro",
        ),
        (
            lines("", TIME, ACC[:, ::-1]),
            "--columns",
            {"columns": parse_columns("time,a.acc.z,a.acc.y,a.acc.x")},
            "a acc",
        ),
        (
            lines("t,gx,gy,gz", TIME, DPS),
            "--columns",
            {"columns": parse_columns("time,gyro.x,gyro.y,gyro.z")},
            "imu gyro",
        ),
        (
            lines("t,ax,ay,az", TIME, LINACC),
            "linacc.*--units",
            {"columns": parse_columns("-,linacc.x,linacc.y,linacc.z"), "units": {"acc": "m/s2"}},
            "imu linacc",
        ),
        (
            lines("t,ax,ay,az,gx,gy,gz", TIME, ACC, GYRO),
            "--units gyro=",
            {"units": parse_units("rad/s")},
            "imu acc gyro",
        ),
        (
            lines("t,ax,ay,az", TIME, whole(ACC / G * 16384)),
            "--units acc=",
            {"units": parse_units("g/16384")},
            "imu acc",
        ),
        (lines(f"time,{AXES}", range(100), ACC), "--units time=.*--data-rate", {"rate_hz": 50}, "imu acc"),
        (lines(f"time,{AXES}", whole(TIME * 25e3), ACC), "--units time=", {"units": {"time": "s/25000"}}, "imu acc"),
        (
            lines(f"time,{AXES}", dated(TIME, "%H:%M:%S"), ACC),
            "--columns time=- .*--data-rate",
            {"columns": {"time": "-"}, "rate_hz": 50},
            "imu acc",
        ),
        (lines(f"time,{AXES}", MIDNIGHT, ACC), "--dates", {"dates": "dmy"}, "imu acc"),
        (
            lines(
                "millis,ax,ay,az",
                whole(TIME * 1e3),
                whole(ACC[:, 0] / G * 2000),
                whole(ACC[:, 1] / G * 2000),
                THOUSANDS,
            ),
            "--decimal",
            {"decimal": "point", "units": {"acc": "mg/2"}},
            "imu acc",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_an_ambiguous_table_is_refused_until_the_flag_that_it_names_is_given(read, text, flag, options, sensors):
    with pytest.raises(ImuforgeError, match=flag):
        read(text)
    assert_true(read(text, **options)[0][0], sensors)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"columns": {"acc.x": "nope", "acc.y": "3", "acc.z": "4"}},
            "no column 'nope'; for --columns, choose from time_s",
        ),
        ({"columns": {"label": "nope"}}, "no column 'nope'"),
        ({"columns": {"speed": "2"}}, "--columns cannot take 'speed'"),
        ({"columns": {"acc.x": "2", "acc.y": "3"}}, "columns for x, y; give it one each"),
        ({"columns": {"acc.x": "2", "acc.y": "2", "acc.z": "4"}}, "one column two meanings"),
        ({"units": {"acc": "deg/s"}}, "'deg/s' is no unit of acc"),
        ({"units": {"accel": "g"}}, "--units cannot take 'accel'"),
        ({"names": "{person}.csv"}, "--names cannot take"),
        ({"names": "{subject}-{label}.tsv"}, "fits no path"),
    ],
)
def test_an_option_that_does_not_fit_is_never_ignored(read, options, message):
    with pytest.raises(ImuforgeError, match=message):
        read(lines(HEADER, TIME, ACC), **options)


@pytest.mark.parametrize(("by", "marks"), [(",", ",."), (";", ".,"), (";", "\xa0,"), ("\t", "'.")])
@pytest.mark.parametrize("digits", [0, 2])
def test_marks_between_thousands_are_told_by_the_other_numbers(read, by, marks, digits):
    def spelled(values, digits):
        return [f'"{value:,.{digits}f}"'.translate(str.maketrans(",.", marks)) for value in values]

    header = by.join(["time (ms)", *triples("acc_{} (m/s2)").split(",")])
    (recording,), _ = read(lines(header, spelled(TIME * 1000, digits), *(spelled(axis, 4) for axis in ACC.T), by=by))
    assert_true(recording, "imu acc")


def test_swinging_without_gravity_is_not_taken_for_acceleration_in_g(read):
    swing = np.column_stack([np.sin(12 * TIME), np.cos(12 * TIME), 0 * TIME])
    with pytest.raises(ImuforgeError, match="--units acc="):
        read(lines("time,ax,ay,az", TIME, swing))


def test_every_guess_and_every_overruled_header_is_told(read):
    said = read(lines("time,ax,ay,az", whole(TIME * 1e3), ACC / G))[1]
    assert "took its time in ms" in said
    assert "took imu.acc in g" in said
    assert "in g, as --units says, and not m/s2" in read(lines(f"t,{AXES}", TIME, ACC / G), units={"acc": "g"})[1]
    assert "--dates" in read(lines(f"time,{AXES}", dated(TIME, "01/02/2024 %H:%M:%S.%f"), ACC))[1]


def test_columns_that_overrule_a_known_header_are_told(read):
    said = read(lines(HEADER, TIME, ACC), columns=parse_columns("time,acc.z,acc.y,acc.x"))[1]
    assert "--columns overrules what the header says of wrist.acc.x, wrist.acc.z" in said


def test_a_chips_counts_are_not_taken_for_the_usual_unit(read):
    with pytest.raises(ImuforgeError, match="--units acc="):
        read(lines("aX,aY,aZ", whole(ACC / G * 16384)), rate_hz=50)


def test_the_header_decides_about_gravity_and_physics_only_warns(read):
    (recording,), said = read(lines("t," + triples("linear_acceleration.{} (m/s2)"), TIME, ACC))
    assert recording.sensors[0].kind == "linacc"
    assert "holds a steady 1 g" in said


def test_a_header_that_returns_with_other_units_is_not_passed_over(read):
    with pytest.raises(ImuforgeError, match="row 102"):
        read(lines(f"time,{AXES}", TIME, ACC) + lines("time," + triples("acc_{} (g)"), TIME + 2, ACC / G))


def test_slow_rotation_with_no_unit_is_not_silently_taken_for_degrees(read):
    assert "took imu.gyro in deg/s, as is usual" in read(lines(triples("a{}", "g{}"), ACC / G, GYRO), rate_hz=50)[1]
    assert_true(read(lines(triples("a{}", "g{}_rad"), ACC / G, GYRO), rate_hz=50)[0][0], "imu acc gyro")


def test_a_row_of_units_a_repeated_header_and_a_footer_are_no_samples(read):
    first, second = lines("", TIME[:50], ACC[:50] / G), lines("", TIME[50:], ACC[50:] / G)
    (recording,), said = read(f"time,ax,ay,az\ns,g,g,g\n{first}time,ax,ay,az\n{second}End of log\n")
    assert_true(recording, "imu acc")
    assert "skipped 2 lines of text, from row 53" in said


@pytest.mark.parametrize("lost", [1, 3, 6])
def test_a_number_that_is_cut_short_is_not_a_sample(read, lost):
    text = lines(HEADER, TIME, ACC[:, 0], ACC[:, 1], [f"{z:.4f}" for z in ACC[:, 2]])
    assert len(read(text[: -1 - lost])[0][0].samples) == 99


def test_a_label_that_is_cut_short_is_not_a_class(read):
    (recording,), said = read(lines(f"{HEADER},label", TIME, ACC, ["walking"] * 100)[:-4])
    assert (recording.label, len(recording.samples), "cut off" in said) == ("walking", 99, True)


def test_label_subject_and_heart_rate_come_from_their_usual_columns(read):
    text = lines(f"User ID,Activity,HR,time,{AXES}", ["07"] * 100, ["run"] * 100, ["", 120] * 50, TIME, ACC)
    (recording,), _ = read(text)
    assert (recording.subject, recording.label) == ("07", "run")
    np.testing.assert_array_equal(recording.heart_rate_bpm, [np.nan, 120] * 50)


def test_a_label_that_was_guarded_against_spreadsheets_comes_back(read):
    text = csv_text([*HEADER.split(","), "label"], [[t, 0, 0, 9.8, "=1+1"] for t in TIME.tolist()])
    assert read(text)[0][0].label == "=1+1"


def test_a_code_page_can_be_given(read):
    text = lines(f"{HEADER},label", TIME, ACC, ["chůze"] * 100).encode("cp1250")
    assert "--encoding" in read(text)[1]
    assert read(text, encoding="cp1250")[0][0].label == "chůze"


def test_a_mapping_holds_below_its_folder_and_a_flag_outranks_it(tmp_path):
    put(tmp_path, {"p1/walk/a.csv": lines("", ACC / G)})
    options = ReadOptions(parse_columns("acc.x,acc.y,acc.z"), {"acc": "g"}, rate_hz=50)
    save_mapping(options, tmp_path / "imuforge-mapping.json")
    for path in (tmp_path, tmp_path / "p1/walk/a.csv"):
        assert_true(read_path(path)[0][0], "imu acc")
    assert read_path(tmp_path, rate_hz=25)[0][0].rate_hz == 25


@pytest.mark.parametrize(
    "intervals",
    [
        "start,end,label\n0.2,1,sit\n1,1.5,walk\n",
        "Activity;Start time (ms);End time (ms)\nwalk;1000;1500\nsit;200;1000\n",
        f"start,end,label\n{EPOCH_S}200,{EPOCH_S + 1}000,sit\n{EPOCH_S + 1}000,{EPOCH_S + 1}500,walk\n",
        "from,to,label\n12:00:00.2,12:00:01,sit\n12:00:01,12:00:01.5,walk\n",
        "start,stop,label\n2024-03-20 12:00:00.2,2024-03-20 12:00:01,sit\n"
        "2024-03-20 12:00:01,2024-03-20 12:00:01.5,walk\n",
        "file,start,end,label\na.csv,0.2,1,sit\na,1,1.5,walk\nb.csv,0,2,run\n",
    ],
)
def test_intervals_label_by_time(tmp_path, intervals):
    put(tmp_path, {"a.csv": lines(f"time,{AXES}", dated(TIME), ACC), "labels.csv": intervals})
    recordings, said = read_path(tmp_path, intervals=tmp_path / "labels.csv")
    assert [(r.label, len(r.samples)) for r in recordings] == [(None, 10), ("sit", 40), ("walk", 25), (None, 25)]
    assert not said


@pytest.mark.parametrize(
    ("intervals", "message"),
    [
        ("start,end,label\n0,1.2,sit\n1,2,walk\n", "sit and walk overlap"),
        ("start,end,label\n0,1,sit\n2,1,walk\n", "row 3: give a start, and an end after it"),
        ("start,end,label\n0:00,0:01,sit\n", "0:00 could be hours and minutes, or minutes and seconds"),
        ("when,label\n0,sit\n", "no table of intervals"),
    ],
)
def test_faulty_intervals_are_refused(read, tmp_path, intervals, message):
    with pytest.raises(ImuforgeError, match=message):
        read(lines(HEADER, TIME, ACC), intervals=put(tmp_path, {"i.csv": intervals}) / "i.csv")


def test_intervals_that_seem_to_be_in_milliseconds_are_told(read, tmp_path):
    intervals = put(tmp_path, {"i.csv": "start,end,label\n0,60,sit\n60,120,walk\n"}) / "i.csv"
    assert "start (ms)" in read(lines(HEADER, TIME, ACC), intervals=intervals)[1]


def test_intervals_that_miss_a_recording_are_told(read, tmp_path):
    intervals = put(tmp_path, {"i.csv": "start,end,label\n500,900,sit\n"}) / "i.csv"
    assert "no interval" in read(lines(HEADER, TIME, ACC), intervals=intervals)[1]

"""Damaged rows and headers, and values that would otherwise be dropped in silence."""

import json

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings.options import parse_columns
from support.exports import ACC, DPS, TIME, G, assert_true, edge_impulse, lines, put, triples, whole
from support.exports import read as read_path
from support.made_up import HEADER

ROWS = lines(f"{HEADER},label", TIME, ACC, ["a"] * 100).splitlines()
XYZ = parse_columns("acc.x,acc.y,acc.z")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_path(put(tmp_path, {"a.csv": text}) / "a.csv", **options)


def with_rows(changed):
    return "".join(changed.get(number, row) + "\n" for number, row in enumerate(ROWS, 1))


DAMAGE = [
    ("0.1,1,oops,3,a", "row 7, column 3: 'oops' is not a number"),
    ("0.1,inf,2,3,a", "row 7, column 2: 'inf'"),
    ('0.1,"1,234",2,3,a', "row 7, column 2: '1,234'"),
    ("0,14,1,2,3,a", "row 7: more than the 5 cells"),
    ("0,14,1,5,2,5,3,5,a", "row 7: more than the 5 cells"),
    ('0.1,1,2,3,"a', "row 7: a quotation mark"),
    ("0.1,1\x002,2,3,a", "row 7: binary data"),
]


@pytest.mark.parametrize(("row", "fault"), DAMAGE)
def test_a_damaged_row_costs_that_row(read, row, fault):
    (recording,), said = read(with_rows({7: row, 50: row}))
    assert_true(recording, "wrist acc")
    assert f"dropped 2 damaged rows, from {fault}" in said


@pytest.mark.parametrize(("row", "fault"), DAMAGE)
def test_many_damaged_rows_are_refused(read, row, fault):
    with pytest.raises(ImuforgeError, match=f"a.csv, {fault}.*, with damage in 19 more rows"):
        read(with_rows(dict.fromkeys(range(7, 87, 4), row)))


def test_a_damaged_row_keeps_its_place_where_there_is_no_clock(read):
    rows = lines("", ACC / G).splitlines()
    rows[40] = "\xff" + rows[40]
    capture = "\0Port opened\n" + "\n -,-,-\n".join(["", *["\n".join(rows)] * 2]) + "\n"
    recordings, said = read(capture.encode("latin-1"), columns=XYZ, rate_hz=50)
    assert len(recordings) == 2 and "dropped 2 damaged rows" in said
    for recording in recordings:
        assert_true(recording, "imu acc")


def test_a_header_that_runs_into_the_first_row_keeps_its_whole_names(read):
    header = f"time[ms],{triples('acc{}[mg]', 'gyro{}[mdps]')},press[hPa],hum["
    rows = lines("", whole(TIME * 1e3), ACC / G * 1e3, DPS * 1e3, end=",,,,0x01,")
    (recording,), _ = read(f"#Format version: 1.0\n{header}{rows}")
    assert_true(recording, "imu acc gyro")


@pytest.mark.parametrize(
    ("header", "columns", "by"),
    [
        ("accel_time_list," + triples("accel_{}_list"), [TIME, ACC], ","),
        ("time_s," + triples("accel_{}_mg (mg)"), [TIME, ACC / G * 1e3], ","),
        ("millis," + triples("Ac{}"), [whole(TIME * 1e3), ACC], ","),
        ("Time [s] " + triples("A_{} [mg]", by=" "), [TIME, ACC / G * 1e3], "\t"),
        ("Time [s]," + triples("A_{} [LSB]", "A_{} [mg]"), [TIME, whole(ACC * 100), ACC / G * 1e3], ","),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_suffixes_and_units_in_names_are_no_position(read, header, columns, by):
    assert_true(read(lines(header, *columns, by=by))[0][0], "imu acc")


def test_values_that_the_columns_leave_out_are_told(read):
    assert "ignored the columns 4, 5, 6" in read(lines("", ACC, DPS), columns=XYZ, rate_hz=50)[1]


def test_samples_above_the_header_are_told(read):
    assert "left out 3 rows of numbers above the table" in read("\n".join(ROWS[5:8] + ROWS) + "\n")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a note\n" * 120 + with_rows({}), "over 100 title rows; delete those above row 121"),
        (lines("Timestamp,X,Y,Z", TIME), "no values in its columns X, Y, Z"),
        (json.dumps(edge_impulse()).replace(": 20,", ': "20",'), "interval_ms is the text '20'"),
    ],
    ids=["titles", "no values", "text"],
)
def test_a_refusal_names_its_cause(read, text, cause):
    with pytest.raises(ImuforgeError, match=cause):
        read(text)


def test_a_file_with_a_faulty_header_costs_that_file(tmp_path):
    sound = with_rows({})
    recordings, said = read_path(put(tmp_path, {"1.csv": sound, "2.csv": sound.replace("acc.z", "acc.y")}))
    np.testing.assert_allclose(recordings[0].samples, ACC, atol=1e-5)
    assert len(recordings) == 1 and "2.csv: wrist.acc has columns for x, y, y" in said

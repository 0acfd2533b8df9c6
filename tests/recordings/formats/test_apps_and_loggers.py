"""Apps and loggers: made-up files of each format, and the real ones."""

import csv
import io
import json
import re
import tracemalloc

import cbor2
import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings.finding.recording_filter import is_recording
from imuforge.recordings.options import parse_columns
from support import exports
from support.exports import ACC, DPS, EPOCH_S, EXPORTS, LINACC, TIME, G, assert_true, lines, put, read, triples


@pytest.mark.parametrize("name", EXPORTS)
def test_every_format_gives_the_same_movement(tmp_path, name):
    sensors, files = EXPORTS[name]
    (recording,), said = read(put(tmp_path, files))
    assert_true(recording, sensors)
    assert "probably" not in said
    assert is_recording(tmp_path / next(iter(files)))


@pytest.mark.parametrize(
    ("file", "rate_hz", "rows", "mean"),
    [
        ("ngimu.csv", 49.9, 499, [0.294, -0.106, 9.852]),
        ("x-imu3.csv", 49.9, 500, [-0.635, -1.236, 5.236]),
        ("xsens-mt.txt", 50, 953, [3.382, 8.878, -1.111]),
        ("edge-impulse/good.01.csv", 62.5, 6, [4.515, 2.457, -18.504]),
        ("edge-impulse/gestures/testing/wave.0.cbor", 62.5, 622, [-0.991, -0.973, 0.538]),
    ],
)
def test_real_loggers_give_their_known_values(public_data, file, rate_hz, rows, mean):
    (recording,), _ = read(public_data(f"loggers/{file}"))
    assert (recording.rate_hz, len(recording.samples), recording.sensors[0].kind) == (rate_hz, rows, "acc")
    assert recording.samples[:, :3].mean(axis=0) == pytest.approx(mean, abs=1e-3)


def test_the_real_axivity_file_has_its_one_lost_sample_filled(public_data):
    (recording,), said = read(public_data("loggers/axivity-ax3.csv"))
    assert "filled 1 missing sample" in said
    assert recording.rate_hz == pytest.approx(100, rel=0.005)
    assert np.delete(recording.samples, 22, axis=0).mean(axis=0) == pytest.approx([8.096, -3.335, -5.345], abs=1e-3)


def test_activity_counts_are_refused(public_data):
    with pytest.raises(ImuforgeError, match=r"activity counts .* not samples"):
        read(public_data("loggers/actigraph-counts.csv"))


@pytest.mark.parametrize(
    ("time", "name", "kind", "encoding"),
    [
        ("Zeit (s)", "Beschleunigung {}", "acc", "cp1252"),
        ("Zeit (s)", "Lineare Beschleunigung {}", "linacc", "utf-8"),
        ("Temps (s)", "Accélération linéaire selon l'axe {}", "linacc", "cp1252"),
        ("Tiempo (s)", "Aceleración lineal {}", "linacc", "utf-16"),
        ("Czas (s)", "Żyroskop - składowa {}", "gyro", "cp1250"),
        ("Время (s)", "Линейное ускорение {}", "linacc", "cp1251"),
        ("Zaman (s)", "Doğrusal İvmelenme {}", "linacc", "utf-8"),
        ("时间 (s)", "{}轴线性加速度", "linacc", "cp936"),
        ("時間 (s)", "{}方向加速度", "acc", "utf-8"),
        ("Χρόνος (s)", "Γραμμική Επιτάχυνση {}", "linacc", "utf-8"),
        ("समय (s)", "रेखीय त्वरण {}", "linacc", "utf-8"),
    ],
)
def test_phyphox_in_other_languages(tmp_path, time, name, kind, encoding):
    (recording,), _ = read(put(tmp_path, {"a.csv": exports.phyphox(kind, name, time).encode(encoding)}))
    assert_true(recording, f"phone {kind}")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("walk.csv", exports.sensor_logger(ACC), "which of Sensor Logger.*--columns time=2,acc.x=5"),
        ("Gravity.csv", exports.sensor_logger(ACC), "--columns"),
        ("walk.csv", exports.metawear("g", ACC / G), "neither its header nor its name.*--columns 'acc.x=x-axis,"),
        ("a_MetaWear_Gravity.csv", exports.metawear("g", ACC / G), "other than a calibrated sensor"),
        ("a.csv", lines(triples("a{}", "g{}"), ACC / G, DPS), "--data-rate 119"),
        ("a.csv", exports.actigraph("00:01:00") + "1,2,3\n4,5,6\n", "activity counts"),
        ("a.json", json.dumps(exports.edge_impulse())[:-9], "not as Edge Impulse writes it"),
        ("a.json", json.dumps(exports.edge_impulse(ACC[:, :2])), "row 1 of its values"),
        ("a.cbor", cbor2.dumps(exports.edge_impulse())[:-9], "not as Edge Impulse writes it"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_what_cannot_be_told_is_refused_with_its_remedy(tmp_path, name, content, message):
    with pytest.raises(ImuforgeError, match=message):
        read(put(tmp_path, {name: content}) / name)


def test_sensor_logger_without_its_metadata_says_that_the_signs_are_open(tmp_path):
    put(tmp_path, {"Accelerometer.csv": exports.sensor_logger(-LINACC)})
    assert "--units acc=-m/s2" in read(tmp_path)[1]
    assert_true(read(tmp_path, units={"acc": "-m/s2"})[0][0], "phone linacc")


def test_an_epoch_that_a_spreadsheet_rounded_gives_way_to_the_date(tmp_path):
    header, *rows = exports.metawear("g", ACC / G).splitlines()
    text = "\n".join([header, *("1.71094E+12," + row.partition(",")[2] for row in rows)])
    (recording,), _ = read(put(tmp_path, {"Accelerometer.csv": text}))
    assert_true(recording, "imu acc")
    assert recording.start_s == EPOCH_S


@pytest.mark.parametrize("form", ["plain", "double-spaced", "monitor", "no header"])
def test_an_arduino_capture_is_split_into_its_bursts(tmp_path, form):
    burst = lines("", ACC / G, DPS)
    text = (
        "Sample rate = 119.00 Hz\n\naX,aY,aZ,gX,gY,gZ\n" * (form != "no header")
        + f"{burst}\n{burst}\nIMU ready\n{burst}"
    )
    if form == "double-spaced":
        text = text.replace("\n", "\r\r\n")
    if form == "monitor":
        text = "".join(f"10:00:00.123 -> {line}\n" for line in text.splitlines())
    recordings, said = read(put(tmp_path, {"a.txt": text}), rate_hz=50)
    assert [recording.start_s for recording in recordings] == [0, 2, 4]
    assert "split into bursts at 2" in said
    assert_true(recordings[2], "imu acc gyro")


def test_actigraph_starts_at_the_time_in_its_title(tmp_path):
    assert read(put(tmp_path, EXPORTS["ActiGraph"][1]))[0][0].start_s == EPOCH_S


def test_wisdm_names_its_people_and_activities(tmp_path):
    put(tmp_path, EXPORTS["WISDM"][1] | EXPORTS["WISDM of 2019"][1])
    assert [(r.subject, r.label) for r in read(tmp_path)[0]] == [("33", "Jogging"), ("1600", "jogging")]


def saved_again(text, opened_by, saved_by, quoting, mark="."):
    """As a spreadsheet would: numbers get its decimal mark, and short rows are padded."""
    rows, saved = list(csv.reader(io.StringIO(text), delimiter=opened_by)), io.StringIO()
    for row in rows:
        cells = [cell.replace(".", mark) if re.fullmatch(r"[-\d.]+", cell) else cell for cell in row]
        csv.writer(saved, delimiter=saved_by, quoting=quoting).writerow(cells + [""] * (max(map(len, rows)) - len(row)))
    return saved.getvalue()


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize(("opened_by", "saved_by", "mark"), [",,.", ",,,", ",;,", ",\t.", ";;,"])
def test_wisdm_saved_again_keeps_every_row(tmp_path, opened_by, saved_by, mark, quoting):
    rows = lines("", [33] * 100, ["Jogging"] * 100, exports.whole(5e13 + TIME * 1e9), ACC, end=";").splitlines()
    rows[10] += rows.pop(11)
    rows[30] = rows[30].replace(";", ",;")
    rows.insert(50, "33,Jogging,0,0,0,0.0;")
    text = saved_again("\n".join(rows), opened_by, saved_by, quoting, mark)
    (recording,), said = read(put(tmp_path, {"WISDM_raw.csv": text}))
    assert_true(recording, "phone acc", tolerance=1e-6)
    assert said == "WISDM_raw.csv: dropped 1 row with missing values"


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_lines_that_a_spreadsheet_took_for_single_cells_are_read(tmp_path, quoting):
    text = lines('time,"acc x (g)","acc y (g)","acc z (g)",label', TIME, ACC / G, ['"walk, fast"'] * 100)
    (recording,), _ = read(put(tmp_path, {"a.csv": saved_again(text, ";", ";", quoting)}))
    assert_true(recording, "imu acc")
    assert recording.label == "walk, fast"


@pytest.mark.parametrize(
    ("path", "name", "kind"),
    [
        ("Accelerazione senza g 2024-03-20 12-00-00/Raw Data.csv", "Accelerazione {}", "linacc"),
        ("Accelerazione (g inclusa).csv", "Accelerazione {}", "acc"),
        ("gを含まない加速度.csv", "加速度 {}", "linacc"),
        ("Linear Acceleration.csv", "加速度 {}", "linacc"),
        ("a.csv", "加速度計 {}", "acc"),
    ],
)
def test_a_name_tells_gravity_where_phyphox_has_one_word(tmp_path, path, name, kind):
    (recording,), said = read(put(tmp_path, {path: exports.phyphox(kind, name)}))
    assert_true(recording, f"phone {kind}")
    assert not said


@pytest.mark.parametrize("name", ["Accelerazione {}", "加速度 {}"])
def test_with_no_such_name_the_flag_that_settles_gravity_is_told(tmp_path, name):
    flag = "linacc.x=2,linacc.y=3,linacc.z=4"
    assert f"--columns {flag}" in read(put(tmp_path, {"a.csv": exports.phyphox("linacc", name)}))[1]
    (recording,), said = read(tmp_path, columns=parse_columns(flag))
    assert_true(recording, "phone linacc")
    assert "with or without" not in said


@pytest.mark.parametrize(("standardised", "sign"), [("false", -1), ("WAHR", 1)])
def test_sensor_logger_in_a_workbook_keeps_its_signs(tmp_path, standardised, sign):
    sheets = {"Accelerometer": exports.sensor_logger(sign * LINACC)}
    sheets["Metadata"] = f"version,platform,standardisation\n3,ios,{standardised}\n"
    assert_true(read(put(tmp_path, {"a.xlsx": exports.workbook(sheets)}))[0][0], "phone linacc")


@pytest.mark.parametrize(
    ("start", "item", "message"),
    [
        (b"\xa1gpayload\x9f", b"\x80", "too many items"),
        (b"\xa1gpayload\x9f", b"\x81\x00", "too many items"),
        (b"\xa1gpayload\x9f\xd8\x1c\x80", b"\xd8\x1d\x00", "tag 28"),
        (b"\xa1gpayload", b"\x9a\x7f\xff\xff\xff", "cut short"),
        (b'{"payload":[', b"[[]],", "too many items"),
    ],
)
def test_a_document_of_repeated_items_is_refused_before_it_is_built(tmp_path, start, item, message):
    put(tmp_path, {"a.cbor": start + item * 1_100_000})
    tracemalloc.start()
    try:
        with pytest.raises(ImuforgeError, match=message):
            read(tmp_path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("indefinite", [False, True])
def test_ten_minutes_of_cbor_are_read(tmp_path, indefinite):
    values = np.tile(ACC, (300, 1))
    put(tmp_path, {"a.cbor": cbor2.dumps(exports.edge_impulse(values), indefinite_containers=indefinite)})
    np.testing.assert_allclose(read(tmp_path)[0][0].samples, values, rtol=1e-6)


def test_an_edge_impulse_project_keeps_its_labels_and_its_split(tmp_path):
    spans = [{"startIndex": 0, "endIndex": 29, "label": "up"}, {"startIndex": 30, "endIndex": 99, "label": "down"}]
    listed = [
        {
            "path": "training/a.cbor",
            "category": "training",
            "label": {"type": "label", "label": "wave"},
            "metadata": {"Subject": "p1"},
        },
        {"path": "testing/b.cbor", "category": "testing", "label": {"type": "multi-label", "labels": spans}},
        {"path": "testing/c.cbor", "category": "testing", "label": {"type": "unlabeled"}},
    ]
    names = ["training/idle.1.x7.cbor", *(entry["path"] for entry in listed)]
    files = dict.fromkeys(names, cbor2.dumps(exports.edge_impulse()))
    put(tmp_path, {"export.zip": exports.zipped(files | {"info.labels": json.dumps({"version": 1, "files": listed})})})
    recordings, said = read(tmp_path / "export.zip")
    assert [(r.subject, r.label, r.assignment, len(r.samples)) for r in recordings] == [
        (None, "up", "test", 30),
        (None, "down", "test", 70),
        (None, None, "test", 100),
        ("p1", "wave", "train", 100),
        (None, "idle", "train", 100),
    ]
    assert not said


def test_folders_of_subject_and_label_outrank_an_edge_impulse_name(tmp_path):
    text = lines("timestamp,accX,accY,accZ", exports.whole(TIME * 1000), ACC)
    (recording,), _ = read(put(tmp_path, {"p1/walk/take.1.csv": text}))
    assert (recording.subject, recording.label) == ("p1", "walk")

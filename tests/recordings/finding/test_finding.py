"""Archives, names in paths, files that join, stray files, and the limits."""

import gc
import gzip
import json
import tempfile

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings import limits
from imuforge.recordings.finding.recording_filter import is_recording
from support import exports
from support.exports import ACC, EXPORTS, GYRO, TIME, assert_true, lines, put, read, triples, truth, zipped
from support.made_up import HEADER

PLAIN = lines(HEADER, TIME, ACC)
AXES = "time," + triples("acc_{} (m/s2)")
TREE = {"p1/sit/a.csv": PLAIN, "p2/walk/a.csv": PLAIN}
PHONE = EXPORTS["phyphox zip"][1]["a.zip"]


def names(path, **options):
    return [(recording.source, recording.subject, recording.label) for recording in read(path, **options)[0]]


@pytest.mark.parametrize(
    ("files", "root", "expected"),
    [
        ({"a.zip": zipped(TREE)}, "a.zip", [("p1/sit/a.csv", "p1", "sit"), ("p2/walk/a.csv", "p2", "walk")]),
        ({"d.zip": zipped({"d/sit/a.csv": PLAIN})}, "d.zip", [("d/sit/a.csv", None, "sit")]),
        ({"p1.zip": zipped({"sit/a.csv": PLAIN, "b.txt": ""})}, "", [("p1.zip/sit/a.csv", "p1", "sit")]),
        ({"p1/sit/a.zip": PHONE}, "", [("p1/sit/a.zip", "p1", "sit")]),
        ({"sit/a.dat": PHONE}, "", [("sit/a.dat", None, "sit")]),
        ({"sit/a.csv.gz": gzip.compress(PLAIN.encode())}, "", [("sit/a.csv.gz", None, "sit")]),
        ({"sit/a.xls": exports.workbook({"Sheet1": PLAIN})}, "", [("sit/a.xls", None, "sit")]),
        ({"a.zip": zipped({"p1/sit/b.zip": PHONE})}, "a.zip", [("p1/sit/b.zip", "p1", "sit")]),
        ({"copy.zip": zipped(TREE), **TREE}, "", [("p1/sit/a.csv", "p1", "sit"), ("p2/walk/a.csv", "p2", "walk")]),
    ],
)
def test_archives_and_workbooks_read_as_their_contents(tmp_path, files, root, expected):
    assert names(put(tmp_path, files) / root) == expected


def test_dsa_and_pamap2_read_zipped_with_the_heart_rate(tmp_path):
    table = np.tile(np.arange(54.0), (20, 1))
    table[:, 0], table[:, 2] = np.arange(20) / 100, [np.nan, 90] * 10
    pamap2 = zipped({"PAMAP2_Dataset/Protocol/subject101.dat": lines("", table, by=" ").replace("nan", "NaN")})
    put(
        tmp_path,
        {"d.zip": zipped({"data/a02/p3/s01.txt": lines("", np.ones((125, 45)))}), "p.zip": zipped({"i.zip": pamap2})},
    )
    (dsa, pamap2), _ = read(tmp_path)
    assert [(r.subject, r.label) for r in (dsa, pamap2)] == [("p3", "standing"), ("101", "lying")]
    np.testing.assert_array_equal(pamap2.heart_rate_bpm, table[:, 2])


def test_a_fault_inside_an_archive_is_named_there_and_nothing_stays_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(put(tmp_path / "scratch", {".keep": ""})))
    put(tmp_path, {"a.zip": zipped({"sit/b.csv": PLAIN + "2,x,0,0\n" * 20})})
    with pytest.raises(ImuforgeError, match=r"a\.zip.sit.b\.csv, row 102"):
        read(tmp_path / "a.zip")
    gc.collect()
    assert [path.name for path in (tmp_path / "scratch").iterdir()] == [".keep"]


def test_stray_files_never_stop_a_read(tmp_path):
    strays = {
        "out/samples.csv": lines(HEADER.removeprefix("time_s,"), exports.whole(ACC * 200)),
        "places.csv": lines("x,y,z", ACC),
        "notes.md": "Columns:\n\ntime, ax, ay, az\n\nThey are in g, at 50, 100, 200 Hz.\nAsk, if in doubt.\n",
        "model.json": json.dumps({"weights": list(range(5000))}),
        "cut.zip": PHONE[:200],
        "notes.docx": zipped({"[Content_Types].xml": "", "word/a.csv": PLAIN}),
        "Thumbs.db": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600),
        "old.h5": b"\x89HDF\r\n\x1a\n",
    }
    recordings, said = read(put(tmp_path, TREE | strays), rate_hz=50)
    assert len(recordings) == 2
    assert all(name in said for name in strays.keys() - {"old.h5"})
    assert not any(is_recording(tmp_path / name) for name in ("notes.md", "model.json"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_model_file_is_no_table_though_a_line_of_it_lists_channels(tmp_path, encoding):
    tilt = {"kind": "tilt", "signals": ["wrist.acc.y", "wrist.acc.z", "wrist.acc.x"]}
    model = f'{{\n  "features": [\n    {json.dumps(tilt)}\n  ]\n}}\n'.encode(encoding)
    recordings, said = read(put(tmp_path, TREE | {"model.json": model}))
    assert len(recordings) == 2 and "model.json" in said
    assert not is_recording(tmp_path / "model.json")


def test_a_table_may_have_json_for_its_title(tmp_path):
    assert is_recording(put(tmp_path, {"a.csv": '{"device": 7}\n' + PLAIN}) / "a.csv")


def test_a_pattern_takes_subject_and_label_from_names(tmp_path):
    put(tmp_path, {"Ann_walk_1.csv": PLAIN, "Bo_sit_2.zip": PHONE, "odd.csv": PLAIN})
    assert [found[1:] for found in names(tmp_path, names="{subject}_{label}_*")] == [
        ("Ann", "walk"),
        (None, None),
        ("Bo", "sit"),
    ]
    assert "--names does not fit odd.csv" in read(tmp_path, names="{subject}_{label}_*")[1]


@pytest.mark.parametrize(
    ("wrist", "ankle", "options"),
    [("run_wrist.csv", "run_ankle.csv", {}), ("wrist/p1.csv", "ankle/p1.csv", {"names": "{position}/{subject}.csv"})],
)
def test_a_file_for_each_position_joins_by_time(tmp_path, wrist, ankle, options):
    late = np.r_[0.405:1:0.04, 1.505:3:0.04]
    put(tmp_path, {wrist: lines(AXES, TIME, ACC), ankle: lines(AXES, late, -truth("acc", late))})
    recordings, said = read(tmp_path, **options)
    assert [(round(r.start_s, 2), len(r.samples), r.rate_hz) for r in recordings] == [(0.38, 32, 50), (1.48, 26, 50)]
    assert "dropped 42 samples from times that another sensor lacks" in said
    for recording in recordings:
        assert [sensor.name for sensor in recording.sensors] == ["ankle.acc", "wrist.acc"]
        np.testing.assert_allclose(recording.samples[2:-2, :3], -recording.samples[2:-2, 3:], atol=2e-3)


def test_only_files_that_were_recorded_together_are_joined(tmp_path):
    gyro = HEADER.replace("acc", "gyro")
    files = {
        "a/1.csv": PLAIN,
        "a/2.csv": lines(gyro, TIME, GYRO),
        "b/acc.csv": PLAIN,
        "b/gyro.csv": lines(gyro, TIME + 60, GYRO),
        "c/1_acc.csv": PLAIN,
        "c/1_gyro.csv": lines(gyro, TIME, GYRO),
    }
    recordings, said = read(put(tmp_path, files))
    assert [r.source for r in recordings] == [*list(files)[:4], "c/1_acc.csv+1_gyro.csv"]
    assert_true(recordings[-1], "wrist acc gyro")
    assert "did not join b/acc.csv, b/gyro.csv" in said


def test_files_whose_clocks_start_again_are_not_joined_at_random(tmp_path):
    twice = np.tile(TIME[:50], 2)
    put(tmp_path, {"wrist.csv": lines(AXES, twice, ACC), "ankle.csv": lines(AXES, twice, ACC)})
    with pytest.raises(ImuforgeError, match="its clock starts again"):
        read(tmp_path)


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)} if depth else {"a.csv": PLAIN})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: PLAIN + "1" * 70_000 + "\n", "row 102: the line is over 65,536 bytes"),
        (lambda: HEADER + ",c" * 3000 + "\n", "over 2,048 columns"),
        (
            lambda: lines(f"{HEADER},label", np.arange(10_001) / 50, np.ones((10_001, 3)), range(10_001)),
            "10,000 labels",
        ),
        (lambda: nested(3), "inside 3 other archives"),
        (lambda: zipped({"a.csv": bytes(20 << 20)}), "over 200 times its size"),
        (lambda: zipped({"../a.csv": PLAIN}), "outside its folder"),
        (lambda: zipped({"a/" * 40 + "a.csv": PLAIN}), "nested over 32 deep"),
        (lambda: exports.workbook({"a": PLAIN}, '<row r="999999"><c r="XFD999999"><v>1</v></c></row>'), "cells"),
        (lambda: '{"payload":' + "[" * 100_000, "not as Edge Impulse writes it"),
        (lambda: b"\xa1gpayload" + b"\x81" * 1000, "not as Edge Impulse writes it"),
        (lambda: json.dumps(exports.edge_impulse()) + " " * (33 << 20), "over 32 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_past_a_limit_a_file_is_refused(tmp_path, content, message):
    with pytest.raises(ImuforgeError, match=message):
        read(put(tmp_path, {"a.bin": content()}) / "a.bin")


def test_a_file_too_large_and_a_tree_too_deep_are_refused(tmp_path, monkeypatch):
    with pytest.raises(ImuforgeError, match="over 32 folders deep"):
        read(put(tmp_path / "deep", {"a/" * 33 + "a.csv": PLAIN}))
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(ImuforgeError, match="GiB; split it"):
        read(put(tmp_path / "large", {"a.csv": PLAIN}))

"""MATLAB, NumPy, Parquet and JSON files: their layouts, their limits, and that no pickle is loaded."""

import io
import json
import os
import struct

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from imuforge import ImuforgeError
from imuforge.recordings import limits
from imuforge.recordings.finding.recording_filter import is_recording
from imuforge.recordings.options import parse_columns
from support.exports import ACC, EPOCH_S, GYRO, TIME, G, assert_true, lines, put, whole, zipped
from support.exports import read as read_path
from support.made_up import HEADER

SI = {"gyro": "rad/s"}
SIX = parse_columns("acc.x,acc.y,acc.z,gyro.x,gyro.y,gyro.z")
BOTH = np.hstack([ACC, GYRO])


def saved(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def mat(**variables):
    return saved(lambda file: savemat(file, variables))


def packed_mat(**variables):
    return saved(lambda file: savemat(file, variables, do_compression=True))


def npz(**variables):
    return saved(lambda file: np.savez_compressed(file, **variables))


def hdf5_mat(**variables):
    def write(file):
        with h5py.File(file, "w", userblock_size=512) as own:
            for name, value in variables.items():
                is_text = isinstance(value, str)
                own[name] = np.atleast_2d(np.array(list(map(ord, value)), np.uint16) if is_text else value).T
                own[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
            own["elsewhere"] = h5py.ExternalLink("other.h5", "/")

    return b"MATLAB 7.3 MAT-file".ljust(126) + b"IM" + saved(write)[128:]


def document(**variables):
    return json.dumps({name: np.asarray(value).tolist() for name, value in variables.items()})


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_path(put(tmp_path, {"a.bin": content}) / "a.bin", **options)


@pytest.mark.parametrize("form", [mat, packed_mat, hdf5_mat, npz, document])
def test_variables_are_known_by_name(read, form):
    (recording,), said = read(form(acc=ACC, gyro=GYRO.T, fs=50, activity="sit", subject=7, gains=[1.5, 2]), units=SI)
    assert_true(recording, "imu acc gyro")
    assert (recording.subject, recording.label) == ("7", "sit")
    assert "left out the variables gains" in said


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (lambda: mat(log={"t": TIME, "imu": {"acc": ACC, "gyro": GYRO}}), {}),
        (lambda: mat(readings=BOTH, time=TIME), {"columns": SIX}),
        (lambda: npz(data=BOTH, columns=["ax", "ay", "az", "gx", "gy", "gz"]), {"rate_hz": 50}),
        (lambda: saved(lambda file: np.save(file, BOTH)), {"columns": SIX, "rate_hz": 50}),
        (
            lambda: json.dumps(
                [
                    {"t": t, "acc": list(a), "gyro": dict(zip("xyz", g, strict=True))}
                    for t, a, g in zip(TIME, ACC, GYRO, strict=True)
                ]
            ),
            {},
        ),
    ],
    ids=["structures", "a bare matrix", "a list of names", "npy", "records"],
)
def test_other_layouts_of_one_take(read, content, options):
    assert_true(read(content(), units=SI, **options)[0][0], "imu acc gyro")


def test_usc_had_needs_no_flag(read):
    values = np.hstack([ACC / G, np.degrees(GYRO)])
    (recording,), _ = read(mat(title="USC Human Motion Dataset", subject="3", activity="sitting", readings=values))
    assert (recording.subject, recording.label, recording.rate_hz) == ("3", "sitting", 100)
    np.testing.assert_allclose(recording.samples, BOTH, atol=1e-5)


WINDOWS = ACC.reshape(4, 25, 3)
CELLS = np.array([ACC[:10], ACC[10:50], ACC[50:70], ACC[70:]], object)


@pytest.mark.parametrize(
    "content",
    [
        lambda: npz(X=WINDOWS, y=[0, 1, 2, 3]),
        lambda: npz(X_train=WINDOWS[2:], X_test=WINDOWS[:2], y_test=np.eye(4)[:2], y_train=np.eye(4)[2:]),
        lambda: mat(data=WINDOWS.transpose(1, 2, 0), labels=[0.0, 1, 2, 3]),
        lambda: mat(takes=CELLS, labels=np.array(list("0123"), object)),
    ],
    ids=["windows", "one-hot parts", "windows last", "cells"],
)
def test_each_window_or_cell_is_a_recording(read, content):
    recordings, _ = read(content(), columns=parse_columns("acc.x,acc.y,acc.z"), rate_hz=50)
    assert [own.label for own in recordings] == list("0123")
    np.testing.assert_allclose(np.vstack([own.samples for own in recordings]), ACC, atol=1e-5)


def test_matrices_of_different_lengths_are_labelled_by_their_names(read):
    recordings, _ = read(mat(walk=ACC[:60], sit=ACC[60:], fs=50), columns=parse_columns("acc.x,acc.y,acc.z"))
    assert [(own.label, len(own.samples)) for own in recordings] == [("walk", 60), ("sit", 40)]


def test_an_array_of_windows_takes_its_labels_from_the_file_beside_it(tmp_path):
    np.save(tmp_path / "X_train.npy", WINDOWS)
    np.save(tmp_path / "y_train.npy", list("abab"))
    recordings, _ = read_path(tmp_path, columns=parse_columns("acc.x,acc.y,acc.z"), rate_hz=50)
    assert [own.label for own in recordings] == list("abab")


def test_copies_and_other_arrays_beside_recordings_are_skipped(tmp_path):
    mapping = json.dumps({"version": 1, "columns": {"acc.x": "1", "acc.y": "2", "acc.z": "3"}})
    strays = {"w1.npz": npz(w=np.array([None])), "w2.mat": mat(w=np.ones((9, 9)))[:-9], "flags.json": mapping}
    put(tmp_path, {"a.csv": lines(HEADER, TIME, ACC), "a.npz": npz(acc=ACC, t=TIME), **strays})
    recordings, said = read_path(tmp_path)
    assert [own.source for own in recordings] == ["a.csv"]
    assert all(name in said for name in strays) and not is_recording(tmp_path / "flags.json")


def table(**more):
    columns = {f"acc_{axis}": ACC[:, at] for at, axis in enumerate("xyz")}
    return pd.DataFrame(columns | more, pd.to_datetime(EPOCH_S * 1000 + whole(TIME * 1e3), unit="ms", utc=True))


def test_parquet_gives_its_dates_and_names(read):
    frame = table(label=["sit"] * 60 + [None] * 40, user=pd.Categorical([3] * 100))
    recordings, _ = read(saved(lambda file: frame.to_parquet(file, row_group_size=30)))
    assert [(own.subject, own.label, own.rate_hz) for own in recordings] == [("3", "sit", 50), ("3", None, 50)]
    assert recordings[0].start_s == pytest.approx(EPOCH_S, abs=1e-4)
    np.testing.assert_allclose(np.vstack([own.samples for own in recordings]), ACC, atol=1e-5)


def test_a_pickle_is_refused_unloaded(read, tmp_path):
    class Maker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    with pytest.raises(ImuforgeError, match="labels is pickled"):
        read(npz(acc=ACC, labels=np.array([Maker()])), rate_hz=50)
    assert not (tmp_path / "made").exists()


def vast_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (1 << 40, 3)}
    return saved(lambda file: np.lib.format.write_array_header_1_0(file, header))


def vast_hdf5():
    def write(file):
        with h5py.File(file, "w", userblock_size=512) as own:
            own.create_dataset("acc", (3, 1 << 36), "f8", chunks=(3, 16))

    return hdf5_mat()[:128] + saved(write)[128:]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: npz(acc=np.zeros((20_000, 3))), "over 200 times its size"),
        (lambda: packed_mat(acc=np.zeros((20_000, 3))), "over 200 times its size"),
        (lambda: saved(pd.DataFrame(np.zeros((1 << 20, 3)), columns=list("xyz")).to_parquet), "over 200 times"),
        (lambda: zipped({"acc.npy": vast_npy()}), "over 1 GiB"),
        (vast_hdf5, "over 1 GiB"),
        (lambda: mat(c=CELLS).replace(struct.pack("<ii", 1, 4), struct.pack("<ii", 1, 1 << 30), 1), "impossible size"),
        (lambda: mat(acc=ACC)[:-100], "cut short"),
        (lambda: saved(table().to_parquet)[:-100], "damaged"),
        (lambda: npz(note="nothing"), "no array of samples"),
    ],
    ids=["npz", "mat", "parquet", "npy", "hdf5", "cells", "cut mat", "cut parquet", "no samples"],
)
def test_excess_and_damage_are_refused(read, monkeypatch, content, message):
    monkeypatch.setattr(limits, "ARCHIVE_FREE_BYTES", 1 << 16)
    with pytest.raises(ImuforgeError, match=message):
        read(content())

"""Samples that wait in a temporary file come back the same, and leave memory."""

import errno
import tracemalloc

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, Reporter
from imuforge.recordings import spool
from imuforge.recordings.reading import spool_recordings
from support import made_up


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 1000)


@pytest.mark.slow
def test_training_from_files_on_disk_gives_the_model_that_memory_does(tmp_path, recordings):
    folder = made_up.write_tree(tmp_path, recordings)
    assert imuforge.train(folder) == imuforge.train(imuforge.read_recordings(folder))


@pytest.mark.slow
def test_spooled_samples_leave_memory_and_come_back_the_same(tmp_path):
    folder = made_up.write_tree(tmp_path, made_up.study(seconds=400))
    in_memory = imuforge.read_recordings(folder)
    tracemalloc.start()
    spooled = spool_recordings(folder, (), Reporter(), jobs=2)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < sum(recording.samples.nbytes for recording in in_memory) / 10
    for one, other in zip(spooled, in_memory, strict=True):
        np.testing.assert_array_equal(np.hstack([one.axes(sensor) for sensor in one.sensors]), other.samples)


def test_a_full_temporary_folder_is_named(monkeypatch, recordings):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(spool.SpooledTemporaryFile, "rollover", full)
    with pytest.raises(
        ImuforgeError, match=r"cannot keep samples in .*No space left.*; free some space, or set TMPDIR"
    ):
        imuforge.train(recordings)

"""What a killed process leaves is removed by the next, and what a living one has is not."""

import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager

import pytest

from imuforge.files import remove_abandoned, temporary_folder, write_files

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs locks on folders")

HALFWAY = """
import os, sys, tempfile
from pathlib import Path
from imuforge.files import temporary_folder, write_files
tempfile.tempdir = sys.argv[1]
os.fsync = lambda _: (print(flush=True), sys.stdin.read())
with temporary_folder() as folder:
    (folder / "unpacked.csv").write_text("1,2,3")
    write_files({Path(sys.argv[2], "model.json"): "theirs"})
"""


@contextmanager
def stopped_halfway(temporary, output):
    """A process with a temporary folder, in the middle of a write."""
    command = [sys.executable, "-c", HALFWAY, temporary, output]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


@pytest.fixture
def folders(tmp_path, monkeypatch):
    for name in ("temporary", "output"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary", tmp_path / "output"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.slow
def test_what_a_killed_process_left_goes_with_the_next_write(folders):
    temporary, output = folders
    with stopped_halfway(*folders) as process:
        process.kill()
    assert len(names(temporary)) == len(names(output)) == 1
    (temporary / "imuforge-project").mkdir()
    (output / ".imuforge-notes.tmp").touch()
    with temporary_folder():
        write_files({output / "other.json": "ours"})
    assert (names(temporary), names(output)) == (["imuforge-project"], [".imuforge-notes.tmp", "other.json"])


@pytest.mark.slow
def test_a_living_process_keeps_what_it_has(folders):
    temporary, output = folders
    with stopped_halfway(*folders) as process:
        remove_abandoned()
        write_files({output / "other.json": "ours"})
        assert len(list(temporary.rglob("unpacked.csv"))) == 1
    assert (process.returncode, names(temporary), names(output)) == (0, [], ["model.json", "other.json"])


def test_many_temporary_folders_take_one_lock_and_are_private(folders):
    with ExitStack() as stack:
        (parent,) = {stack.enter_context(temporary_folder()).parent for _ in range(30)}
        assert (len(names(parent)), parent.stat().st_mode & 0o077) == (30, 0)
    assert names(folders[0]) == []


def test_a_folder_that_another_program_has_locked_can_still_be_written(folders):
    import fcntl
    import os

    descriptor = os.open(folders[1], os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    write_files({folders[1] / "model.json": "ours"})
    os.close(descriptor)
    assert names(folders[1]) == ["model.json"]

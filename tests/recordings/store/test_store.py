"""The store gives back what went in, takes each file once, and survives whatever stops an import."""

import os
import shutil
import subprocess
import sys
import threading
import tracemalloc
from dataclasses import replace

import h5py
import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, Recording, Sensor, import_recordings, read_recordings
from imuforge.locking import locked
from imuforge.recordings import importing, spool, streaming
from imuforge.recordings.recording import Piece
from imuforge.recordings.store import opening
from imuforge.reporter import Collector
from support import made_up
from support.paths import FIXTURES

VERSION_1 = FIXTURES / "store-v1.h5"

IN_VERSION_1 = [
    Recording(
        source="Zoë/=run/1.csv",
        subject="Zoë/2.0",
        label="=run",
        rate_hz=12.5,
        sensors=(Sensor("wrist", "acc"), Sensor("left hip", "mag")),
        samples=np.arange(18, dtype=np.float32).reshape(3, 6) / 8,
        start_s=1_700_000_000.25,
        heart_rate_bpm=np.float32([np.nan, 61, 62]),
        assignment="test",
    ),
    Recording("2.csv", None, None, 100.0, (Sensor("phone", "linacc"),), np.float32([[1, 2, 3], [-4, 5, 6]])),
]


@pytest.fixture
def store(tmp_path):
    return tmp_path / "stores/data.h5"


@pytest.fixture
def tree(tmp_path, recordings):
    return made_up.write_tree(tmp_path / "data", recordings)


def plain(recordings):
    """All of some recordings, in a form that compares exactly."""
    return [
        {name: (v.shape, v.tobytes()) if isinstance(v, np.ndarray) else v for name, v in vars(recording).items()}
        for recording in recordings
    ]


def beside(store):
    return {path.name for path in store.parent.iterdir()} - {store.name, f".{store.name}.lock"}


def test_a_store_of_version_1_keeps_its_meaning(store):
    assert plain(read_recordings(VERSION_1)) == plain(IN_VERSION_1)
    store.parent.mkdir()
    shutil.copyfile(VERSION_1, store)
    assert import_recordings(store, IN_VERSION_1).known == 2


def test_the_layout_is_that_of_version_1(store):
    def layout(path):
        with h5py.File(path) as file:
            names = ["/"]
            file.visit(names.append)
            return {name: {key: value.tolist() for key, value in file[name].attrs.items()} for name in names}

    import_recordings(store, IN_VERSION_1)
    assert layout(store) == layout(VERSION_1)


def test_recordings_longer_than_a_block_come_back_whole(store, recordings, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_VALUES", 1000)
    monkeypatch.setattr(opening, "_READ_VALUES", 700)
    given = [replace(recordings[0], heart_rate_bpm=np.arange(500, dtype=np.float32)), *recordings[1:]]
    import_recordings(store, given)
    assert plain(read_recordings(store)) == plain(given)
    assert plain(read_recordings(store, subjects=["p2"])) == plain(given[3:6])


def test_memory_does_not_grow_with_the_length_of_a_recording(store, recordings, monkeypatch):
    part = replace(recordings[0], samples=np.tile(recordings[0].samples, (20, 1)))
    monkeypatch.setattr(streaming, "read_pieces", lambda *_, **__: (Piece(part, n > 0) for n in range(100)))
    monkeypatch.setattr(streaming, "BLOCK_VALUES", part.samples.size)
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", part.samples.nbytes)
    import_recordings(store, recordings)
    tracemalloc.start()
    try:
        assert import_recordings(store, "a long file").added == 1
        assert tracemalloc.get_traced_memory()[1] < 10 * part.samples.nbytes
    finally:
        tracemalloc.stop()
    assert store.stat().st_size > 100 * part.samples.nbytes


def test_importing_again_changes_nothing_even_from_elsewhere(store, tree):
    assert import_recordings(store, tree).added == 9
    before = store.read_bytes(), store.stat().st_mtime_ns
    moved = tree.rename(tree.with_name("moved"))
    for data, count in ((moved, 9), (moved / "p2", 3), (moved / "p2/run/1.csv", 1), (store, 9)):
        done = import_recordings(store, data)
        assert (done.added, done.updated, done.known, done.total) == (0, 0, count, 9)
    assert (store.read_bytes(), store.stat().st_mtime_ns) == before


def test_a_folder_that_has_grown_gives_the_same_bytes_as_one_import(store, tmp_path, recordings):
    growing = made_up.write_tree(tmp_path / "growing", recordings[::2])
    import_recordings(store, growing)
    done = import_recordings(store, made_up.write_tree(growing, recordings))
    assert (done.added, done.known, done.total) == (4, 5, 9)
    import_recordings(tmp_path / "at-once.h5", growing, growing)
    assert store.read_bytes() == (tmp_path / "at-once.h5").read_bytes()


def test_a_file_gains_the_subject_and_label_that_it_lacked(store, tree):
    import_recordings(store, tree / "p2/run/1.csv")
    done = import_recordings(store, tree)
    assert (done.added, done.updated) == (8, 1)
    assert plain(read_recordings(store)) == plain(read_recordings(tree))


def test_a_file_that_contradicts_the_store_is_reported_and_overwrites_nothing(store, recordings):
    first, said = recordings[0], Collector()
    import_recordings(store, [first])
    import_recordings(store, [replace(first, label="sleep")], reporter=said)
    for _ in range(2):
        import_recordings(store, [replace(first, samples=first.samples * 2)], reporter=said)
    relabelled, rewritten = said.messages
    assert "another subject, label" in relabelled and "keeps both: p1/rest/1.csv (2)" in rewritten
    assert plain(read_recordings(store)) == plain(
        [first, replace(first, source="p1/rest/1.csv (2)", samples=first.samples * 2)]
    )


def test_an_import_says_when_the_store_mixes_gravity_or_has_a_file_with_no_label(store, recordings):
    said = Collector()
    import_recordings(store, [recordings[0], replace(recordings[0], label=None, start_s=20.0)], reporter=said)
    assert said.messages == []
    import_recordings(store, IN_VERSION_1[1:], reporter=said)
    unlabelled, mixed = said.messages
    assert unlabelled.endswith("no label, in 2.csv")
    assert "include gravity, as p1/rest/1.csv, and some do not, as 2.csv" in mixed


def test_copies_within_one_folder_are_kept_for_inspect_to_find(store, recordings):
    twins = [recordings[1], replace(recordings[1], source="p2/walk/1.csv", subject="p2")]
    assert [import_recordings(store, twins).total for _ in range(2)] == [2, 2]
    assert "duplicated across people" in imuforge.inspect(store).warnings[0]


def test_a_store_repeats_what_the_readers_said(store, tree):
    made_up.write(tree / "p1/rest/holed.csv", made_up.resting([*np.arange(50) / 25, *np.arange(100, 150) / 25]))
    import_recordings(store, tree)
    assert any("holed.csv: split" in warning for warning in imuforge.inspect(store).warnings)
    assert imuforge.inspect(store) == imuforge.inspect(tree)


def test_a_store_inside_the_folder_is_not_read_as_part_of_it(tree):
    assert [import_recordings(tree / "data.h5", tree).total for _ in range(2)] == [9, 9]
    assert len(read_recordings(tree)) == 9


def test_an_empty_file_becomes_a_store(store, recordings):
    assert import_recordings(made_up.write(store, ""), recordings).total == 9


@pytest.mark.skipif(os.name == "nt", reason="needs Unix modes and links")
def test_a_store_keeps_its_mode_and_the_links_to_it(store, recordings):
    import_recordings(store, recordings[:1])
    store.chmod(0o600)
    (link := store.with_name("link.h5")).symlink_to(store)
    import_recordings(link, recordings)
    assert link.is_symlink() and store.stat().st_mode & 0o777 == 0o600 and len(read_recordings(store)) == 9


def python(script, *arguments):
    return subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True)


KILLED = """
import os, signal, sys, imuforge

def die(*_):
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

class Killer(imuforge.Reporter):
    def track(self, items, task):
        for number, item in enumerate(items):
            if (task, number) == (sys.argv[3], 6):
                die()
            yield item

os.fsync = die
imuforge.import_recordings(sys.argv[1], sys.argv[2], reporter=Killer())
"""


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["Writing", "just before the swap"])
def test_a_kill_leaves_the_old_store_whole_and_the_next_import_tidies_up(store, tree, moment):
    import_recordings(store, IN_VERSION_1)
    before = store.read_bytes()
    assert python(KILLED, store, tree, moment).returncode in (-9, 15)
    assert store.read_bytes() == before
    assert store.with_name(".data.h5.tmp").stat().st_size > 20_000, "it was killed midway"
    assert import_recordings(store, tree).total == 11
    assert not beside(store)


FULL = """
import resource, sys, imuforge

recordings = imuforge.read_recordings(sys.argv[2])
for room in sys.argv[3:]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(room), resource.getrlimit(resource.RLIMIT_FSIZE)[1]))
    try:
        imuforge.import_recordings(sys.argv[1], recordings)
    except imuforge.ImuforgeError as error:
        print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_a_disk_that_fills_at_any_point_leaves_the_old_store_whole(store, tree, tmp_path):
    import_recordings(store, IN_VERSION_1)
    before = store.read_bytes()
    needed = import_recordings(tmp_path / "whole.h5", store, tree).store.stat().st_size
    rooms = np.linspace(0, needed - 1, 20, dtype=int)
    done = python(FULL, store, tree, *rooms)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("nothing has changed: make room") == len(rooms)
    assert store.read_bytes() == before and not beside(store)


def test_a_bad_file_among_good_ones_adds_nothing(store, tree):
    import_recordings(store, IN_VERSION_1)
    before = store.read_bytes()
    with pytest.raises(ImuforgeError, match="nowhere does not exist"):
        import_recordings(store, tree, tree / "nowhere")
    assert store.read_bytes() == before and not beside(store)


def test_imports_at_once_take_turns_and_lose_nothing(store, recordings):
    waiting = threading.Semaphore(0)

    class Waiter(imuforge.Reporter):
        def tell(self, message):
            waiting.release()

    threads = [
        threading.Thread(target=import_recordings, args=[store, part], kwargs={"reporter": Waiter()})
        for part in (recordings[:4], recordings[4:])
    ]
    with locked(store, Collector()):
        for thread in threads:
            thread.start()
            assert waiting.acquire(timeout=60)
    for thread in threads:
        thread.join()
    assert len(read_recordings(store)) == 9


def test_damage_anywhere_is_refused_or_changes_nothing(tmp_path):
    sound, damaged, refused = VERSION_1.read_bytes(), tmp_path / "damaged.h5", 0
    in_samples = sound.index(IN_VERSION_1[0].samples[1].tobytes())
    flips = [sound[:at] + bytes([sound[at] ^ 4]) + sound[at + 1 :] for at in (in_samples, *range(9, len(sound), 61))]
    for content in [*flips, sound[:-1], sound[: len(sound) // 2], sound[:20]]:
        damaged.unlink(missing_ok=True)
        damaged.write_bytes(content)
        try:
            assert plain(read_recordings(damaged)) == plain(IN_VERSION_1)
        except ImuforgeError as error:
            refused += 1
            assert "damaged.h5 is" in str(error)
    assert refused > len(flips) / 2


def newer(file):
    file.attrs["version"] = 2


def foreign(file):
    del file.attrs["format"]


def in_other_units(file):
    file["subjects/-/000001"].attrs["units"] = ["g"] * 3


def linked(file):
    del file["subjects/-/000001"]
    file["subjects/-/000001"] = h5py.ExternalLink(str(VERSION_1), "subjects/-/000001")


def thinned(file):
    del file["subjects/-"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (newer, "version 2.*upgrade imuforge"),
        (foreign, "not an imuforge store"),
        (in_other_units, "units of 2.csv have been changed"),
        (linked, "in another file"),
        (thinned, "a recording is missing"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_file_that_is_no_store_of_ours_is_neither_read_nor_replaced(store, recordings, change, cause):
    import_recordings(store, IN_VERSION_1)
    with h5py.File(store, "r+") as file:
        change(file)
    before = store.read_bytes()
    for use in (lambda: read_recordings(store), lambda: import_recordings(store, recordings)):
        with pytest.raises(ImuforgeError, match=cause):
            use()
    assert store.read_bytes() == before


def test_an_import_does_not_drop_what_another_program_added(store, recordings):
    import_recordings(store, IN_VERSION_1)
    with h5py.File(store, "r+") as file:
        file["my notes"] = [1, 2]
    assert len(read_recordings(store)) == 2
    with pytest.raises(ImuforgeError, match="also holds my notes"):
        import_recordings(store, recordings)


def test_too_many_recordings_are_refused_at_once_or_in_all(store, recordings, monkeypatch):
    monkeypatch.setattr(importing, "MOST_RECORDINGS", 4)
    import_recordings(store, recordings[:4])
    for data, where in (([recordings[:2], recordings[2:]], "p2/walk/1.csv"), ([recordings[4:5]], "data.h5")):
        with pytest.raises(ImuforgeError, match=f"{where} would pass the 4 recordings"):
            import_recordings(store, *data)
    assert import_recordings(store, recordings[:4]).total == 4


def test_recordings_that_cannot_be_stored_are_refused(store):
    first = IN_VERSION_1[0]
    for data, cause in (
        ([], "nothing to import"),
        ([[replace(first, samples=first.samples[:0])]], "no samples"),
        ([[replace(first, samples=first.samples[:2])]], "heart rate"),
    ):
        with pytest.raises(ImuforgeError, match=cause):
            import_recordings(store, *data)
    assert not store.exists()

"""`fetch`, against a server on loopback that holds a small stand-in for PAMAP2."""

import errno
import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import imuforge
from imuforge.cli.main import main
from imuforge.recordings.fetching import address, downloading, verification
from imuforge.recordings.fetching.catalogue import DATA_SETS
from support.mirror import serving, zipped

PAMAP2 = DATA_SETS["pamap2"]


def lying_down(seed):
    values = np.random.default_rng(seed).normal(5.6, 0.1, (20, 51)).round(3)
    return "".join(f"{row / 100} 1 80 {' '.join(map(str, own))}\n" for row, own in enumerate(values))


FILES = {name: lying_down(seed) for seed, name in enumerate(PAMAP2.files)}


def as_published(files=FILES):
    inner = zipped({f"PAMAP2_Dataset/{name}": text for name, text in files.items()})
    return zipped({"PAMAP2_Dataset.zip": inner, "readme.pdf": "%PDF"})


@pytest.fixture
def mirror(monkeypatch):
    sha256 = hashlib.sha256(FILES[PAMAP2.hashed[0]].encode()).hexdigest()
    monkeypatch.setitem(DATA_SETS, "pamap2", replace(PAMAP2, sha256=sha256))
    monkeypatch.setattr(downloading, "PAUSES_S", (0, 0))
    monkeypatch.setenv("no_proxy", "*")
    with serving(as_published()) as server:
        yield server


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


@pytest.fixture
def fetch(mirror, cache):
    return lambda **more: imuforge.fetch("pamap2", cache, mirror=mirror.url, **more)


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*.dat")}


def left_in(cache):
    return {path.name for path in cache.iterdir()} - {".pamap2.lock"}


def test_the_command_unpacks_the_nested_zip_and_prints_the_credit(mirror, cache, capsys):
    assert main(["fetch", "pamap2", "-o", str(cache), "--mirror", mirror.url]) == 0
    assert "Attila Reiss and Didier Stricker" in capsys.readouterr().out
    assert mirror.paths == ["/sets/pamap2+physical+activity+monitoring.zip"]
    assert left_in(cache) == {"pamap2"} and files_in(cache / "pamap2") == FILES
    assert len({recording.subject for recording in imuforge.read_recordings(cache / "pamap2")}) == 9

    assert main(["fetch", "pamap2", "-o", str(cache), "--mirror", mirror.url, "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert (again["path"], again["downloaded"], len(mirror.asked)) == (str(cache / "pamap2"), False, 1)
    assert "CC BY 4.0" in again["credit"]


def test_dsa_keeps_its_folders_and_nothing_else_from_the_zip(mirror, cache, monkeypatch):
    names = DATA_SETS["dsa"].files[59:61]
    files = dict(zip(names, ["1,2\r\n", "3,4\r\n"], strict=True))
    sha256 = hashlib.sha256(b"1,2\n3,4\n").hexdigest()
    monkeypatch.setitem(DATA_SETS, "dsa", replace(DATA_SETS["dsa"], files=names, hashed=names, sha256=sha256))
    mirror.content = zipped({**files, "data/run-me.sh": "exit"})
    fetched = imuforge.fetch("dsa", cache, mirror=mirror.url)
    kept = sorted(path.relative_to(fetched.path).as_posix() for path in fetched.path.rglob("*.*"))
    assert kept == ["data/a01/p1/s60.txt", "data/a01/p2/s01.txt"] and "Barshan" in fetched.credit


def test_the_cache_and_the_environments_mirror_are_the_defaults(mirror, cache, monkeypatch):
    monkeypatch.setattr("imuforge.recordings.fetching.user_cache_path", lambda *_, **__: cache)
    monkeypatch.setenv("IMUFORGE_MIRROR", mirror.url + "/")
    assert imuforge.fetch("pamap2").path == cache / "pamap2"


def test_progress_counts_the_mebibytes(mirror, fetch):
    class Watcher(imuforge.Reporter):
        def track(self, items, task):
            for item in items:
                yield item
                done.append(task)

    done = []
    mirror.content = zipped({**FILES, "readme.pdf": bytes(5 << 19)})
    fetch(reporter=Watcher())
    assert done.count("Downloading") == 3 and "Checking" in done


@pytest.mark.parametrize("tells_length", [True, False])
@pytest.mark.parametrize("takes_ranges", [True, False])
def test_a_broken_connection_is_taken_up_again(mirror, fetch, takes_ranges, tells_length):
    mirror.takes_ranges, mirror.tells_length, mirror.faults = takes_ranges, tells_length, [5000, 503, 9000]
    assert files_in(fetch().path) == FILES
    assert len(mirror.asked) == 4 and 4990 < mirror.asked[1] <= 5000
    assert (mirror.asked[3] > 13_000) == takes_ranges


def test_a_later_fetch_carries_on_where_one_gave_up(mirror, fetch, cache):
    mirror.faults = [5000, 503, 503]
    with pytest.raises(imuforge.ImuforgeError, match=r"HTTP 503.*carries on from byte 5,000"):
        fetch()
    assert left_in(cache) == {".pamap2.part"}
    assert files_in(fetch().path) == FILES
    assert mirror.asked == [0, 5000, 5000, 5000]


@pytest.mark.parametrize("size", [5000, 500_000], ids=["shorter", "longer"])
def test_a_part_of_some_other_file_is_dropped(mirror, fetch, cache, size):
    cache.mkdir()
    (cache / ".pamap2.part").write_bytes(bytes(size))
    assert files_in(fetch().path) == FILES
    assert mirror.asked == [size, 0]


def flipped(content):
    return content[:9000] + bytes([content[9000] ^ 1]) + content[9001:]


REFUSED = {
    "damaged zip": flipped(as_published()),
    "or none": b"<html>Please log in</html>",
    "by its SHA-256": as_published(FILES | {PAMAP2.hashed[0]: lying_down(99)}),
    "lacks 13 files": as_published({PAMAP2.hashed[0]: FILES[PAMAP2.hashed[0]]}),
    "outside its folder": zipped({**FILES, "../../../escaped.dat": "1"}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_wrong_download_is_refused_and_does_not_spoil_the_next(mirror, fetch, cache, tmp_path, cause):
    mirror.content = REFUSED[cause]
    with pytest.raises(imuforge.ImuforgeError, match=cause):
        fetch()
    assert not files_in(tmp_path) and left_in(cache) <= {".pamap2.part"}
    mirror.content = as_published()
    assert files_in(fetch().path) == FILES


@pytest.mark.parametrize("tells_length", [True, False])
def test_a_download_cannot_grow_without_end(mirror, fetch, cache, monkeypatch, tells_length):
    mirror.tells_length = tells_length
    monkeypatch.setattr(downloading, "LARGEST_BYTES", 1000)
    with pytest.raises(imuforge.ImuforgeError, match="far larger"):
        fetch()
    assert (cache / ".pamap2.part").stat().st_size == 0


def test_a_file_that_has_gone_is_not_asked_for_twice(mirror, fetch):
    mirror.faults = [404]
    with pytest.raises(imuforge.ImuforgeError, match=r"HTTP 404.*--mirror"):
        fetch()
    assert len(mirror.asked) == 1


def test_after_a_full_disk_there_is_no_half_folder_and_no_second_download(mirror, fetch, cache, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched, pytest.raises(imuforge.ImuforgeError, match="No space left"):
        patched.setattr(Path, "write_bytes", full)
        fetch()
    assert left_in(cache) == {".pamap2.part"}
    assert files_in(fetch().path) == FILES and len(mirror.asked) == 1


@pytest.mark.parametrize("name", [PAMAP2.hashed[0], PAMAP2.files[0]])
def test_a_cached_file_that_has_changed_is_noticed_and_left_alone(fetch, name):
    changed = fetch().path / name
    changed.write_text("mine")
    with pytest.raises(imuforge.ImuforgeError, match="delete it and fetch again"):
        fetch()
    assert changed.read_text() == "mine"


def test_only_known_sets_and_web_addresses_are_taken(mirror, cache):
    with pytest.raises(imuforge.ImuforgeError, match="choose from dsa, pamap2"):
        imuforge.fetch("wisdm", cache, mirror=mirror.url)
    with pytest.raises(imuforge.ImuforgeError, match="cannot be a mirror"):
        address(PAMAP2, "my/folder")


@pytest.mark.slow
@pytest.mark.parametrize("name", DATA_SETS)
def test_the_checksums_are_those_of_the_real_files(public_data, name):
    data_set = DATA_SETS[name]
    assert verification.sha256(public_data(name), data_set.hashed, imuforge.Reporter()) == data_set.sha256

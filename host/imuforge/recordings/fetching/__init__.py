"""Fetches a public data set into a cache."""

import os
import re
import shutil
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike
from ...locking import locked
from ...reporter import DEFAULT_REPORTER, Reporter
from .catalogue import DATA_SETS, DataSet
from .downloading import download
from .verification import extract_files, fault_in, is_intact_zip, write_checksum


@dataclass(frozen=True)
class Fetched:
    """The result of `fetch`. `path` serves as data for any function; `downloaded` is false if it was there already."""

    name: str
    path: Path
    files: int
    downloaded: bool
    credit: str


def fetch(
    name: str, folder: PathLike | None = None, *, mirror: str | None = None, reporter: Reporter = DEFAULT_REPORTER
) -> Fetched:
    """Download `dsa` or `pamap2` from the UCI repository into `<folder>/<name>`, or check the copy that is there.

    `folder` defaults to the user's cache. `mirror`, or else `IMUFORGE_MIRROR`, is the address of another folder
    that holds the same archive. The data's licence asks that the result's `credit` be given wherever it is used.
    """
    if name not in DATA_SETS:
        raise ImuforgeError(f"there is no data set called {name!r}; choose from {', '.join(DATA_SETS)}")
    data_set = DATA_SETS[name]
    path = Path(user_cache_path("imuforge", appauthor=False) if folder is None else folder, name)
    downloaded = False
    try:
        if not path.exists():
            url = address(data_set, mirror)
            with locked(path, reporter):
                if downloaded := not path.exists():
                    _install(data_set, url, path, reporter)
        if not downloaded and (fault := fault_in(path, data_set, reporter)):
            raise ImuforgeError(f"{path} {fault}; delete it and fetch again, or give -o another folder")
    except OSError as error:
        cause = "part of its path is a file" if isinstance(error, FileExistsError) else error.strerror
        raise ImuforgeError(f"cannot fetch into {path} ({cause}); make room, or give -o another folder") from None
    return Fetched(name, path, len(data_set.files), downloaded, data_set.credit)


def address(data_set: DataSet, mirror: str | None) -> str:
    if mirror is None and not (mirror := os.environ.get("IMUFORGE_MIRROR")):
        return data_set.url
    if not re.fullmatch(r"https?://(?!/)[!-~]+", mirror):
        raise ImuforgeError(f"{mirror!r} cannot be a mirror; give an address that starts with https:// or http://")
    return f"{mirror.rstrip('/')}/{data_set.url.rpartition('/')[2]}"


def _install(data_set: DataSet, url: str, path: Path, reporter: Reporter) -> None:
    """Download and unpack. What an earlier fetch left may be of another file, so it gets just one chance."""
    archive = path.with_name(f".{path.name}.part")
    if archive.exists():
        if not zipfile.is_zipfile(archive):
            download(url, archive, data_set.about_mib, reporter)
        with suppress(ImuforgeError):
            return _unpack_checked(archive, data_set, url, path, reporter)
        archive.unlink(missing_ok=True)
    download(url, archive, data_set.about_mib, reporter)
    _unpack_checked(archive, data_set, url, path, reporter)


def _unpack_checked(archive: Path, data_set: DataSet, url: str, path: Path, reporter: Reporter) -> None:
    """Unpack to `path`, which appears in one step once all its files have passed."""
    if not is_intact_zip(archive):
        archive.unlink()
        raise ImuforgeError(f"{url} gave a damaged zip, or none; fetch again, or give --mirror another address")
    scratch = path.with_name(f".{path.name}.tmp")
    shutil.rmtree(scratch, ignore_errors=True)  # from a fetch that was killed
    try:
        staged = scratch / path.name
        extract_files(archive, data_set, scratch, staged)
        if fault := fault_in(staged, data_set, reporter):
            raise ImuforgeError(f"{url} {fault}; give --mirror another address, or look into the zip at {archive}")
        write_checksum(staged, data_set, reporter)
        staged.rename(path)
        archive.unlink()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)

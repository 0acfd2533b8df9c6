"""Checks a data set's archive and files, and takes the one from the other."""

import hashlib
import lzma
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...reporter import Reporter, counted
from ..finding.archives import UnpackBudget, unpack
from .catalogue import DataSet

_BLOCK_BYTES = 1 << 20
_CHECKSUM_FILE = ".imuforge-sha256"
"""Holds the SHA-256 of all the files as they were unpacked, by which a later fetch sees that one has changed."""


def is_intact_zip(archive: Path) -> bool:
    """Whether a file is a whole zip, with the right CRC for each of its members."""
    try:
        with zipfile.ZipFile(archive) as zipped:
            members = zipped.infolist()
            UnpackBudget.of(archive).require(sum(member.file_size for member in members), len(members), str(archive))
            return zipped.testzip() is None
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError):
        return False


def extract_files(archive: Path, data_set: DataSet, scratch: Path, folder: Path) -> None:
    """Unpack into `scratch`, and move the data set's own files from there to `folder`."""
    budget = UnpackBudget.of(archive)
    unpacked = unpack(archive, scratch / "0", budget=budget)
    for number, inner in enumerate([path for path in unpacked if path.suffix == ".zip"], 1):
        unpacked += unpack(inner, scratch / str(number), f"{inner.name} in {archive}", budget)
        inner.unlink()
    depth = len(Path(data_set.files[0]).parts)
    found = {"/".join(path.parts[-depth:]): path for path in unpacked}
    folder.mkdir()
    for name in found.keys() & data_set.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        found[name].replace(folder / name)


def fault_in(folder: Path, data_set: DataSet, reporter: Reporter) -> str | None:
    """How a folder differs from the data set, if it does."""
    if missing := [name for name in data_set.files if not (folder / name).is_file()]:
        return f"lacks {counted(len(missing), 'file')}, such as {missing[0]}"
    if sha256(folder, data_set.hashed, reporter) != data_set.sha256:
        return "differs from the published data, by its SHA-256"
    if (folder / _CHECKSUM_FILE).exists() and (folder / _CHECKSUM_FILE).read_bytes() != _checksum_line(
        folder, data_set, reporter
    ):
        return "has changed since it was fetched"
    return None


def write_checksum(folder: Path, data_set: DataSet, reporter: Reporter) -> None:
    if data_set.hashed != data_set.files:
        (folder / _CHECKSUM_FILE).write_bytes(_checksum_line(folder, data_set, reporter))


def _checksum_line(folder: Path, data_set: DataSet, reporter: Reporter) -> bytes:
    return f"1 {sha256(folder, data_set.files, reporter)}\n".encode()  # the 1 is the version of this line


def sha256(folder: Path, names: Sequence[str], reporter: Reporter) -> str:
    digest = hashlib.sha256()
    for name in reporter.track(names, "Checking"):
        for block in _blocks(folder / name):
            digest.update(block.replace(b"\r", b""))
    return digest.hexdigest()


def _blocks(path: Path) -> Iterable[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block

"""Unpacks zip, tar and gzip files, within limits and never outside the folder given."""

import gzip
import lzma
import shutil
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import IO, cast

from imuforge_codegen.errors import ImuforgeError

from .. import limits

_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)
_COPIED_BYTES = 1 << 20


@dataclass
class UnpackBudget:
    """What an archive may still unpack to. The archives inside it draw on the same one."""

    size: int
    files: int = limits.ARCHIVE_FILES

    @classmethod
    def of(cls, archive: Path) -> "UnpackBudget":
        expanded = limits.ARCHIVE_EXPANSION * archive.stat().st_size
        return cls(min(limits.FILE_BYTES, max(limits.ARCHIVE_FREE_BYTES, expanded)))

    def require(self, size: int, files: int, shown: str) -> None:
        if files > self.files:
            raise ImuforgeError(f"{shown} holds over {limits.ARCHIVE_FILES:,} files; unpack it yourself if it is sound")
        if size > self.size:
            raise ImuforgeError(
                f"{shown} unpacks to over {limits.ARCHIVE_EXPANSION} times its size, or over "
                f"{limits.FILE_BYTES >> 30} GiB; unpack it yourself if it is sound"
            )


def is_archive(start: bytes) -> bool:
    """Whether a file's first 512 bytes are those of a zip, tar, gzip or xz file."""
    return start.startswith((b"PK\3\4", b"PK\5\6", b"\x1f\x8b", b"\xfd7zXZ\0")) or start[257:262] == b"ustar"


def unpack(archive: Path, folder: Path, shown: str | None = None, budget: UnpackBudget | None = None) -> list[Path]:
    """Write an archive's plain files into `folder`, checking their checksums. Archives inside it stay packed.

    `shown` names it in messages. After a failure, `folder` holds part of the files.
    """
    shown, budget = shown or str(archive), budget or UnpackBudget.of(archive)
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, opened in _members(archive, folder, shown, budget):
            target = folder.joinpath(*_safe_parts(name, shown))
            budget.require(0, 1, shown)
            budget.files -= 1
            target.parent.mkdir(parents=True, exist_ok=True)
            with opened() as packed, target.open("xb") as file:
                while block := packed.read(_COPIED_BYTES):
                    budget.require(len(block), 0, shown)
                    budget.size -= file.write(block)
            written.append(target)
    except _DAMAGE as error:
        raise ImuforgeError(f"{shown} is damaged or cut short ({str(error)[:80]}); copy or export it again") from None
    except RuntimeError:
        raise ImuforgeError(f"{shown} is encrypted, or packed in an unknown way; unpack it yourself") from None
    except FileExistsError:
        raise ImuforgeError(f"{shown} holds two files of one name; unpack it yourself and keep one") from None
    except OSError as error:
        raise ImuforgeError(
            f"cannot unpack {shown} into {folder} ({error.strerror or error}); check the file and the free space"
        ) from None
    return written


def _members(
    archive: Path, folder: Path, shown: str, budget: UnpackBudget
) -> Iterator[tuple[str, Callable[[], IO[bytes]]]]:
    """Each plain file's name, and a function that opens it. Links and devices are left out."""
    with archive.open("rb") as file:
        start = file.read(2)
    if start == b"PK":
        with zipfile.ZipFile(archive) as zipped:
            files = [i for i in zipped.infolist() if not i.is_dir() and not stat.S_ISLNK(i.external_attr >> 16)]
            size = sum(info.file_size for info in files)
            budget.require(size, len(files), shown)
            if size > shutil.disk_usage(folder).free:
                raise ImuforgeError(f"{shown} unpacks to {size:,} bytes, more than {folder} has free; free some space")
            for info in files:
                yield _zip_name(info), partial(zipped.open, info)
    elif tarfile.is_tarfile(archive):
        with tarfile.open(archive) as tar:
            for count, member in enumerate(tar):
                budget.require(member.size, count - limits.ARCHIVE_FILES + budget.files, shown)
                if member.isfile():
                    yield member.name, cast(Callable[[], IO[bytes]], partial(tar.extractfile, member))
    else:
        opener = gzip.open if start == b"\x1f\x8b" else lzma.open
        yield archive.stem, cast(Callable[[], IO[bytes]], partial(opener, archive))


def _zip_name(info: zipfile.ZipInfo) -> str:
    """A member's name. macOS writes it in UTF-8 without setting the flag that says so."""
    try:
        return info.filename if info.flag_bits & 0x800 else info.filename.encode("cp437").decode()
    except UnicodeError:
        return info.filename


def _safe_parts(name: str, shown: str) -> tuple[str, ...]:
    path = PureWindowsPath(name)  # which takes both kinds of slash
    if path.anchor or not path.parts or any(part == ".." or PureWindowsPath(part).drive for part in path.parts):
        raise ImuforgeError(f"{shown} holds {name[:80]!r}, which would land outside its folder; do not use it")
    if len(path.parts) > limits.FOLDER_DEPTH:
        raise ImuforgeError(f"{shown} holds folders nested over {limits.FOLDER_DEPTH} deep; unpack it yourself")
    return path.parts

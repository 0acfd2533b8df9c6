"""Writing files so that a failure loses nothing and leaves nothing, and finding the files that ship with the package.

A process holds a shared lock on each folder in which it has something temporary. The system frees that however the
process ends, so what is temporary in a folder that no one holds was left by a process that was killed.
"""

import os
import re
import secrets
import shutil
import sys
import tempfile
import time
import weakref
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from imuforge_codegen.errors import ImuforgeError

if sys.platform != "win32":
    import fcntl

PathLike: TypeAlias = str | os.PathLike[str]

_TEMPORARY = re.compile(r"\.imuforge-[0-9a-f]{12}\.tmp")
_LOCK_TRIES = 20
_ABANDONED_AFTER_S = 24 * 3600
"""On Windows, which cannot lock a folder."""


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its target first, and replace the targets only when all are whole."""
    staged: dict[Path, Path] = {}
    path, held, locks = Path(), set[Path](), ExitStack()
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.is_dir():
                raise ImuforgeError(f"{path} is a folder; give the path of a file")
            if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
                path.write_bytes(data)
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            target = path.resolve()
            if target.parent not in held:
                held.add(target.parent)
                remove_abandoned(target.parent)
                locks.enter_context(_in_use(target.parent))
            staged[target] = _temporary_in(target.parent)
            with staged[target].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        cause = "part of its path is a file" if isinstance(error, FileExistsError) else error.strerror
        raise ImuforgeError(f"cannot write {path} ({cause}); choose another place") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
        locks.close()


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """An empty private folder. It is removed on exit or, if this process is killed, by the next that wants one."""
    parent = Path(tempfile.gettempdir())
    scratch = _scratches.get(parent)
    if scratch is None or not scratch.path.is_dir():
        scratch = _scratches[parent] = _Scratch(parent)
    folder = Path(tempfile.mkdtemp(dir=scratch.path))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


class _Scratch:
    """The one folder that holds all of a process's temporary folders, so that a thousand of them take one lock."""

    def __init__(self, parent: Path) -> None:
        remove_abandoned(parent)
        self.path, stack = _temporary_in(parent), ExitStack()
        weakref.finalize(self, stack.close)
        with _in_use(parent):
            self.path.mkdir(0o700)
            stack.callback(shutil.rmtree, self.path, ignore_errors=True)
            stack.enter_context(_in_use(self.path))


_scratches = weakref.WeakValueDictionary[Path, _Scratch]()


def remove_abandoned(folder: Path | None = None) -> None:
    """Remove what killed processes of this user left in a folder, by default the system's for temporary files."""
    with suppress(OSError):
        folder = folder or Path(tempfile.gettempdir())
        # Listed before the lock is tried, since a writer may begin just after that.
        for path in [folder / name for name in os.listdir(folder) if _TEMPORARY.fullmatch(name)]:  # noqa: PTH208 (speed)
            with suppress(OSError):
                if _is_abandoned(path):
                    (shutil.rmtree if path.is_dir() else os.unlink)(path)


def _temporary_in(folder: Path) -> Path:
    return folder / f".imuforge-{secrets.token_hex(6)}.tmp"


def _is_abandoned(path: Path) -> bool:
    if sys.platform == "win32":
        return time.time() - path.lstat().st_mtime > _ABANDONED_AFTER_S
    return path.lstat().st_uid == os.geteuid() and _is_idle(path.parent) and (not path.is_dir() or _is_idle(path))


def _is_idle(folder: Path) -> bool:
    with _locking(folder, exclusive=True) as is_locked:
        return is_locked


def _in_use(folder: Path) -> AbstractContextManager[bool]:
    """Hold a folder's shared lock. Work goes on without it where it cannot be had, as under `flock FOLDER`."""
    return _locking(folder, exclusive=False, tries=_LOCK_TRIES)


@contextmanager
def _locking(folder: Path, *, exclusive: bool, tries: int = 1) -> Iterator[bool]:
    """Lock a folder if that can be done, and yield whether it was."""
    is_locked = False
    with ExitStack() as stack:
        if sys.platform != "win32":
            with suppress(OSError):  # not every file system has locks
                stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
                for tried in range(tries):
                    time.sleep(tried / 1000)
                    with suppress(BlockingIOError):
                        fcntl.flock(descriptor, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | fcntl.LOCK_NB)
                        is_locked = True
                        break
        yield is_locked


def require_writable(folder: Path) -> None:
    """Refuse a folder that can be neither written nor made."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise ImuforgeError(f"cannot write into {nearest}; give -o a folder of your own")


def shipped(folder: str) -> Path:
    """`firmware` or `hardware`: inside the package when installed from a wheel, else in the checkout."""
    package = Path(__file__).parent
    packaged = package / "_data" / folder
    return packaged if packaged.is_dir() else package.parents[1] / folder

"""Lets one process at a time change a store or a download."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .reporter import Reporter


@contextmanager
def locked(path: Path, reporter: Reporter) -> Iterator[None]:
    """Hold a lock on an empty hidden file beside `path`. The system frees it however the process ends."""
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        reporter.tell(f"Waiting for another imuforge to finish with {path}")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()

"""Keeps samples in a temporary file once there are many, so that memory need not hold them all."""

import os
import threading
import weakref
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import NoSpaceError
from .recording import Recording, Samples, Sensor

IN_MEMORY_BYTES = 32 << 20
HELD_BYTES = 128 << 20
"""How much one spool's growing arrays keep as the blocks that they were given, which saves two copies."""

T = TypeVar("T", bound=np.generic)


class Spool:
    """Arrays laid end to end. The file has no name, and goes when the last of them is dropped."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 (the finaliser closes it)
        self._lock = threading.Lock()
        self.held_bytes = 0
        weakref.finalize(self, self._file.close)

    def put(self, array: NDArray[T]) -> "Spooled[T]":
        try:
            with self._lock:
                offset = self._file.seek(0, os.SEEK_END)
                self._file.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
        except OSError as error:
            raise NoSpaceError(
                f"cannot keep samples in {gettempdir()} ({error.strerror}); free some space, or set TMPDIR"
            ) from None
        return Spooled(self, offset, len(array), array[:0].copy())

    def fill(self, array: NDArray[T], offset: int) -> NDArray[T]:
        with self._lock:
            self._file.seek(offset)
            self._file.readinto(array.reshape(-1).view(np.uint8).data)
        return array


@dataclass(frozen=True, eq=False)
class Spooled(Generic[T]):
    """A table in a spool. `like` is an empty one of the same type and width."""

    spool: Spool
    offset: int
    rows: int
    like: NDArray[T]

    def load(self, first: int = 0, end: int | None = None) -> NDArray[T]:
        rows = np.empty(((self.rows if end is None else end) - first, *self.like.shape[1:]), self.like.dtype)
        return self.spool.fill(rows, self.offset + first * rows[:1].nbytes)


class GrowingArray(Generic[T]):
    """An array that grows a block at a time, in a spool."""

    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._blocks: list[Spooled[T] | NDArray[T]] = []
        self._starts = [0]

    def __len__(self) -> int:
        return self._starts[-1]

    def append(self, rows: NDArray[T]) -> None:
        self._spool.held_bytes += rows.nbytes
        self._blocks.append(rows if self._spool.held_bytes <= HELD_BYTES else self._spool.put(rows))
        self._starts.append(len(self) + len(rows))

    def load(self, first: int, end: int) -> NDArray[T]:
        parts, end = [], min(end, len(self))
        for index in range(bisect_right(self._starts, first) - 1, bisect_right(self._starts, end - 1)):
            block, start = self._blocks[index], self._starts[index]
            own = max(first - start, 0), min(end, self._starts[index + 1]) - start
            parts.append(block.load(*own) if isinstance(block, Spooled) else block[slice(*own)])
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


class SpooledRecording:
    """Stands in for a `Recording`, and loads a sensor's samples when they are asked for."""

    def __init__(self, recording: Recording, spool: Spool) -> None:
        self.source, self.subject, self.label = recording.source, recording.subject, recording.label
        self.rate_hz, self.start_s, self.duration_s = recording.rate_hz, recording.start_s, recording.duration_s
        self.sensors = recording.sensors
        self._axes = {sensor: spool.put(recording.axes(sensor)) for sensor in recording.sensors}

    def axes(self, sensor: Sensor) -> Samples:
        return self._axes[sensor].load()


AnyRecording: TypeAlias = Recording | SpooledRecording


def has_any_sensor(recording: AnyRecording, sensors: Iterable[Sensor]) -> bool:
    """Whether a recording bears on a model of these sensors at all."""
    return not set(recording.sensors).isdisjoint(sensors)

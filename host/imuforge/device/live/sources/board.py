"""A board on a serial port as a live source. It may run the recorder, or any model."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....recordings.counts import counts_per_si
from ....recordings.recording import Piece, Sensor
from ....reporter import Reporter, some
from ...serial.link import open_link
from ...serial.ports import find_port
from ...serial.streaming import Sample, Stream
from .source import Source

_PIECE_S = 0.04
_MEASURE_EVERY = 25
"""Pieces between two tries at the true rate."""


@contextmanager
def open_board(port: str | None, baud: int, timeout_s: float | None, reporter: Reporter) -> Iterator[Source]:
    """Open a board's port, and start its stream."""
    with open_link(find_port(port, or_give="its port"), baud, timeout_s) as link:
        stream = Stream(link)
        with stream.samples() as samples:
            yield _BoardSource(f"{stream.board} on {link.name}", stream, samples, reporter)


class _BoardSource(Source):
    def __init__(self, name: str, stream: Stream, samples: Iterator[Sample], reporter: Reporter) -> None:
        frames = stream.frames
        super().__init__(name, reporter, frames.rate_hz)
        self._samples, self._rate_hz = samples, frames.rate_hz
        self._sensors = tuple(Sensor(sensor.position, sensor.kind) for sensor in frames.sensors)
        self._scale = np.repeat([counts_per_si(sensor) for sensor in frames.sensors], 3)
        self._pending: list[Sample] = []
        self._meter, self._reads, self._is_measured = stream.meter, 0, False
        reporter.tell(f"{name}: {some((sensor.name for sensor in self._sensors), 9)} at {frames.rate_hz:g} Hz")

    def read(self) -> list[Piece]:
        while len(self._pending) < math.ceil(_PIECE_S * self._rate_hz):
            self._pending.append(next(self._samples))
        self._reads += 1
        if not (self._is_measured or self._reads % _MEASURE_EVERY) and (rate := self._meter.measure()):
            self._is_measured = True
            rate.report(self._reporter, self.name)
        return self._to_pieces()

    def flush(self) -> list[Piece]:
        return self._to_pieces() + super().flush()

    def _to_pieces(self) -> list[Piece]:
        table, self._pending = np.reshape(self._pending, (-1, 1 + len(self._scale))), []
        return self._clock.push(
            self._sensors, table[:, 0] / self._rate_hz, (table[:, 1:] / self._scale).astype(np.float32)
        )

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
from ..source import Source

_PIECE_S = 0.04


@contextmanager
def open_board(port: str | None, baud: int, reporter: Reporter) -> Iterator[Source]:
    with open_link(find_port(port, otherwise="its port"), baud) as link:
        stream = Stream(link)
        with stream.samples() as samples:
            yield _Board(f"{stream.board} on {link.name}", stream, samples, reporter)


class _Board(Source):
    def __init__(self, name: str, stream: Stream, samples: Iterator[Sample], reporter: Reporter) -> None:
        frames = stream.frames
        super().__init__(name, reporter, frames.rate_hz)
        self._samples, self._rate_hz = samples, frames.rate_hz
        self._sensors = tuple(Sensor(sensor.position, sensor.kind) for sensor in frames.sensors)
        self._scale = np.repeat([counts_per_si(sensor) for sensor in frames.sensors], 3)
        self._heard: list[Sample] = []
        reporter.tell(f"{name}: {some((sensor.name for sensor in self._sensors), 9)} at {frames.rate_hz:g} Hz")

    def read(self) -> list[Piece]:
        while len(self._heard) < math.ceil(_PIECE_S * self._rate_hz):
            self._heard.append(next(self._samples))
        return self._steady()

    def rest(self) -> list[Piece]:
        return self._steady() + super().rest()

    def _steady(self) -> list[Piece]:
        table, self._heard = np.reshape(self._heard, (-1, 1 + len(self._scale))), []
        return self._clock.push(
            self._sensors, table[:, 0] / self._rate_hz, (table[:, 1:] / self._scale).astype(np.float32)
        )

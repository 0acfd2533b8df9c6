"""A device's stream of its own samples."""

import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pydantic import TypeAdapter, ValidationError

from imuforge_codegen.inputs import ScaledSensor

from ...hardware.errors import LinkError
from ..frames import FrameFormat
from .link import Link, Unsupported
from .protocol import SAMPLE, Frame, Request
from .rate_meter import RateMeter
from .session import Session

Sample = tuple[int, ...]
"""One frame: the number of its sample period, counted from the start of the stream, and then the counts."""

SILENCE_S = 5.0
"""How long a device may send no sample. It tries a failed sensor again several times in that while."""

_RENEW_EVERY_S = 1.0
_LONGEST_DESCRIPTION = 0xFFFF


class Stream:
    """A device that is ready to stream. `frames` is the format of its samples, and `meter` has their true rate."""

    def __init__(self, link: Link) -> None:
        self._link, self._session = link, Session(link)
        hello, status = self._session.hello, self._session.status()
        if status and status.trouble:
            raise LinkError(f"the device on {link.name} has no samples to give: {status.trouble}")
        self.board = hello.board
        self.frames = FrameFormat(self._read_sensors(), hello.rate_millihz)
        if self.frames.channels != hello.channels or not hello.rate_millihz:
            raise self._cannot_stream()
        self.meter = RateMeter(self.frames.rate_hz)

    @contextmanager
    def samples(self) -> Iterator[Iterator[Sample]]:
        """The samples from now on, with none from before."""
        self._link.ask(Request.STREAM, b"\0")
        self._link.listen()
        yield self._receive()
        with suppress(LinkError):  # a stream also ends by itself
            self._link.ask(Request.STREAM, b"\0")

    def _receive(self) -> Iterator[Sample]:
        layout = struct.Struct(f"<I{self.frames.channels}h")
        first: int | None = None
        period = renewed_period = -1
        renewed, last_heard = -_RENEW_EVERY_S, time.monotonic()
        while True:
            now = time.monotonic()
            if max(now - renewed, (period - renewed_period) / self.frames.rate_hz) >= _RENEW_EVERY_S:
                self._link.ask(Request.STREAM, b"\1")
                renewed, renewed_period = now, period
            payloads = [each.payload for each in self._link.listen() if isinstance(each, Frame) and each.type == SAMPLE]
            samples = [layout.unpack(payload) for payload in payloads if len(payload) == layout.size]
            if samples:
                self.meter.note(samples[-1][0])
            for tick, *counts in samples:
                first = tick if first is None else first
                step = (tick - first - period) % 2**32
                if step > 2**31:
                    raise LinkError(f"the device on {self._link.name} restarted; check its power")
                if step:
                    period, last_heard = period + step, time.monotonic()
                    yield period, *counts
            if time.monotonic() - last_heard > (self._link.timeout_s or SILENCE_S) + 2 / self.frames.rate_hz:
                status = self._session.status()
                cause = (status and status.trouble) or "reset it and try again"
                raise LinkError(f"the device on {self._link.name} stopped sending samples: {cause}")

    def _read_sensors(self) -> tuple[ScaledSensor, ...]:
        text = b""
        try:
            while len(text) < _LONGEST_DESCRIPTION and (
                part := self._link.ask(Request.DESCRIBE, len(text).to_bytes(2, "little"))
            ):
                text += part
            return TypeAdapter(tuple[ScaledSensor, ...]).validate_json(text)
        except (Unsupported, ValidationError):
            raise self._cannot_stream() from None

    def _cannot_stream(self) -> LinkError:
        return LinkError(f"the device on {self._link.name} cannot stream its samples; run `imuforge flash --recorder`")

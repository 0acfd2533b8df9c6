"""Measures the sample rate of a board that goes on deciding, from short bursts of its stream."""

import math
from collections.abc import Sequence

from ...reporter import Reporter
from ..serial.link import Link, Unsupported
from ..serial.protocol import SAMPLE, Frame, Request
from ..serial.rate_meter import RateMeter

_BURST_EVERY_S = 0.1
_MEASURE_EVERY_S = 0.5
_LONGEST_S = 60.0


class RateWatch:
    """Reports the rate once. A burst ends with its first sample, so it suits any rate and holds no decision up."""

    def __init__(self, link: Link, nominal_hz: float, reporter: Reporter) -> None:
        self._link, self._reporter, self._meter = link, reporter, RateMeter(nominal_hz)
        self._is_done, self._in_burst = not nominal_hz, False
        self._burst_s = self._measured_s = -math.inf

    def hear(self, heard: Sequence[Frame | str], elapsed_s: float, is_streaming: bool) -> None:
        """Take all that has just been read. `is_streaming` says that someone else keeps the stream going."""
        if self._is_done:
            return
        if samples := [each for each in heard if isinstance(each, Frame) and each.type == SAMPLE]:
            self._meter.note(int.from_bytes(samples[-1].payload[:4], "little"))
        if elapsed_s - self._measured_s >= _MEASURE_EVERY_S:
            self._measured_s, rate = elapsed_s, self._meter.measure()
            self._is_done = bool(rate) or elapsed_s > _LONGEST_S
            if rate:
                rate.report(self._reporter, self._link.name)
        if is_streaming:
            return
        if self._in_burst and (samples or self._is_done):
            self._switch_stream(False)
        elif not self._is_done and elapsed_s - self._burst_s >= (1 if self._in_burst else _BURST_EVERY_S):
            self._burst_s = elapsed_s
            self._switch_stream(True)

    def _switch_stream(self, on: bool) -> None:
        self._in_burst = on
        try:
            self._link.ask(Request.STREAM, bytes([on]))
        except Unsupported:
            self._is_done = True

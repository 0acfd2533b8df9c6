"""Checks how a board's sensors sit, from the samples that it streams while it goes on deciding."""

import math
from collections.abc import Sequence

import numpy as np

from imuforge_codegen.model import Model

from ...learning.askew import LiveWatch
from ...reporter import Reporter
from ..serial.link import Link, Unsupported
from ..serial.protocol import FRAME_OVERHEAD, SAMPLE, Frame, Request

_TICK_BYTES = 4
_RENEW_EVERY_S = 1.0
_MOST_OF_THE_LINE = 0.5
_MOST_OVERRUNS = 3


class BoardWatch:
    """Keeps the stream of a board that holds `model` going, unless it would hold up the decisions.

    The stream ends by itself a few seconds after the last `hear`.
    """

    def __init__(self, model: Model, link: Link, baud: int, reporter: Reporter) -> None:
        self._link, self._reporter, self._watch = link, reporter, LiveWatch(model, reporter)
        self._size, self._rate_hz = _TICK_BYTES + 2 * len(model.inputs.channels), model.inputs.rate_hz
        self.is_on, self._overruns = True, 0
        self._renewed_s, self._samples_since = -math.inf, 0
        if 10 * (self._size + FRAME_OVERHEAD) * self._rate_hz > _MOST_OF_THE_LINE * baud:
            self._stop(f"its samples are too many for {baud} baud")

    def hear(self, heard: Sequence[Frame | str], now_s: float) -> None:
        """Take all that the device has sent unasked."""
        if not self.is_on:
            return
        payloads = [each.payload for each in heard if isinstance(each, Frame) and each.type == SAMPLE]
        if samples := [np.frombuffer(each[_TICK_BYTES:], "<i2") for each in payloads if len(each) == self._size]:
            self._watch.push(np.array(samples))
        self._samples_since += len(samples)
        self._overruns += sum(isinstance(each, str) and each.startswith("imuforge: samples dropped") for each in heard)
        if self._overruns >= _MOST_OVERRUNS:
            self._stop("streaming its samples may be what makes it drop some")
        elif max(now_s - self._renewed_s, self._samples_since / self._rate_hz) >= _RENEW_EVERY_S:
            self._renewed_s, self._samples_since = now_s, 0
            try:
                self._link.ask(Request.STREAM, b"\1")
            except Unsupported:
                self._stop("it cannot stream its samples")

    def _stop(self, reason: str) -> None:
        self.is_on = False
        self._reporter.tell(f"not checking how the device's sensor sits: {reason}")

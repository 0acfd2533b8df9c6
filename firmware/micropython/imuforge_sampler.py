"""Reads the sensors in a timer's callback, so that a long decision or a busy serial port delays no sample.

MicroPython runs the callback at the next branch in bytecode, or within a sleep. It does not while viper code runs.
"""

from array import array
from time import ticks_add, ticks_diff, ticks_ms, ticks_us

import imuforge_board as board
import imuforge_bus as bus
from imuforge_calibration import Calibration
from imuforge_imu import Imu
from imuforge_port import start_timer
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Timer

_OK = const(1)
_ABSENT = const(2)

_RETRY_MS = const(500)
_TICK_MASK = const(0x3FFFFFFF)  # a larger integer would be allocated

# A timer's period is whole microseconds, and on nRF it runs from an RC oscillator unless USB is plugged in.
# So it only beats, several times in a period, and ticks_us says on which beat a sample is due.
_BEATS = const(8)
_SHORTEST_BEAT_US = const(500)


class Sampler:
    """`take` sets `tick`, which counts sample periods, and `lost`, the samples missed just before that one."""

    def __init__(self) -> None:
        self.tick = self.lost = 0
        self._imu = Imu(bus.start())
        self.calibration = Calibration(self._imu.sources)
        self._timer: Timer | None = None

        # The callback alone moves `_filled`, and the main loop alone `_taken`. One slot is left to the frame in use.
        self._frames = [array("h", [0] * board.CHANNELS) for _ in range(board.QUEUE)]
        self._ticks = [0] * board.QUEUE
        self._filled = self._taken = 0
        self._sampled = False

        self._status = _ABSENT  # while this is _OK the callback has the bus, and otherwise the main loop has
        self._failed = False
        self._retry_at = ticks_ms()
        self._next_tick = self._remainder = 0
        self._due = ticks_us()

    def waiting(self) -> int:
        return (self._filled - self._taken) % board.QUEUE

    def take(self) -> "array[int]":
        """The oldest sample that waits, calibrated. It is the caller's until the next call."""
        slot = self._taken
        self.lost = (self._ticks[slot] - self.tick - 1) & _TICK_MASK if self._sampled else 0
        self.tick, self._sampled = self._ticks[slot], True
        self._taken = (slot + 1) % board.QUEUE
        self.calibration.apply(self._frames[slot])
        return self._frames[slot]

    def tend(self) -> int:
        """Starts the sensors, or starts them again once they have failed and a pause has passed. Call it often."""
        found = self._status
        if found == _OK:
            return found
        if self._timer and not self._failed:  # the callback has just met a fault: tell of it, and try at the next call
            self._failed, self._retry_at = True, ticks_ms()
            return found
        if self._timer and 0 < ticks_diff(self._retry_at, ticks_ms()) <= _RETRY_MS:
            return found

        bus.recover()
        started: int = self._imu.start()
        self.calibration.load()
        self._failed, self._retry_at = started != _OK, ticks_add(ticks_ms(), _RETRY_MS)
        self._status = started
        if not self._timer:
            beat_us = max(board.PERIOD_US // _BEATS, _SHORTEST_BEAT_US)
            self._due = ticks_add(ticks_us(), beat_us // 2)  # between two beats, so that jitter does not change which
            self._timer = start_timer(beat_us, self._on_beat)
        return started

    def stop(self) -> None:
        if self._timer:
            self._timer.deinit()

    def _on_beat(self, _: object) -> None:
        if ticks_diff(ticks_us(), self._due) < 0:
            return
        if self._status == _OK and self.waiting() < board.QUEUE - 1:
            slot = self._filled
            self._status = self._imu.read(self._frames[slot])
            if self._status == _OK:
                self._ticks[slot] = self._next_tick
                self._filled = (slot + 1) % board.QUEUE
        # A late callback, or a bus too slow for the rate, loses samples here.
        while ticks_diff(ticks_us(), self._due) >= 0:
            self._next_tick = (self._next_tick + 1) & _TICK_MASK
            self._remainder += board.PERIOD_REMAINDER  # the fraction of a microsecond is carried, so nothing drifts
            carry = self._remainder // board.RATE_MILLIHZ
            self._remainder %= board.RATE_MILLIHZ
            self._due = ticks_add(self._due, board.PERIOD_US + carry)

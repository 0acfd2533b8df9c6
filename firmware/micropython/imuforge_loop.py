"""The main loop. Left alone, it classifies the board's own sensor and prints a line for each decision.

A host can take the model over to replay recordings through it, or ask for the samples themselves.
"""

import gc

import imuforge_board as board
from imuforge_link import Link
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from imuforge_console import Console

_SLEEP_MS = const(20)  # a byte from the host ends a sleep, but a sample waits for its end
_SENSOR_OK = const(1)
_SENSOR_NEWS = ("", "the sensor is back", "no sensor answers", "error on the sensor's bus")
_LINE_END = b"%\r\n"


class Loop:
    def __init__(self, console: "Console", har: "Any", model: "Any") -> None:
        self._console = console
        self._model = model
        self._link = Link(console.write, board.NAME, har, model, board.DESCRIPTION)
        self._lines = [bytearray(label.encode() + b" 100" + _LINE_END) for label in har.LABELS]

    def run(self) -> None:
        if board.HAS_SENSOR:
            self._run_live()
            return
        self._console.say("imuforge on " + board.NAME + ": no sensor, replay only")
        while self._console.serve(self._link, _SLEEP_MS):
            pass

    def _run_live(self) -> None:
        from imuforge_sampler import Sampler

        link, sampler = self._link, Sampler()
        link.calibrate = sampler.calibration.answer
        gc.collect()  # now, since a collection holds up the samples, and nothing below allocates
        try:
            first = sampler.tend()
            link.sensor = _SENSOR_OK
            self._console.say("imuforge on " + board.NAME)
            self._tell_of_sensor(first)
            while self._console.serve(link, 0 if sampler.waiting() else _SLEEP_MS):
                for _ in range(sampler.waiting()):
                    frame = sampler.take()
                    self._serve_sample(frame, sampler.tick, sampler.lost)
                if not (link.replaying or sampler.waiting()):
                    self._tell_of_sensor(sampler.tend())
        finally:
            sampler.stop()

    def _tell_of_sensor(self, status: int) -> None:
        if status != self._link.sensor:
            self._link.sensor = status
            self._link.faults += status != _SENSOR_OK
            self._console.say("imuforge: " + _SENSOR_NEWS[status])

    def _serve_sample(self, frame: "array[int]", tick: int, lost: int) -> None:
        link = self._link
        if lost and not link.replaying:  # no window spans a gap, as none did in training
            self._model.reset()
            link.dropped += lost
            self._console.say("imuforge: samples dropped: " + str(lost))
        link.stream(tick, frame)
        if not link.replaying:
            decision = self._model.push(frame)
            if decision == -2:
                self._console.write(b"unknown 0%\r\n", 12)
            elif decision >= 0:
                self._print_decision(self._lines[decision], self._model.confidence())

    def _print_decision(self, line: bytearray, percent: int) -> None:
        """Writes over the `100%` that the line was made with, since formatting would allocate."""
        end = len(line) - len(_LINE_END) - 3
        for place in (100, 10, 1):
            if percent >= place or place == 1:
                line[end] = 0x30 + percent // place % 10
                end += 1
        for byte in _LINE_END:
            line[end] = byte
            end += 1
        self._console.write(line, end)

"""A phone as a live source, through pauses, cleared data, a change of experiment and a dropped connection.

Locking the screen or leaving the app stops the measuring and the server, and coming back starts only the
server: onStop and onRestart of Experiment.java, and onResignActiveNotification of ExperimentPageViewController.swift,
at the commits that phyphox.py names. The experiment's clock stands still meanwhile, so the stamps show no gap.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ....recordings.recording import Floats, Piece, Sensor
from ....reporter import Reporter, some
from .joining import Joiner
from .phyphox import Cursor, Remote, Reply, Unreachable
from .source import Source

POLL_S = 0.1
RECONNECT_TIMEOUT_S = 60.0
"""How long a phone may be out of reach. If only the network is down, it goes on measuring and nothing is lost."""

_LEAST_STOP_S = 2.0
"""A phone whose clock falls this far behind while it is out of reach has stopped measuring."""


@contextmanager
def open_phone(url: str, timeout_s: float | None, reporter: Reporter) -> Iterator["PhoneSource"]:
    """Connect to a phone. One that is not measuring is started, and stopped afterwards; its data are never cleared."""
    remote = Remote(url)
    phone = PhoneSource(remote, timeout_s, reporter)
    if started := not phone.measuring:
        remote.control("start")
    try:
        yield phone
    finally:
        if started:
            with suppress(ImuforgeError):
                remote.control("stop")


class PhoneSource(Source):
    """Polls phyphox for each sensor's new samples."""

    def __init__(self, remote: Remote, timeout_s: float | None, reporter: Reporter) -> None:
        super().__init__(f"the phone at {remote.url}", reporter)
        self._remote, self._timeout_s = remote, timeout_s or RECONNECT_TIMEOUT_S
        self._experiment = remote.experiment()
        self._joiner = Joiner(self._experiment.buffers, reporter)
        self._cursors: dict[Sensor, Cursor] = {}
        status = self._place_cursors().status
        self._session, self.measuring = status.session, status.measuring
        self._polled_at = self._lost_at = time.monotonic()
        self._lost = False
        self._answered_at = self._polled_at
        self._tell_experiment()
        reporter.tell("keep phyphox in front and the screen unlocked; for a pocket, turn on its Proximity lock")

    def read(self) -> list[Piece]:
        time.sleep(max(0, self._polled_at + POLL_S - time.monotonic()))
        self._polled_at = time.monotonic()
        try:
            pieces = self._poll()
        except Unreachable:
            if not self._lost:
                self._lost, self._lost_at = True, self._polled_at
                self._reporter.tell(
                    f"lost {self.name}; unlock it, with phyphox in front; trying again for {self._timeout_s:g} s"
                )
            if time.monotonic() - self._lost_at > self._timeout_s:
                raise
            return []
        self._answered_at = self._polled_at
        if self._lost:
            self._lost = False
            self._reporter.tell("the phone is back")
        return pieces

    def flush(self) -> list[Piece]:
        pieces = self._to_pieces({}, waiting=False) + super().flush()
        self._joiner = Joiner(self._experiment.buffers, self._reporter)
        return pieces

    def _tell_experiment(self) -> None:
        sensors = some(sensor.name for sensor in self._experiment.buffers)
        self._reporter.tell(f"{self._experiment.title or 'phyphox'} on {self._remote.url}: {sensors}")

    def _place_cursors(self) -> Reply:
        buffers = self._experiment.buffers
        reply = self._remote.get({names[0]: "" for names in buffers.values()})
        latest_s = max(
            (stamp for names in buffers.values() for stamp in reply.table(names[:1]).flat if stamp > 0), default=0
        )
        self._cursors = {sensor: Cursor(names, latest_s) for sensor, names in buffers.items()}
        return reply

    def _poll(self) -> list[Piece]:
        """Fetch what is new. Nothing changes until the last reply has come, so that it can be tried again."""
        if self._lost and self._has_changed():  # both apps fail a request whose time buffer alone has gone
            return self._start_again()
        if not self._cursors:
            self._place_cursors()
        reply = self._remote.get({name: ask for c in self._cursors.values() for name, ask in c.request().items()})
        if reply.status.session != self._session:
            # iOS also starts a session when remote access is only turned off and on. Our place then still holds.
            changed, self._session = self._has_changed(), reply.status.session
            if changed:
                return self._start_again()

        rows = {sensor: new for sensor, cursor in self._cursors.items() if (new := cursor.advance(reply)) is not None}
        if len(rows) < len(self._cursors):
            self._reporter.tell("the phone's data were cleared; starting afresh")
            return self._start_again()
        if self._lost and self.measuring:
            measured_s = max(float(np.ptp(new[:, 0])) if len(new) else 0 for new in rows.values())
            if not reply.status.measuring or measured_s < self._polled_at - self._answered_at - _LEAST_STOP_S:
                return self._resume(rows, reply.status.measuring)
        if reply.status.measuring != self.measuring:
            self.measuring = reply.status.measuring
            self._reporter.tell(
                "the phone is measuring"
                if self.measuring
                else "the phone is paused; unlock it, and press play in phyphox"
            )
        return self._to_pieces(rows)

    def _resume(self, rows: dict[Sensor, Floats], measuring: bool) -> list[Piece]:
        """End the run of a phone that stopped while out of reach, so that no window spans the time that is missing."""
        self.interruptions += 1
        self._reporter.tell("the phone stopped measuring meanwhile, as it does when its screen locks; starting afresh")
        if measuring:  # someone has pressed play, and there is no telling which of these rows came after
            return self.flush()
        with suppress(Unreachable):  # the next poll finds it still paused
            self._remote.control("start")
        return self._to_pieces(rows) + self.flush()

    def _has_changed(self) -> bool:
        before, self._experiment = self._experiment, self._remote.experiment()
        if self._experiment != before:
            self._tell_experiment()
        return self._experiment != before

    def _start_again(self) -> list[Piece]:
        self._cursors = {}
        return self.flush()

    def _to_pieces(self, rows: dict[Sensor, Floats], waiting: bool = True) -> list[Piece]:
        time_s, samples = self._joiner.push(rows, waiting)
        return self._clock.push(self._joiner.sensors, time_s, samples)

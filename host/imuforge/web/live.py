"""A live run, on a thread of its own: it feeds the page, decides with the project's model, and records takes."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..device.live.deciding import Decider, Decision
from ..device.live.recording import Taking
from ..device.live.source import Source
from ..recordings.recording import Piece
from ..reporter import Reporter
from .event_buffer import Feed
from .project import Project

_SHOWN_S = 20
_SHOWN_HZ = 100
_LONGEST_STOP_S = 15
SILENCE_S = 2.0
"""After this long with no sample, the last decision is no longer shown as the current activity."""

Opener = Callable[[Reporter], AbstractContextManager[Source]]


@dataclass
class _Order:
    """A take that has been asked for. It starts at `go`, by the monotonic clock."""

    home: Path
    seconds: float
    go: float
    taking: Taking | None = None
    cut_short: bool = False


class LiveRun(Reporter):
    """`saved` is called after each take."""

    def __init__(self, opener: Opener, project: Project, feed: Feed, saved: Callable[[], None]) -> None:
        self._project, self._feed, self._saved = project, feed, saved
        self._phase, self._error, self._heard = "connecting", "", -math.inf
        self._notes: deque[str] = deque(maxlen=4)
        self._order: _Order | None = None
        self._kept: list[dict[str, Any]] = []
        self._model: Model | None = None
        self._decider: Decider | None = None
        self._deciding = ExitStack()
        self._stopping = threading.Event()
        feed.add("start")
        self._thread = threading.Thread(target=self._run, args=(opener,), daemon=True)
        self._thread.start()

    def tell(self, message: str) -> None:
        self._notes.append(message)

    def warn(self, message: str) -> None:
        self.tell(message)

    def view(self) -> dict[str, Any]:
        take = None
        if order := self._order:
            take = {
                "label": order.home.name,
                "countdown": max(0, math.ceil(order.go - time.monotonic())),
                "seconds": order.seconds,
                "taken_s": round(order.taking.taken_s, 1) if order.taking else 0,
            }
        phase = "waiting" if self._phase == "on" and time.monotonic() - self._heard > SILENCE_S else self._phase
        return {"phase": phase, "error": self._error, "notes": list(self._notes), "take": take, "kept": self._kept}

    def record(self, home: Path, seconds: float, countdown_s: float) -> None:
        if self._phase != "on":
            raise ImuforgeError("no samples are coming; connect first")
        if self._order:
            raise ImuforgeError("an example is being recorded; wait for it, or stop it")
        self._order, self._kept = _Order(home, seconds, time.monotonic() + countdown_s), []

    def end_take(self) -> None:
        if order := self._order:
            order.cut_short = True

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(_LONGEST_STOP_S)

    def _run(self, opener: Opener) -> None:
        try:
            with opener(self) as source:
                self._phase = "on"
                try:
                    self._follow(source)
                finally:
                    self._save()
        except (ImuforgeError, OSError) as error:
            self._error = str(error)
        except Exception as error:
            self._error = f"imuforge failed ({error!r}); its terminal has the details"
            raise
        finally:
            self._phase, self._order = "off", None

    def _follow(self, source: Source) -> None:
        with self._deciding:
            self._change_model(source, [])
            try:
                for pieces in source.flow(self._stopping.is_set):
                    self._take(source, pieces)
                    self._change_model(source, pieces)
                    self._decide(pieces)
                    self._show(pieces)
            finally:
                self._decide(None)
        if source.ended:
            self.tell(f"{source.name} has ended")

    def _change_model(self, source: Source, pieces: list[Piece]) -> None:
        """Training gives the project another. One that cannot decide stops nothing, and tries each new run again."""
        again = not self._decider and not all(piece.continues for piece in pieces)
        if (model := self._project.model) is None or (model is self._model and not again):
            return
        self._deciding.close()
        self._model, self._decider, self._error = model, None, ""
        try:
            self._decider = self._deciding.enter_context(source.deciding(model))
        except ImuforgeError as error:
            self._error = f"no decisions: {error}"

    def _decide(self, pieces: list[Piece] | None) -> None:
        """None ends the run."""
        if not self._decider:
            return
        try:
            self._announce("decision", self._decider.finish() if pieces is None else self._decider.push(pieces))
            self._announce("foreseen", filter(None, [self._decider.foresee()]))
        except ImuforgeError as error:
            self._decider, self._error = None, f"no decisions: {error}"

    def _announce(self, kind: str, decisions: Iterable[Decision]) -> None:
        for decision in decisions:
            self._feed.add(kind, **asdict(decision))

    def _show(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            self._heard, recording = time.monotonic(), piece.recording
            first = max(0, len(recording.samples) - round(_SHOWN_S * recording.rate_hz))
            step = max(1, round(recording.rate_hz / _SHOWN_HZ))
            self._feed.add(
                "samples",
                sensors=[sensor.name for sensor in recording.sensors],
                start_s=recording.start_s + first / recording.rate_hz,
                period_s=step / recording.rate_hz,
                continues=piece.continues,
                rows=recording.samples[first::step].astype(float).round(3).tolist(),
            )

    def _take(self, source: Source, pieces: list[Piece]) -> None:
        if not (order := self._order):
            return
        if order.taking:
            order.taking.add(pieces)
        elif time.monotonic() >= order.go:
            order.taking = Taking(source, order.home, order.seconds)
        if order.cut_short or (order.taking and order.taking.is_whole):
            self._save()

    def _save(self) -> None:
        if self._order and self._order.taking:
            takes = self._order.taking.save(Reporter())
            self._kept = [asdict(t) | {"file": t.file.relative_to(self._project.folder).as_posix()} for t in takes]
            self._saved()
        self._order = None

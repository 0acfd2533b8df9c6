"""A live run, on a thread of its own: it sends samples to the page, decides with the model, and records takes."""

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

from ..device.live.deciding import Decider, WindowDecision
from ..device.live.source_takes import TakeBuffer
from ..device.live.sources.source import Source
from ..recordings.recording import Piece
from ..reporter import Reporter
from .event_buffer import EventBuffer
from .field_names import for_page
from .project import Project
from .tally import add_up, zero_totals

_SHOWN_S = 20
_SHOWN_HZ = 100
_LONGEST_STOP_S = 15
_BETWEEN_TAKES_S = 2
SILENCE_S = 2.0
"""After this long with no sample, the last decision is no longer shown as the current activity."""

Opener = Callable[[Reporter], AbstractContextManager[Source]]


@dataclass
class _TakeRequest:
    """Take `number` of the `takes` that have been asked for. `starts_at` is by the monotonic clock."""

    folder: Path
    seconds: float
    starts_at: float
    takes: int
    pause_s: float
    number: int = 1
    taking: TakeBuffer | None = None
    cut_short: bool = False


class LiveRun(Reporter):
    """One connection to a live source, and the reporter of its messages. `on_take` is called after each take."""

    def __init__(self, opener: Opener, project: Project, events: EventBuffer, on_take: Callable[[], None]) -> None:
        self._project, self._events, self._on_take = project, events, on_take
        self._phase, self._error, self._last_sample_at = "connecting", "", -math.inf
        self._notes: deque[str] = deque(maxlen=4)
        self._askew: list[str] = []
        self._totals: dict[str, int] = {}
        self._request: _TakeRequest | None = None
        self._kept: list[dict[str, Any]] = []
        self._model: Model | None = None
        self._decider: Decider | None = None
        self._deciding = ExitStack()
        self._stopping = threading.Event()
        events.add("start")
        self._thread = threading.Thread(target=self._run, args=(opener,), daemon=True)
        self._thread.start()

    def tell(self, message: str) -> None:
        self._notes.append(message)

    def warn(self, message: str) -> None:
        self.tell(message)

    def view(self) -> dict[str, Any]:
        take = None
        if request := self._request:
            take = {
                "label": request.folder.name,
                "countdown": max(0, math.ceil(request.starts_at - time.monotonic())),
                "seconds": request.seconds,
                "number": request.number,
                "takes": request.takes,
                "taken_s": round(request.taking.taken_s, 1) if request.taking else 0,
            }
        is_silent = time.monotonic() - self._last_sample_at > SILENCE_S
        phase = "waiting" if self._phase == "on" and is_silent else self._phase
        askew = self._askew if self._decider and phase != "off" else []
        return {
            "phase": phase,
            "error": for_page(self._error),
            "notes": [for_page(note) for note in list(self._notes) if note not in askew],
            "askew": list(map(for_page, askew)),
            "totals": list(self._totals.items()),
            "take": take,
            "kept": self._kept,
        }

    @property
    def is_recording(self) -> bool:
        return self._request is not None

    def forget(self, file: Path) -> None:
        """No longer show a take as kept."""
        self._kept = [take for take in self._kept if self._project.folder / take["file"] != file]

    def record(self, folder: Path, seconds: float, countdown_s: float, takes: int) -> None:
        """Record takes one after another, with a short countdown before all but the first."""
        if self._phase != "on":
            raise ImuforgeError("no samples are coming; connect first")
        if self._request:
            raise ImuforgeError("an example is being recorded; wait for it, or stop it")
        self._kept, pause_s = [], min(countdown_s, _BETWEEN_TAKES_S)
        self._request = _TakeRequest(folder, seconds, time.monotonic() + countdown_s, takes, pause_s)

    def end_take(self) -> None:
        if request := self._request:
            request.cut_short = True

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
                    self._save_take()
        except (ImuforgeError, OSError) as error:
            self._error = str(error)
        except Exception as error:
            self._error = f"imuforge failed ({error!r}); its terminal has the details"
            raise
        finally:
            self._phase, self._request = "off", None

    def _follow(self, source: Source) -> None:
        with self._deciding:
            self._change_model(source, [])
            try:
                for pieces in source.flow(self._stopping.is_set):
                    self._advance_take(source, pieces)
                    self._change_model(source, pieces)
                    self._decide(pieces)
                    self._publish_samples(pieces)
            finally:
                self._decide(None)
        if source.ended:
            self.tell(f"{source.name} has ended")

    def _change_model(self, source: Source, pieces: list[Piece]) -> None:
        """Switch to the project's latest model. One that cannot decide stops nothing, and is retried after a gap."""
        again = not self._decider and not all(piece.continues for piece in pieces)
        if (model := self._project.model) is None or (model is self._model and not again):
            return
        self._deciding.close()
        if model is not self._model:
            self._totals = zero_totals(model)
        self._model, self._decider, self._error = model, None, ""
        try:
            self._decider = self._deciding.enter_context(source.deciding(model))
        except ImuforgeError as error:
            self._error = f"no decisions: {error}"

    def _decide(self, pieces: list[Piece] | None) -> None:
        """Publish the decisions on these pieces. None ends the run."""
        if not self._decider:
            return
        try:
            decisions = self._decider.finish() if pieces is None else self._decider.push(pieces)
            self._publish("decision", decisions)
            self._totals = add_up(self._totals, decisions)
            self._askew = self._decider.askew
            self._publish("foreseen", filter(None, [self._decider.foresee()]))
        except ImuforgeError as error:
            self._decider, self._error = None, f"no decisions: {error}"

    def _publish(self, kind: str, decisions: Iterable[WindowDecision]) -> None:
        for decision in decisions:
            self._events.add(kind, **asdict(decision))

    def _publish_samples(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            self._last_sample_at, recording = time.monotonic(), piece.recording
            first = max(0, len(recording.samples) - round(_SHOWN_S * recording.rate_hz))
            step = max(1, round(recording.rate_hz / _SHOWN_HZ))
            self._events.add(
                "samples",
                sensors=[sensor.name for sensor in recording.sensors],
                start_s=recording.start_s + first / recording.rate_hz,
                period_s=step / recording.rate_hz,
                continues=piece.continues,
                rows=recording.samples[first::step].astype(float).round(3).tolist(),
            )

    def _advance_take(self, source: Source, pieces: list[Piece]) -> None:
        if not (request := self._request):
            return
        if request.taking:
            request.taking.add(pieces)
        elif time.monotonic() >= request.starts_at:
            request.taking = TakeBuffer(source, request.folder, request.seconds)
        if request.cut_short or (request.taking and request.taking.is_whole):
            self._save_take(go_on=request.number < request.takes)

    def _save_take(self, *, go_on: bool = False) -> None:
        if (request := self._request) and request.taking:
            for take in request.taking.save(Reporter()):
                file = take.file.relative_to(self._project.folder).as_posix()
                self._kept = [*self._kept, asdict(take) | {"file": file}]
            self._on_take()
        if request and go_on and not request.cut_short:
            request.taking, request.number = None, request.number + 1
            request.starts_at = time.monotonic() + request.pause_s
        else:
            self._request = None

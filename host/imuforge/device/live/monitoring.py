"""`monitor`: decisions as they come, from a device's own sensor or from a model on a live source."""

import math
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model, spare_labels

from ...files import PathLike
from ...reporter import DEFAULT_REPORTER, Reporter
from ..enrolment.matching import match_model
from ..serial.link import open_link
from ..serial.ports import find_port
from ..serial.protocol import BAUD, Hello, Request, SensorState
from ..serial.session import Session
from .board_watch import BoardWatch
from .rate_watch import RateWatch

_DECISION_LINE = re.compile(r"(.+) (\d{1,3})%", re.DOTALL)
_COUNT_LINE = re.compile(r"count \d+ \(\+(\d{1,9})\)")
_CHECK_EVERY_S = 1.0
_LATE_S = 0.5
_LEAST_GAP_S = 0.01


@dataclass(frozen=True)
class LiveDecision:
    """One decision of `monitor`. `time_s` is when it arrived, from the start of monitoring.

    `start_s` and `end_s` are its window's. They move on by exactly a hop, except after a gap.
    `count` is the steps or repetitions that it adds to its label's, or None if the model counts none.
    """

    time_s: float
    label: str
    confidence: int
    start_s: float = 0.0
    end_s: float = 0.0
    count: int | None = None


class _WindowTimer:
    """Works out when each decision's window was. A line arrives too unevenly for its own time to do."""

    def __init__(self, hello: Hello) -> None:
        self.window_s, self._hop_s = (1000 * n / max(1, hello.rate_millihz) for n in (hello.window, hello.hop))
        self._end_s = self._arrived_s = -math.inf

    def note_gap(self) -> None:
        self._arrived_s = -math.inf

    def place(self, arrived_s: float) -> tuple[float, float]:
        # Firmware need not tell of a gap, but the next decision then takes a whole window, and not a hop.
        if arrived_s - self._arrived_s < (self._hop_s + self.window_s) / 2 + _LATE_S:
            self._end_s += self._hop_s
        else:
            self._end_s = max(arrived_s - self.window_s, self._end_s + _LEAST_GAP_S, 0) + self.window_s
        self._arrived_s = arrived_s
        return round(self._end_s - self.window_s, 3), round(self._end_s, 3)


def monitor(
    model: Model | None = None,
    *,
    port: str | None = None,
    seconds: float | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    phyphox: str | None = None,
    replay: PathLike | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Iterator[LiveDecision]:
    """Yield a device's decisions as they come, for `seconds` or without end.

    With `model`, a device that holds another is refused, and spare classes go by the model's names for them.
    What the device says of its sensor goes to `reporter.tell`. With `model`, `reporter.warn` hears at once of a
    sensor that sits another way than in training. It hears too of a board whose sample rate is 1% off.
    In place of a board, `model` can decide on the samples of the phone at the address `phyphox`, or on a virtual
    board that is given the recording `replay` in real time. `timeout_s` is as for `record`.
    """
    if seconds is not None and not seconds > 0:
        raise ImuforgeError(f"--seconds cannot be {seconds:g}; give a time above 0")
    if phyphox is not None or replay is not None:
        yield from _monitor_source(model, port, phyphox, replay, timeout_s, seconds or math.inf, reporter)
    else:
        yield from _monitor_device(model, port, baud, timeout_s, seconds or math.inf, reporter)


def _monitor_source(
    model: Model | None,
    port: str | None,
    phyphox: str | None,
    replay: PathLike | None,
    timeout_s: float | None,
    seconds: float,
    reporter: Reporter,
) -> Iterator[LiveDecision]:
    """The model's decisions on a source that holds no model of its own."""
    from .sources.opening import open_source  # imported here, since a board needs none of it

    if model is None:
        raise ImuforgeError("a phone or a replay holds no model; give MODEL, a file from `imuforge train`")
    with (
        open_source(port=port, phyphox=phyphox, replay=replay, timeout_s=timeout_s, reporter=reporter) as source,
        source.deciding(model) as decider,
    ):
        start = time.monotonic()
        for made in decider.follow(source.flow(lambda: time.monotonic() - start >= seconds)):
            yield LiveDecision(
                round(time.monotonic() - start, 2), made.label, made.confidence, made.start_s, made.end_s, made.count
            )


def _monitor_device(
    model: Model | None, port: str | None, baud: int, timeout_s: float | None, seconds: float, reporter: Reporter
) -> Iterator[LiveDecision]:
    """The decisions that a device prints, as it makes them from its own sensor."""
    with open_link(find_port(port), baud, timeout_s) as link:
        session = Session(link)
        hello, status = session.hello, session.status()
        if model and (difference := match_model(model, session, reporter).difference):
            raise ImuforgeError(difference)
        spare = model.labels[model.trained_classes :] if model else ()
        names = dict(zip(spare_labels(len(spare)), spare, strict=True))
        if hello.is_recorder:
            raise ImuforgeError(f"the device on {link.name} runs the recorder; load a model with `imuforge flash`")
        if status and status.sensor == SensorState.NONE:
            raise ImuforgeError(f"the device on {link.name} decides nothing by itself: {status.trouble}")
        link.ask(Request.RELEASE)  # a replay that was cut off would keep the model from the sensor
        windows = _WindowTimer(hello)
        pace = "it decides after each event" if model and model.events else f"a decision takes {windows.window_s:g} s"
        reporter.tell(f"{hello.board} on {link.name}, model {hello.model_hash:08x}; {pace}")
        if status and status.trouble:
            reporter.tell(status.trouble)

        watch = BoardWatch(model, link, baud, reporter) if model and model.orientations else None
        rate = RateWatch(link, hello.rate_millihz / 1000, reporter)
        count = 0 if model and model.counting else None
        start = checked = time.monotonic()
        while (now := time.monotonic()) - start < seconds:
            heard = link.listen()
            rate.hear(heard, now - start, is_streaming=bool(watch and watch.is_on))
            for line in heard:
                if isinstance(line, str) and (decision := _DECISION_LINE.fullmatch(line)):
                    arrived_s, label = now - start, names.get(decision[1], decision[1])
                    yield LiveDecision(round(arrived_s, 2), label, int(decision[2]), *windows.place(arrived_s), count)
                    count = None if count is None else 0
                elif isinstance(line, str) and (counted := _COUNT_LINE.fullmatch(line)):
                    count = int(counted[1])
                elif isinstance(line, str) and line.startswith("imuforge"):
                    windows.note_gap()  # it has restarted, or lost samples
                    reporter.tell(line.removeprefix("imuforge: "))
            if watch:
                watch.hear(heard, now)
            if now - checked > _CHECK_EVERY_S:  # or a board that has hung would look like one with nothing to say
                link.ask(Request.HELLO)
                checked = now

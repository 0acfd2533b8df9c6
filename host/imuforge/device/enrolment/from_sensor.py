"""One lesson on a device: from its own sensor, or from samples that the host replays."""

import time
from collections.abc import Sequence

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import Inputs

from ...recordings.counts import Run
from ...reporter import Reporter
from ..serial.link import Link
from ..serial.protocol import Action, Request, Result
from ..serial.session import Session
from .client import STAYS, EnrolmentClient

SILENCE_S = 5.0
"""How long a device may go without a window, beyond the time that one takes."""

_ASK_EVERY_S = 0.1


class Teacher:
    """Each method gives one lesson in the class `index`, and returns how many windows the device took."""

    def __init__(self, link: Link, session: Session, learner: EnrolmentClient, reporter: Reporter) -> None:
        self._link, self._session, self._learner, self._reporter = link, session, learner, reporter

    def replay(self, index: int, label: str, runs: Sequence[Run]) -> int:
        self._link.ask(Request.RESET)  # first, so that no sample of the device's own is in the lesson
        self._learner.ask(Action.BEGIN, index)
        for run in runs:
            self._session.replay(run.counts)
        return self._end(label)

    def watch(self, index: int, label: str, windows: int, inputs: Inputs) -> int:
        """A gap in the samples makes the lesson longer, not poorer."""
        self._learner.ask(Action.BEGIN, index)
        done = 0
        for wanted in self._reporter.track(range(1, windows + 1), "Learning"):
            deadline = time.monotonic() + inputs.window / inputs.rate_hz + SILENCE_S
            while done < wanted:
                time.sleep(_ASK_EVERY_S)
                done = self._learner.ask(Action.STATE).windows
                self._pass_on_notices()
                if done < wanted and time.monotonic() > deadline:
                    status = self._session.status()
                    cause = (status and status.trouble) or "its samples stop or have gaps; check the sensor's wiring"
                    raise ImuforgeError(f"the device got too little of {label!r}, so {STAYS}: {cause}")
        return self._end(label)

    def _end(self, label: str) -> int:
        state = self._learner.ask(Action.END)
        if state.result != Result.OK:
            raise ImuforgeError(f"the device got too little of {label!r}, so {STAYS}; try again for longer")
        return state.windows

    def _pass_on_notices(self) -> None:
        for line in self._link.listen():
            if isinstance(line, str) and line.startswith("imuforge: "):
                self._reporter.tell(f"  {line.removeprefix('imuforge: ')}")

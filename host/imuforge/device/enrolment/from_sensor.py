"""Enrols a device from its own sensor, while the wearer is prompted through each activity."""

import time
from collections.abc import Callable, Sequence

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import Inputs
from imuforge_codegen.model import Model

from ...reporter import Reporter, counted
from ..serial.protocol import Action, Request
from ..serial.session import Session
from .client import PREVIOUS_STAYS, EnrolmentClient

SILENCE_S = 5.0
"""How long a device may go without a window, beyond the time that one takes."""

_POLL_S = 0.1


def enrol_from_sensor(
    session: Session,
    client: EnrolmentClient,
    model: Model,
    labels: Sequence[str],
    seconds: float,
    countdown_s: int,
    ready: Callable[[str], object] | None,
    reporter: Reporter,
) -> tuple[Model, dict[str, int]]:
    """Enrol each label for `seconds`, and save. Returns the enrolled model, and each label's count of windows."""
    if (status := session.status()) and status.trouble:
        raise ImuforgeError(f"the device on {session.link.name} has no samples to learn from: {status.trouble}")
    session.link.ask(Request.RELEASE)  # a replay that was cut off would keep the model from the sensor
    windows = {}
    with client.transaction():
        for number, label in enumerate(labels, 1):
            reporter.tell(f"{number} of {len(labels)}: {label}, for {seconds:g} s")
            if ready:
                ready(label)
            for left_s in range(countdown_s, 0, -1):
                reporter.tell(f"  {left_s}")
                time.sleep(1)
            reporter.tell("  Go")
            client.ask(Action.BEGIN, model.labels.index(label))
            _await_windows(session, client, model.inputs, label, seconds, reporter)
            windows[label] = client.end_class(label)
            reporter.tell(f"  Stop. Learnt from {counted(windows[label], 'window')}")
        model = client.read(model)
        client.save(model)
    return model, windows


def _await_windows(
    session: Session, client: EnrolmentClient, inputs: Inputs, label: str, seconds: float, reporter: Reporter
) -> None:
    """Wait until the device has as many windows as `seconds` hold, so that a gap costs time and not windows."""
    done, total = 0, len(inputs.window_starts(round(seconds * inputs.rate_hz)))
    for wanted in reporter.track(range(1, total + 1), "Learning"):
        deadline = time.monotonic() + inputs.window / inputs.rate_hz + (session.link.timeout_s or SILENCE_S)
        while done < wanted:
            time.sleep(_POLL_S)
            done = client.ask(Action.STATE).windows
            for line in session.link.listen():
                if isinstance(line, str) and line.startswith("imuforge: "):
                    reporter.tell(f"  {line.removeprefix('imuforge: ')}")
            if done < wanted and time.monotonic() > deadline:
                status = session.status()
                cause = (status and status.trouble) or "its samples stop or have gaps; check the sensor's wiring"
                raise ImuforgeError(f"the device got too little of {label!r}, so {PREVIOUS_STAYS}: {cause}")

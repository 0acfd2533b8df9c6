"""Enrolment on a device: `enrol_device`, `read_enrolment` and `reset_enrolment`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from imuforge_codegen.class_means import LEAST_WINDOWS
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...files import PathLike
from ...hardware.boards import load_board
from ...learning.wearer.enrolment import runs_by_class, with_labels
from ...recordings.reading import Data
from ...reporter import DEFAULT_REPORTER, Reporter, some
from ..connecting import connect
from ..serial.link import FLASH_REMEDY
from ..serial.protocol import BAUD, Action
from ..serial.session import Session
from .client import EnrolmentClient
from .from_recordings import enrol_from_recordings
from .from_sensor import enrol_from_sensor
from .matching import match_general_model

_USUAL_S, _LONGEST_S, _MOST_WINDOWS = 15.0, 3600, 60_000


@dataclass(frozen=True)
class DeviceEnrolment:
    """The result of `enrol_device`. `model` decides as the device now does; `windows` has each new mean's count."""

    model: Model
    board: str
    emulated: bool
    windows: dict[str, int]


def enrol_device(
    model: Model,
    data: Data | None = None,
    *,
    port: str | None = None,
    emulate: PathLike | None = None,
    labels: Sequence[str] = (),
    new: Sequence[str] = (),
    seconds: float | None = None,
    subjects: Sequence[str] = (),
    countdown_s: int = 5,
    ready: Callable[[str], object] | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> DeviceEnrolment:
    """Have a device enrol its wearer and save the class means. Those of other activities stay.

    With no `data`, it enrols each of `labels` and `new` (default: all) from its own sensor, for `seconds` (15).
    `ready(activity)` may hold back each countdown, and the prompts go to `reporter.tell`. With `data`, it enrols
    from those samples, and must arrive at the host's bytes. `new` names activities for its spare classes.
    After an error or an interrupt, it keeps the enrolment that it had. `timeout_s` is as for `validate`.
    """
    if port is not None and emulate is not None:
        raise ImuforgeError("enrolment needs one device; give either --port or --emulate")
    if data is None and emulate is not None:
        raise ImuforgeError("nobody wears a virtual board; give DATA for it to learn from")
    if data is None and subjects:
        raise ImuforgeError("--subjects picks the wearer in recordings; give DATA too, or leave it out")
    if isinstance(labels, str) or isinstance(new, str):
        raise ImuforgeError("give the activities as a list of labels")
    _require_device_enrolment(model)
    if unknown := [label for label in labels if label not in (*model.labels, *new)]:
        raise ImuforgeError(
            f"the model has no activity called {unknown[0]!r}; choose from {some(model.labels, 30)}, "
            "or add it with --new"
        )
    class_s = _seconds_per_class(model, seconds, countdown_s) if data is None else 0
    asked = list(dict.fromkeys([*labels, *new]))

    with _connect_to_enrol(model, port, emulate, baud, timeout_s, reporter) as (session, client, held):
        named = with_labels(held, new, only_spare=True)
        if data is None:
            wanted = asked or named.labels[: named.trained_classes]
            enrolled, windows = enrol_from_sensor(session, client, named, wanted, class_s, countdown_s, ready, reporter)
        else:
            found = runs_by_class(named, data, subjects=subjects, seconds=seconds, reporter=reporter)
            if missing := [label for label in asked if named.labels.index(label) not in found]:
                raise ImuforgeError(f"the recordings have none of {some(missing)}; record it, or leave it out")
            chosen = {index: runs for index, runs in found.items() if not labels or named.labels[index] in asked}
            enrolled, windows = enrol_from_recordings(session, client, named, chosen, reporter)
        return DeviceEnrolment(enrolled, session.hello.board, emulate is not None, windows)


def read_enrolment(
    model: Model,
    *,
    port: str | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Model:
    """The model with the enrolment that a device holds, which then decides as the device does."""
    _require_device_enrolment(model)
    with _connect_to_enrol(model, port, None, baud, timeout_s, reporter) as (_, _, held):
        return held


def reset_enrolment(
    model: Model,
    *,
    port: str | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> None:
    """Erase a device's enrolment for good, so that it decides as the general model does."""
    _require_device_enrolment(model)
    with _connect_to_enrol(model, port, None, baud, timeout_s, reporter) as (_, client, _), client.transaction():
        client.ask(Action.CLEAR)
        client.save(client.read(model))


def _require_device_enrolment(model: Model) -> None:
    if model.events:
        raise ImuforgeError("a model of events learns on the host; give -o, with DATA or --port, and flash the result")
    if not model.enrols_on_device:
        raise ImuforgeError(
            "this model cannot learn on a device; train it with --enrol and flash it, "
            "or enrol it on the host, with DATA and -o"
        )


@contextmanager
def _connect_to_enrol(
    model: Model, port: str | None, emulate: PathLike | None, baud: int, timeout_s: float | None, reporter: Reporter
) -> Iterator[tuple[Session, EnrolmentClient, Model]]:
    """Connect to a device that enrols this model. The model that is yielded has the device's present enrolment."""
    board = load_board(emulate) if emulate is not None else None
    with connect(model, port=port, emulate=board, baud=baud, timeout_s=timeout_s) as session:
        held = match_general_model(model, session, reporter)
        if not held.client:
            raise ImuforgeError(
                held.difference or f"the firmware on {session.link.name} does not enrol; {FLASH_REMEDY}"
            )
        yield session, held.client, held.model


def _seconds_per_class(model: Model, seconds: float | None, countdown_s: int) -> float:
    inputs = model.inputs
    least_s, most_s = ((inputs.window + (n - 1) * inputs.hop) / inputs.rate_hz for n in (LEAST_WINDOWS, _MOST_WINDOWS))
    most_s = max(least_s, min(most_s, _LONGEST_S))
    if not 0 <= countdown_s <= _LONGEST_S:
        raise ImuforgeError(f"--countdown cannot be {countdown_s}; give from 0 to {_LONGEST_S} seconds")
    if seconds is not None and not least_s <= seconds <= most_s:
        raise ImuforgeError(
            f"--seconds cannot be {seconds:g}; this model needs from {least_s:g} to {most_s:g}, "
            f"and {_USUAL_S:g} is usual"
        )
    return seconds or min(max(_USUAL_S, least_s), most_s)

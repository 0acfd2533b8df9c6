"""Enrolment on a device: having it learn its wearer, reading back what it learnt, and making it forget."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from imuforge_codegen.enrolling import LEAST_WINDOWS, enrolment_bytes, with_class_mean
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model
from imuforge_codegen.reference import compute_features

from ...emulation.booting import boot
from ...files import PathLike
from ...hardware.boards import load_board
from ...learning.wearer.enrolment import runs_by_class, with_labels
from ...recordings.counts import Run
from ...recordings.reading import Data
from ...reporter import DEFAULT_REPORTER, Reporter, counted, some
from ..building.image import make_firmware
from ..serial.link import LOAD_OUR_IMAGE, Link, open_link
from ..serial.ports import find_port
from ..serial.protocol import BAUD, Action, Request
from ..serial.session import Session
from .client import STAYS, EnrolmentClient, match_general
from .from_sensor import Teacher

_USUAL_S, _LONGEST_S, _MOST_WINDOWS = 15.0, 3600, 60_000


@dataclass(frozen=True)
class DeviceEnrolment:
    """`model` decides as the device now does. `windows` counts those of each lesson just given, by label."""

    model: Model
    board: str
    emulated: bool
    windows: dict[str, int]


@dataclass(frozen=True)
class _Device:
    """`model` has the enrolment that the device was found with."""

    link: Link
    session: Session
    learner: EnrolmentClient
    model: Model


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
    reporter: Reporter = DEFAULT_REPORTER,
) -> DeviceEnrolment:
    """Have a device learn its wearer and save that. Its lessons in other activities stay.

    With no `data`, it learns each of `labels` and `new` (default: all) from its own sensor, for `seconds` (15).
    `ready(activity)` may hold back each countdown, and the prompts go to `reporter.tell`. With `data`, it learns
    from those samples, and must arrive at the host's bytes. `new` names activities for its spare classes.
    After an error or an interrupt, it keeps the enrolment that it had.
    """
    if port is not None and emulate is not None:
        raise ImuforgeError("enrolment needs one device; give either --port or --emulate")
    if data is None and emulate is not None:
        raise ImuforgeError("nobody wears a virtual board; give DATA for it to learn from")
    if data is None and subjects:
        raise ImuforgeError("--subjects picks the wearer in recordings; give DATA too, or leave it out")
    if isinstance(labels, str) or isinstance(new, str):
        raise ImuforgeError("give the activities as a list of labels")
    _require_learning(model)
    if strange := [label for label in labels if label not in (*model.labels, *new)]:
        raise ImuforgeError(
            f"the model has no activity called {strange[0]!r}; choose from {some(model.labels, 30)}, "
            "or add it with --new"
        )
    lesson_s = _lesson_s(model, seconds, countdown_s) if data is None else 0
    named_labels = list(dict.fromkeys([*labels, *new]))

    with _connected(model, port, emulate, baud, reporter) as device:
        named = with_labels(device.model, new, only_spare=True)
        if data is None:
            asked = named_labels or named.labels[: named.trained_classes]
            taught, windows = _live(device, named, asked, lesson_s, countdown_s, ready, reporter)
        else:
            found = runs_by_class(named, data, subjects=subjects, seconds=seconds, reporter=reporter)
            if missing := [label for label in named_labels if named.labels.index(label) not in found]:
                raise ImuforgeError(f"the recordings have none of {some(missing)}; record it, or leave it out")
            chosen = {index: runs for index, runs in found.items() if not labels or named.labels[index] in named_labels}
            taught, windows = _replayed(device, named, chosen, reporter)
        return DeviceEnrolment(taught, device.session.hello.board, emulate is not None, windows)


def read_enrolment(
    model: Model, *, port: str | None = None, baud: int = BAUD, reporter: Reporter = DEFAULT_REPORTER
) -> Model:
    """The model with the enrolment that a device holds, which then decides as the device does."""
    _require_learning(model)
    with _connected(model, port, None, baud, reporter) as device:
        return device.model


def reset_enrolment(
    model: Model, *, port: str | None = None, baud: int = BAUD, reporter: Reporter = DEFAULT_REPORTER
) -> None:
    """Make a device forget its wearer for good, and decide as the general model does."""
    _require_learning(model)
    with _connected(model, port, None, baud, reporter) as device, device.learner.changing():
        device.learner.ask(Action.CLEAR)
        device.learner.save(device.learner.read(model))


def _require_learning(model: Model) -> None:
    if not model.learns_on_device:
        raise ImuforgeError(
            "this model cannot learn on a device; train it with --enrol and flash it, "
            "or enrol it on the host, with DATA and -o"
        )


@contextmanager
def _connected(
    model: Model, port: str | None, emulate: PathLike | None, baud: int, reporter: Reporter
) -> Iterator[_Device]:
    with ExitStack() as stack:
        if emulate is not None:
            board = load_board(emulate)
            port = stack.enter_context(boot(board, make_firmware(model, board).files))
        link = stack.enter_context(open_link(find_port(port), baud))
        session = Session(link)
        held = match_general(model, link, session.hello, reporter)
        if not held.learner:
            raise ImuforgeError(held.difference or f"the firmware on {link.name} does not enrol; {LOAD_OUR_IMAGE}")
        yield _Device(link, session, held.learner, held.model)


def _replayed(
    device: _Device, model: Model, chosen: dict[int, list[Run]], reporter: Reporter
) -> tuple[Model, dict[str, int]]:
    teacher, windows = Teacher(device.link, device.session, device.learner, reporter), {}
    with device.session.borrowed(), device.learner.changing():
        for index, runs in reporter.track(list(chosen.items()), "Replaying"):
            label = model.labels[index]
            windows[label] = teacher.replay(index, label, runs)
            model = with_class_mean(
                model, index, compute_features(model.inputs, model.features, [run.counts for run in runs])
            )
        if enrolment_bytes(device.learner.read(model)) != enrolment_bytes(model):
            raise ImuforgeError(
                f"the device learnt other bytes than the host did, so {STAYS}; `imuforge validate` may show where"
            )
        device.learner.save(model)
    return model, windows


def _live(
    device: _Device,
    model: Model,
    labels: Sequence[str],
    seconds: float,
    countdown_s: int,
    ready: Callable[[str], object] | None,
    reporter: Reporter,
) -> tuple[Model, dict[str, int]]:
    if (status := device.session.status()) and status.trouble:
        raise ImuforgeError(f"the device on {device.link.name} has no samples to learn from: {status.trouble}")
    device.link.ask(Request.RELEASE)  # a replay that was cut off would keep the model from the sensor
    teacher, windows = Teacher(device.link, device.session, device.learner, reporter), {}
    inputs = model.inputs
    wanted = len(inputs.window_starts(round(seconds * inputs.rate_hz)))
    with device.learner.changing():
        for number, label in enumerate(labels, 1):
            reporter.tell(f"{number} of {len(labels)}: {label}, for {seconds:g} s")
            if ready:
                ready(label)
            for left_s in range(countdown_s, 0, -1):
                reporter.tell(f"  {left_s}")
                time.sleep(1)
            reporter.tell("  Go")
            windows[label] = teacher.watch(model.labels.index(label), label, wanted, inputs)
            reporter.tell(f"  Stop. Learnt from {counted(windows[label], 'window')}")
        model = device.learner.read(model)
        device.learner.save(model)
    return model, windows


def _lesson_s(model: Model, seconds: float | None, countdown_s: int) -> float:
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

"""`validate`: connect to a device, check its model, replay recordings, compare with the reference, and report."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from imuforge_codegen import reference
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...emulation.emulator_client import measure_cost
from ...files import PathLike, write_files
from ...hardware.boards import load_board
from ...hardware.description import Board
from ...hardware.errors import LinkError
from ...learning.prediction import runs_for
from ...recordings.counts import Run
from ...recordings.reading import Data, as_recordings
from ...reporter import DEFAULT_REPORTER, Reporter, some
from ..connecting import connect
from ..enrolment.matching import match_model
from ..serial.link import J_LINK_REMEDY
from ..serial.protocol import BAUD
from .comparison import Case, compare
from .junit import junit_xml


@dataclass(frozen=True)
class Validation:
    """The result of `validate`.

    `mismatches` counts the windows that differ; a device with another model is one mismatch in no windows.
    `retries` counts requests that the link had to repeat. `instructions` is the mean per decision, with the
    pushes of its hop; it is None unless `validate` built the image itself for an emulated Cortex-M0.
    `decision_us` is the mean time of those same pushes by the device's own clock, and `longest_push_us` that of the
    slowest single push; they are None if it has no clock. For a model of `events`, `windows` counts the events named,
    `instructions` is the mean of the pushes that named one, and `decision_us` has all the time between them too.
    """

    board: str
    emulated: bool
    windows: int
    mismatches: int
    first_mismatch: str | None
    retries: int
    instructions: int | None = None
    decision_us: int | None = None
    longest_push_us: int | None = None
    events: bool = False


def validate(
    model: Model,
    data: Data,
    *,
    port: str | None = None,
    emulate: PathLike | None = None,
    image: PathLike | None = None,
    subjects: Sequence[str] = (),
    baud: int = BAUD,
    timeout_s: float | None = None,
    junit: PathLike | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Validation:
    """Replay recordings into a device, and compare every window's features, scores, class and confidence.

    Give `port`, or `emulate` with a board's name or file, or neither for the one board on USB. A virtual board runs
    the ELF file `image`, or else a fresh build of the model. A difference is reported in the result; a broken link
    raises an error. Either way, `junit` gets a report with a test for each recording. An enrolled device
    is held to the general model with that enrolment. `timeout_s` is how long the device may take over a request (6).
    """
    board = _virtual_board(port, emulate, image)
    properties = {"model_hash": f"{model.hash:08x}"}
    cases: list[Case] = []
    runs: list[Run] = []
    try:
        with connect(
            model, port=port, emulate=board, image=image, baud=baud, timeout_s=timeout_s, or_give="--port or --emulate"
        ) as session:
            # The handshake comes first: a wrong port should not cost the time that a large data set takes to read.
            held = match_model(model, session, reporter)
            cases.append(Case("the device holds this model", 0, [held.difference] if held.difference else []))
            if not held.difference:
                with session.replaying():
                    runs = runs_for(model, as_recordings(data, subjects=subjects, reporter=reporter), reporter)
                    decided: set[int] = set()
                    for run in reporter.track(runs, "Replaying"):
                        expected = reference.run(held.model, run.counts)
                        replay = session.replay(run.counts)
                        cases.append(compare(held.model, run, expected, replay))
                        decided.update(expected.classes.tolist())
                    _warn_of_undecided(held.model, decided, reporter)
    except LinkError as error:
        if junit is not None:
            write_files({Path(junit): junit_xml(cases, properties, str(error))})
        raise

    if session.link.short_packets and not board:
        reporter.tell(f"long requests went unanswered, so the device got short ones, which is slower; {J_LINK_REMEDY}")
    validation = _summarise(cases, session.hello.board, bool(board), session.link.retries)
    validation = replace(validation, events=bool(model.events))
    if validation.windows and board and board.core == "cortex-m0" and image is None:
        validation = replace(validation, instructions=measure_cost(model, runs).instructions)
    if junit is not None:
        write_files({Path(junit): junit_xml(cases, properties | asdict(validation))})
    return validation


def _virtual_board(port: str | None, emulate: PathLike | None, image: PathLike | None) -> Board | None:
    """The board to emulate, if any. Arguments that contradict each other are refused."""
    if port is not None and emulate is not None:
        raise ImuforgeError("validation needs one device; give either --port or --emulate")
    if image is not None and emulate is None:
        raise ImuforgeError("--image is for the virtual board; give it with --emulate")
    board = load_board(emulate) if emulate is not None else None
    if board and image is not None and board.runtime == "micropython":
        raise ImuforgeError(f"{board.name} runs MicroPython files and no image; leave out --image")
    return board


def _warn_of_undecided(model: Model, decided: set[int], reporter: Reporter) -> None:
    if never := [label for label in model.known_labels if model.labels.index(label) not in decided]:
        what = "nothing" if model.events else "no window"
        reporter.warn(f"{what} was decided as {some(never)}; replay recordings of every activity to cover them all")


def _summarise(cases: Sequence[Case], board: str, emulated: bool, retries: int) -> Validation:
    windows, busy_us = sum(case.windows for case in cases), sum(case.busy_us for case in cases)
    mismatches = [mismatch for case in cases for mismatch in case.mismatches]
    untimed = Validation(board, emulated, windows, len(mismatches), next(iter(mismatches), None), retries)
    if not (busy_us and windows):
        return untimed
    return replace(untimed, decision_us=round(busy_us / windows), longest_push_us=max(c.longest_us for c in cases))

"""Proving over a serial link that a device decides exactly as the reference does."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from imuforge_codegen import reference
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...emulation.booting import boot
from ...emulation.launch import measure_cost
from ...files import PathLike, write_files
from ...hardware.boards import load_board
from ...hardware.errors import LinkError
from ...recordings.counts import Run, to_runs
from ...recordings.reading import Data, as_recordings
from ...reporter import DEFAULT_REPORTER, Reporter, some
from ..building.bare_metal import read_image
from ..building.image import make_firmware
from ..enrolment.client import match
from ..serial.link import open_link
from ..serial.ports import find_port
from ..serial.protocol import BAUD
from ..serial.session import Session
from .comparison import differences
from .junit import Case, junit_xml


@dataclass(frozen=True)
class Validation:
    """The outcome of a replay.

    `mismatches` counts the windows that differ; a device with another model is one mismatch in no windows.
    `retries` counts requests that the link had to repeat. `instructions` is the mean per decision, with the
    pushes of its hop; it is None unless `validate` built the image itself for an emulated Cortex-M0.
    `decision_us` is the mean time of those same pushes by the device's own clock, and `longest_push_us` that of the
    slowest single push; they are None if it has no clock.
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


def validate(
    model: Model,
    data: Data,
    *,
    port: str | None = None,
    emulate: PathLike | None = None,
    image: PathLike | None = None,
    subjects: Sequence[str] = (),
    baud: int = BAUD,
    junit: PathLike | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Validation:
    """Replay recordings into a device, and compare every window's features, scores, class and confidence.

    Give `port`, or `emulate` with a board's name or file, or neither for the one board on USB. A virtual board runs
    the ELF file `image`, or else a fresh build of the model. A difference is reported in the result; a broken link
    raises an error. Either way, `junit` gets a report with a test for each recording. A device that has learnt its
    wearer is held to the general model with that enrolment.
    """
    if port is not None and emulate is not None:
        raise ImuforgeError("validation needs one device; give either --port or --emulate")
    if image is not None and emulate is None:
        raise ImuforgeError("--image is for the virtual board; give it with --emulate")
    board = load_board(emulate) if emulate is not None else None
    if board and image is not None and board.runtime == "micropython":
        raise ImuforgeError(f"{board.name} runs MicroPython files and no image; leave out --image")

    cases: list[Case] = []
    runs: list[Run] = []
    try:
        with ExitStack() as stack:
            if board:
                files = {"firmware.elf": read_image(image, board)} if image else make_firmware(model, board).files
                port = stack.enter_context(boot(board, files))
            link = stack.enter_context(open_link(find_port(port, otherwise="--port or --emulate"), baud))
            # The handshake comes first: a wrong port should not cost the time that a large data set takes to read.
            session = Session(link)
            held = match(model, link, session.hello, reporter)
            difference = held.difference
            cases.append(Case("the device holds this model", 0, [difference] if difference else []))
            if not difference:
                stack.enter_context(session.borrowed())
                runs = to_runs(as_recordings(data, subjects=subjects, reporter=reporter), model.inputs, reporter)
                cases.extend(_replay(held.model, runs, session, reporter))
    except LinkError as error:
        if junit is not None:
            write_files({Path(junit): junit_xml(cases, {"model_hash": f"{model.hash:08x}"}, str(error))})
        raise

    found = _summary(cases, session.hello.board, bool(board), link.retries)
    if runs and board and board.core == "cortex-m0" and image is None:
        found = replace(found, instructions=measure_cost(model, runs).instructions)
    if junit is not None:
        write_files({Path(junit): junit_xml(cases, {"model_hash": f"{model.hash:08x}"} | asdict(found))})
    return found


def _replay(model: Model, runs: Sequence[Run], session: Session, reporter: Reporter) -> Iterator[Case]:
    decided: set[int] = set()
    for run in reporter.track(runs, "Replaying"):
        expected, replay = reference.run(model, run.counts), session.replay(run.counts)
        decided.update(expected.classes.tolist())
        mismatches = list(differences(model, run, expected, replay.decisions))
        name = f"{run.source} from {run.start_s:.2f} s"
        yield Case(name, len(expected.classes), mismatches, replay.busy_us, replay.longest_us)
    if never := [label for label in model.known_labels if model.labels.index(label) not in decided]:
        reporter.warn(f"no window was decided as {some(never)}; replay recordings of every activity to cover them all")


def _summary(cases: Sequence[Case], board: str, emulated: bool, retries: int) -> Validation:
    windows, busy_us = sum(case.windows for case in cases), sum(case.busy_us for case in cases)
    mismatches = [mismatch for case in cases for mismatch in case.mismatches]
    found = Validation(board, emulated, windows, len(mismatches), next(iter(mismatches), None), retries)
    if not busy_us:
        return found
    return replace(found, decision_us=round(busy_us / windows), longest_push_us=max(c.longest_us for c in cases))

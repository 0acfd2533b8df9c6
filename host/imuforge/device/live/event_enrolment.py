"""Enrols a wearer's events from a board's own sensor: it records a few takes of each, and the host learns them."""

from collections.abc import Callable, Sequence

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...files import temporary_folder
from ...learning.wearer.enrolment import enrol
from ...reporter import Reporter, some
from .recording import record
from .take_length import ACTIVITY_S

TAKES = 5


def enrol_from_takes(
    model: Model,
    labels: Sequence[str],
    new: Sequence[str],
    *,
    seconds: float | None,
    countdown_s: int,
    port: str | None,
    baud: int,
    timeout_s: float | None,
    ready: Callable[[str], object] | None,
    reporter: Reporter,
) -> Model:
    """The model with five takes of each of `labels` and `new`, or with neither, of all its own."""
    if unknown := [label for label in labels if label not in (*model.labels, *new)]:
        raise ImuforgeError(
            f"the model has no event called {unknown[0]!r}; choose from {some(model.labels, 30)}, or add it with --new"
        )
    with temporary_folder() as folder:
        record(
            folder,
            "wearer",
            list(dict.fromkeys([*labels, *new])) or model.labels,
            events=True,
            takes=TAKES,
            seconds=ACTIVITY_S if seconds is None else seconds,
            countdown_s=countdown_s,
            positions=list(dict.fromkeys(sensor.position for sensor in model.inputs.sensors)),
            port=port,
            baud=baud,
            timeout_s=timeout_s,
            ready=ready,
            reporter=reporter,
        )
        return enrol(model, folder, new=new, reporter=reporter)

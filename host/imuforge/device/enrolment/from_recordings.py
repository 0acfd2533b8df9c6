"""Enrols a device from recordings that the host replays, and checks its class means against the host's."""

from imuforge_codegen.class_means import enrolment_bytes, with_class_mean
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model
from imuforge_codegen.reference import compute_features

from ...recordings.counts import Run
from ...reporter import Reporter
from ..serial.protocol import Action, Request
from ..serial.session import Session
from .client import PREVIOUS_STAYS, EnrolmentClient


def enrol_from_recordings(
    session: Session, client: EnrolmentClient, model: Model, by_class: dict[int, list[Run]], reporter: Reporter
) -> tuple[Model, dict[str, int]]:
    """Enrol each class from its runs, and save. Returns the enrolled model, and each label's count of windows."""
    windows = {}
    with session.replaying(), client.transaction():
        for index, runs in reporter.track(list(by_class.items()), "Replaying"):
            session.link.ask(Request.RESET)  # first, so that no sample of the device's own is in the mean
            client.ask(Action.BEGIN, index)
            for run in runs:
                session.replay(run.counts)
            windows[model.labels[index]] = client.end_class(model.labels[index])
            features = compute_features(model.inputs, model.features, [run.counts for run in runs])
            model = with_class_mean(model, index, features)
        if enrolment_bytes(client.read(model)) != enrolment_bytes(model):
            raise ImuforgeError(
                f"the device learnt other bytes than the host did, so {PREVIOUS_STAYS}; "
                "`imuforge validate` may show where"
            )
        client.save(model)
    return model, windows

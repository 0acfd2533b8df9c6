"""Checks that a device holds a given model, allowing for the enrolment that it may have stored."""

from dataclasses import dataclass, replace

from imuforge_codegen.class_means import enrolment_bytes
from imuforge_codegen.model import Model

from ...reporter import Reporter
from ..serial.link import Unsupported
from ..serial.protocol import Hello, Result
from ..serial.session import Session
from .client import EnrolmentClient


@dataclass(frozen=True)
class Match:
    """How a device's model compares with ours. `difference` says how it is another, if it is.

    If the device can enrol, there is a `client`, and `model` has the device's own enrolment.
    """

    model: Model
    client: EnrolmentClient | None
    difference: str | None


def match_model(model: Model, session: Session, reporter: Reporter) -> Match:
    """Compare a device with a model. If the model is enrolled, the device must hold the same enrolment."""
    found = match_general_model(model, session, reporter)
    if not found.client or enrolment_bytes(found.model) == enrolment_bytes(model):
        return found
    if not (model.enrolment and model.enrolment.lessons):
        reporter.tell("The device is enrolled, so its own enrolment is used")
        return found
    remedy = "give the general model, or read the device's with `imuforge enrol --read`"
    return replace(found, difference=f"the device does not hold this model's enrolment; {remedy}")


def match_general_model(model: Model, session: Session, reporter: Reporter) -> Match:
    """Compare a device with a model, whatever the enrolment of either."""
    try:
        client = EnrolmentClient(session.link, reporter) if model.enrols_on_device else None
    except Unsupported:
        client = None
    if not client or client.initial.general_hash != model.general_hash:
        return Match(model, None, _difference(model, session.hello))
    if difference := _difference(model, replace(session.hello, model_hash=model.hash)):
        return Match(model, None, difference)
    if client.initial.loaded == Result.OTHER_MODEL:
        reporter.warn("the device's stored enrolment is another model's, so it is not in use")
    return Match(client.read(model), client, None)


def _difference(model: Model, hello: Hello) -> str | None:
    """How the device's model differs from this one, by its own account."""
    if hello.is_recorder:
        return "the device runs the recorder, which has no model; load this one with `imuforge flash`"
    inputs = model.inputs
    pairs = {
        "hash": (f"{hello.model_hash:08x}", f"{model.hash:08x}"),
        "rate": (f"{hello.rate_millihz / 1000} Hz", f"{inputs.rate_hz} Hz"),
        "channels": (hello.channels, len(inputs.channels)),
        "window": (hello.window, inputs.window),
        "hop": (hello.hop, inputs.hop),
        "features": (hello.features, model.reported_features),
        "classes": (hello.classes, len(model.labels)),
    }
    differing = [f"{name} {theirs}, not {ours}" for name, (theirs, ours) in pairs.items() if theirs != ours]
    if not differing:
        return None
    return f"the device runs another model ({'; '.join(differing)}); load this one with `imuforge flash`"

"""A device that learns its wearer: the host's side of the ENROL request."""

import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from imuforge_codegen.enrolling import enrolment_bytes, with_enrolment_bytes
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...hardware.errors import LinkError
from ...reporter import Reporter
from ..serial.link import LOAD_OUR_IMAGE, Link, OutOfStep, Unsupported
from ..serial.protocol import Action, EnrolState, Hello, Request, Result
from ..validation.comparison import other_model

STAYS = "the previous enrolment stays"
_CANCEL_PATIENCE_S = 2.0


class EnrolmentClient:
    """Making one drops any changes that an earlier host left unsaved. `found` is the device's state then."""

    def __init__(self, link: Link, reporter: Reporter) -> None:
        self._link, self._reporter = link, reporter
        self._changing = False
        self.found = self.ask(Action.CANCEL)

    def ask(self, action: Action, argument: int = 0, patience_s: float = 0) -> EnrolState:
        reply = self._link.ask(Request.ENROL, struct.pack("<BH", action, argument), EnrolState.SIZE, patience_s)
        if len(reply) < EnrolState.SIZE:
            raise self._malformed()
        state = EnrolState.decode(reply)
        if self._changing and not state.is_open:
            raise OutOfStep("the device has restarted")
        return state

    def read(self, model: Model) -> Model:
        """The model with the device's enrolment in place of its own."""
        size, content = len(enrolment_bytes(model)), b""
        while len(content) < size and (part := self.ask(Action.READ, len(content)).content):
            content += part
        try:
            return with_enrolment_bytes(model, content)
        except ValueError:
            raise self._malformed() from None

    @contextmanager
    def changing(self) -> Iterator[None]:
        """What the block teaches is undone, unless it also saves."""
        if not self.found.has_storage:
            raise ImuforgeError(
                f"the firmware on {self._link.name} has nowhere to keep an enrolment; "
                "give it a har_storage with har_serial_keep_in"
            )
        try:
            self._changing = True
            self.ask(Action.OPEN)
            yield
        except OutOfStep:
            raise LinkError(f"the device on {self._link.name} restarted, so {STAYS}; check its power") from None
        except KeyboardInterrupt:
            if self._changing:  # and not saving, which may have finished
                self._reporter.tell(f"Stopped before saving, so {STAYS}")
            raise
        finally:
            self._changing = False
            if sys.exception():
                with suppress(LinkError):
                    self.ask(Action.CANCEL, patience_s=_CANCEL_PATIENCE_S)

    def save(self, model: Model) -> None:
        """`model` has the enrolment that the device now holds."""
        self._changing = False
        try:
            result = self.ask(Action.SAVE).result
        except OutOfStep:  # it has restarted, perhaps with the last word written
            if enrolment_bytes(self.read(model)) == enrolment_bytes(model):
                return
            raise
        if result != Result.OK:
            raise ImuforgeError(
                f"the device on {self._link.name} could not save, so {STAYS}; check that its flash has room and "
                "is not write-protected"
            )

    def _malformed(self) -> LinkError:
        return LinkError(f"the device on {self._link.name} sent a malformed reply to ENROL; {LOAD_OUR_IMAGE}")


@dataclass(frozen=True)
class Match:
    """`model` has the device's own enrolment, if it has a `learner`. `difference` says how it is another model."""

    model: Model
    learner: EnrolmentClient | None
    difference: str | None


def match_general(model: Model, link: Link, hello: Hello, reporter: Reporter) -> Match:
    """Compare a device with a model, whatever either has learnt of a wearer."""
    try:
        learner = EnrolmentClient(link, reporter) if model.learns_on_device else None
    except Unsupported:
        learner = None
    if not learner or learner.found.general_hash != model.general_hash:
        return Match(model, None, other_model(model, hello))
    if difference := other_model(model, replace(hello, model_hash=model.hash)):
        return Match(model, None, difference)
    if learner.found.loaded == Result.OTHER_MODEL:
        reporter.warn("the device's stored enrolment is another model's, so it is not in use")
    return Match(learner.read(model), learner, None)


def match(model: Model, link: Link, hello: Hello, reporter: Reporter) -> Match:
    """As `match_general`, but a model that is enrolled must have the device's enrolment."""
    found = match_general(model, link, hello, reporter)
    if not found.learner or enrolment_bytes(found.model) == enrolment_bytes(model):
        return found
    if not (model.enrolment and model.enrolment.lessons):
        reporter.tell("The device is enrolled, so its own enrolment is used")
        return found
    remedy = "give the general model, or read the device's with `imuforge enrol --read`"
    return replace(found, difference=f"the device does not hold this model's enrolment; {remedy}")

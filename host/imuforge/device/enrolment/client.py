"""The host's side of the ENROL request."""

import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from imuforge_codegen.class_means import enrolment_bytes, with_enrolment_bytes
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...hardware.errors import LinkError
from ...reporter import Reporter
from ..serial.link import FLASH_REMEDY, Link, OutOfStep
from ..serial.protocol import Action, EnrolState, Request, Result

PREVIOUS_STAYS = "the previous enrolment stays"
_CANCEL_TIMEOUT_S = 2.0


class EnrolmentClient:
    """Reads and changes a device's enrolment.

    Making one drops any changes that an earlier host left unsaved. `initial` is the device's state then.
    """

    def __init__(self, link: Link, reporter: Reporter) -> None:
        self._link, self._reporter = link, reporter
        self._in_transaction = False
        self.initial = self.ask(Action.CANCEL)

    def ask(self, action: Action, argument: int = 0, timeout_s: float = 0) -> EnrolState:
        reply = self._link.ask(Request.ENROL, struct.pack("<BH", action, argument), EnrolState.SIZE, timeout_s)
        if len(reply) < EnrolState.SIZE:
            raise self._malformed()
        state = EnrolState.decode(reply)
        if self._in_transaction and not state.is_open:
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
    def transaction(self) -> Iterator[None]:
        """A block whose changes to the enrolment are undone, unless it also saves."""
        if not self.initial.has_storage:
            raise ImuforgeError(
                f"the firmware on {self._link.name} has nowhere to keep an enrolment; "
                "give it a har_storage with har_serial_keep_in"
            )
        try:
            self._in_transaction = True
            self.ask(Action.OPEN)
            yield
        except OutOfStep:
            raise LinkError(
                f"the device on {self._link.name} restarted, so {PREVIOUS_STAYS}; check its power"
            ) from None
        except KeyboardInterrupt:
            if self._in_transaction:  # and not saving, which may have finished
                self._reporter.tell(f"Stopped before saving, so {PREVIOUS_STAYS}")
            raise
        finally:
            self._in_transaction = False
            if sys.exception():
                with suppress(LinkError):
                    self.ask(Action.CANCEL, timeout_s=_CANCEL_TIMEOUT_S)

    def end_class(self, label: str) -> int:
        """Finish the class mean that BEGIN started, and return how many windows it has."""
        state = self.ask(Action.END)
        if state.result != Result.OK:
            raise ImuforgeError(f"the device got too little of {label!r}, so {PREVIOUS_STAYS}; try again for longer")
        return state.windows

    def save(self, model: Model) -> None:
        """Have the device store the enrolment that it now holds, which `model` has too."""
        self._in_transaction = False
        try:
            result = self.ask(Action.SAVE).result
        except OutOfStep:  # it has restarted, perhaps with the last word written
            if enrolment_bytes(self.read(model)) == enrolment_bytes(model):
                return
            raise
        if result != Result.OK:
            raise ImuforgeError(
                f"the device on {self._link.name} could not save, so {PREVIOUS_STAYS}; "
                "check that its flash has room and is not write-protected"
            )

    def _malformed(self) -> LinkError:
        return LinkError(f"the device on {self._link.name} sent a malformed reply to ENROL; {FLASH_REMEDY}")

"""A conversation with a device: the handshake, and replaying samples through its model."""

import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from imuforge_codegen.base import Counts

from .link import LOAD_OUR_IMAGE, Link, LinkError, OutOfStep
from .protocol import VERSION, Decision, Hello, Request

_RESTARTS = 3


class Session:
    def __init__(self, link: Link) -> None:
        self._link = link
        payload = link.ask(Request.HELLO)
        if payload[:1] > bytes([VERSION]):
            raise LinkError(
                f"the device on {link.name} speaks protocol version {payload[0]}, newer than this imuforge's "
                f"{VERSION}; upgrade imuforge"
            )
        try:
            self.hello = Hello.decode(payload)
        except struct.error:
            raise self._malformed(Request.HELLO) from None
        if not 0 < 2 * self.hello.channels <= self.hello.max_payload:
            raise self._malformed(Request.HELLO)

    def replay(self, counts: Counts) -> list[Decision]:
        """Every decision that the device makes on one unbroken run, starting again if it loses its place."""
        for _ in range(_RESTARTS):
            try:
                return self._replay_once(counts)
            except OutOfStep:
                self._link.retries += 1
        return self._replay_once(counts)

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """However a block ends, give the model back to the device's own sensor if the link still works."""
        try:
            yield
        finally:
            if not isinstance(sys.exception(), LinkError):
                with suppress(LinkError):
                    self._link.ask(Request.RELEASE)

    def _replay_once(self, counts: Counts) -> list[Decision]:
        hello = self.hello
        self._link.ask(Request.RESET)
        decisions = []
        sent = 0
        while sent < len(counts):
            # A reply holds one decision, so no request goes past the end of a hop.
            end = min(
                sent + hello.max_payload // (2 * hello.channels),
                (sent // hello.hop + 1) * hello.hop,
                len(counts),
            )
            due = end >= hello.window and end % hello.hop == 0
            samples = counts[sent:end].astype("<i2").tobytes()
            if reply := self._link.ask(Request.SAMPLES, samples, hello.decision_size if due else 0):
                if len(reply) != hello.decision_size:
                    raise self._malformed(Request.SAMPLES)
                decisions.append(Decision.decode(reply, hello))
            sent = end
        return decisions

    def _malformed(self, request: Request) -> LinkError:
        return LinkError(f"the device on {self._link.name} sent a malformed reply to {request.name}; {LOAD_OUR_IMAGE}")

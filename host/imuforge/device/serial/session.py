"""A conversation with a device: the handshake, its health, and replaying samples through its model."""

import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from imuforge_codegen.arrays import Counts

from ...hardware.errors import LinkError
from .link import FLASH_REMEDY, SHORT_PACKET, Link, OutOfStep, Unsupported
from .protocol import FRAME_OVERHEAD, VERSION, Decision, Hello, Request, Status

_RESTARTS = 3


@dataclass(frozen=True)
class ReplayResult:
    """A device's decisions on one run, and its time over the hops that ended in one (0 with no clock)."""

    decisions: list[Decision]
    busy_us: int
    longest_us: int


class Session:
    """A link whose device has answered HELLO. Making one is the handshake."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._has_status, self._has_tried_line = True, False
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

    def status(self) -> Status | None:
        """The device's status, or None from firmware that does not keep one."""
        try:
            return Status.decode(self.link.ask(Request.STATUS, reply_size=Status.SIZE)) if self._has_status else None
        except Unsupported:
            self._has_status = False
            return None
        except struct.error:
            raise self._malformed(Request.STATUS) from None

    def replay(self, counts: Counts) -> ReplayResult:
        """Every decision that the device makes on one unbroken run, starting again if it loses its place."""
        for _ in range(_RESTARTS):
            try:
                return self._replay_once(counts)
            except OutOfStep:
                self.link.retries += 1
        return self._replay_once(counts)

    def continue_replay(self, counts: Counts) -> list[Decision]:
        """The next decisions of a replay. `counts` are their whole windows, of which the device has had the overlap."""
        return self._push(counts, self.hello.window - self.hello.hop, len(counts))

    @contextmanager
    def replaying(self) -> Iterator[None]:
        """A block of replays. However it ends, the model goes back to the device's sensor if the link still works."""
        try:
            yield
        finally:
            if not isinstance(sys.exception(), LinkError):
                with suppress(LinkError):
                    self.link.ask(Request.RELEASE)

    def _replay_once(self, counts: Counts) -> ReplayResult:
        hello = self.hello
        # The device is timed from the hop of its first decision to that of its last.
        first, last = hello.window - hello.hop, len(counts) - len(counts) % hello.hop
        if not self._has_tried_line:  # now, as a SAMPLES request cannot be repeated with fewer samples
            self._has_tried_line = True
            self.link.try_long_request(2 * hello.channels * min(hello.hop, self._frames_at_once()))
        self.link.ask(Request.RESET)
        decisions = self._push(counts, 0, min(first, last))
        before = self.status()
        decisions += self._push(counts, min(first, last), last)
        after = self.status()
        decisions += self._push(counts, last, len(counts))
        if not (before and after):
            return ReplayResult(decisions, 0, 0)
        return ReplayResult(decisions, (after.busy_us - before.busy_us) % 2**32, after.longest_us)

    def _push(self, counts: Counts, sent: int, stop: int) -> list[Decision]:
        hello = self.hello
        decisions = []
        while sent < stop:
            # A reply holds one decision, so no request goes past the end of a hop.
            end = min(sent + self._frames_at_once(), (sent // hello.hop + 1) * hello.hop, stop)
            due = end >= hello.window and end % hello.hop == 0
            samples = counts[sent:end].astype("<i2").tobytes()
            if reply := self.link.ask(Request.SAMPLES, samples, hello.decision_size if due else 0):
                if len(reply) != hello.decision_size:
                    raise self._malformed(Request.SAMPLES)
                decisions.append(Decision.decode(reply, hello))
            sent = end
        return decisions

    def _frames_at_once(self) -> int:
        most = self.hello.max_payload
        room = min(most, SHORT_PACKET - FRAME_OVERHEAD) if self.link.short_packets else most
        return max(1, room // (2 * self.hello.channels))

    def _malformed(self, request: Request) -> LinkError:
        return LinkError(f"the device on {self.link.name} sent a malformed reply to {request.name}; {FLASH_REMEDY}")

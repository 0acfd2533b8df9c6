"""Requests and replies over a serial port that may lose, repeat or garble them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from imuforge_codegen.errors import ImuforgeError

from .protocol import FRAME_OVERHEAD, OUT_OF_STEP, REFUSAL, REPLY, Frame, Request

PATIENCE_S = 6.0
"""How long one request is repeated. It outlasts a board that reboots when its port opens."""

LOAD_OUR_IMAGE = "load the image that `imuforge build` makes"

_FIRST_RETRY_S = 0.1
_LONGEST_RETRY_S = 0.8
_READ_TIMEOUT_S = 0.02
_LONGEST_FRAME = 8192


class LinkError(ImuforgeError):
    """The device cannot be reached or understood. This says nothing about its model."""


class OutOfStep(LinkError):
    """The device has lost its place in a replay, usually by restarting."""


@contextmanager
def open_link(url: str, baud: int) -> Iterator["Link"]:
    """Open a port by its name or by any URL that pyserial knows."""
    try:
        port = serial.serial_for_url(
            url, baudrate=baud, timeout=_READ_TIMEOUT_S, write_timeout=2, exclusive=True, do_not_open=True
        )
        # Many boards wire these to reset and boot mode, and pyserial would assert both on opening.
        port.dtr = port.rts = False
        port.open()
    except (OSError, ValueError, OverflowError) as error:
        cause = getattr(error.__context__, "strerror", None) or error
        raise LinkError(
            f"cannot open {url} ({cause}); check the port's name, the cable and your permissions, "
            "and close any serial monitor"
        ) from None
    try:
        yield Link(port, url)
    finally:
        with suppress(OSError):
            port.close()


class Link:
    """One request at a time, repeated until its own reply comes. `retries` counts the repeats."""

    def __init__(self, port: serial.Serial, name: str) -> None:
        self.name = name
        self.retries = 0
        self._port = port
        self._sequence = 0
        self._unparsed = b""
        self._last_bytes = b""
        self._answered = False

    def ask(self, request: Request, payload: bytes = b"", reply_size: int = 0) -> bytes:
        """The reply's payload. `reply_size`, if known, lets it be read at once."""
        self._sequence = (self._sequence + 1) & 0xFFFF
        encoded = Frame(request, self._sequence, payload).encode()
        on_the_wire_s = 10 * (len(encoded) + reply_size + FRAME_OVERHEAD) / self._port.baudrate
        deadline = time.monotonic() + PATIENCE_S
        wait_s = _FIRST_RETRY_S
        try:
            while True:
                self._port.write(encoded)
                if reply := self._await_reply(request, reply_size, time.monotonic() + on_the_wire_s + wait_s):
                    self._answered = True
                    return self._payload_of(reply, request)
                if time.monotonic() > deadline:
                    raise self._silence()
                self.retries += 1
                wait_s = min(2 * wait_s, _LONGEST_RETRY_S)
        except OSError as error:
            raise LinkError(f"lost the link to {self.name} ({error}); check the cable and try again") from None

    def _await_reply(self, request: Request, size: int, until: float) -> Frame | None:
        while time.monotonic() < until:
            received = self._port.read(max(1, self._port.in_waiting, size + FRAME_OVERHEAD - 1 - len(self._unparsed)))
            self._last_bytes = (self._last_bytes + received)[-48:]
            *chunks, rest = (self._unparsed + received).split(b"\0")
            self._unparsed = rest[-_LONGEST_FRAME:]
            for frame in map(Frame.decode, chunks):
                if frame and frame.sequence == self._sequence and frame.type in (request | REPLY, REFUSAL):
                    return frame
        return None

    def _payload_of(self, reply: Frame, request: Request) -> bytes:
        if reply.type != REFUSAL:
            return reply.payload
        if reply.payload[:1] == bytes([OUT_OF_STEP]):
            raise OutOfStep(f"the device on {self.name} keeps losing its place, as if it restarts; check its power")
        raise LinkError(
            f"the device on {self.name} refused {request.name} (reason {reply.payload.hex()}); {LOAD_OUR_IMAGE}"
        )

    def _silence(self) -> LinkError:
        seen = f"the last bytes seen were {self._last_bytes!r}" if self._last_bytes else "it sent nothing"
        if self._answered:
            return LinkError(f"the device on {self.name} stopped answering ({seen}); check its cable and power")
        return LinkError(
            f"no answer from {self.name} in {PATIENCE_S:g} s ({seen}); check the port and --baud, "
            f"{LOAD_OUR_IMAGE}, and reset the board"
        )

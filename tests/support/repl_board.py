"""A MicroPython board on a pty, for stock mpremote: the Unix port's own REPL, with a folder's files on LittleFS."""

import math
import os
import re
import select
import subprocess
import threading
import tty
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from imuforge import ImuforgeError
from imuforge.emulation.micropython.calls import Call, Calls
from imuforge.emulation.micropython.interpreter import Interpreter, find_interpreter, flash_image
from imuforge.emulation.micropython.wires import Wires
from imuforge.emulation.scenario import Scenario
from imuforge.emulation.serial_line import SerialLine

_RAW_BANNER = b"raw REPL; CTRL-B to exit"


def require_interpreter():
    try:
        return find_interpreter()
    except ImuforgeError as error:
        pytest.skip(str(error))


@contextmanager
def repl_board(board, folder, scenario=None, unplug_after=math.inf):
    """Yields the pty's path. As on a board, main.py runs at the start and after any reset but the raw REPL's.

    The folder has the board's files once the block has ended. It is unplugged once its REPL has had that many bytes.
    """
    require_interpreter()
    master, slave = os.openpty()  # the slave stays open here, so that the port outlives each program that uses it
    tty.setraw(slave)
    os.set_blocking(master, False)
    with flash_image(board, Path(folder)) as image:
        running = _Board(board, Path(folder), image, scenario or Scenario(), master, unplug_after)
        running.start()
        try:
            yield os.ttyname(slave)
        finally:
            running.switch_off()
            os.close(slave)


class _Pty:
    """What Line needs of a socket. Output that nobody reads is dropped, as on a UART."""

    def __init__(self, master):
        self._master = master

    def fileno(self):
        return self._master

    def recv(self, size):
        return os.read(self._master, size)

    def sendall(self, data):
        data = bytes(data)
        while data and select.select([], [self._master], [], 1)[1]:
            with suppress(BlockingIOError):
                data = data[os.write(self._master, data) :]


class _Board(threading.Thread):
    """Each boot is a process. The Unix port ends where a board resets softly."""

    def __init__(self, board, folder, image, scenario, master, unplug_after):
        super().__init__(daemon=True)
        self._board, self._folder, self._image, self._scenario = board, folder, image, scenario
        self._pty = _Pty(master)
        self._bytes_left = unplug_after
        self._on = True
        self._raw = False
        self._process = None

    def switch_off(self):
        self._on = False
        if self._process:
            self._process.kill()
        self.join()

    def run(self):
        try:
            self._boot_again_and_again()
        finally:
            os.close(self._pty.fileno())

    def _boot_again_and_again(self):
        while self._on:
            pipe, options = subprocess.PIPE, {"options": ["-i"], "run_main": not self._raw}
            with Interpreter(self._board, self._folder, pipe, pipe, self._image, **options) as booted:
                self._process = booted.process
                line = SerialLine(self._pty, self._scenario.speed)
                calls = Calls(booted.calls, booted.answers, line, Wires(self._board, self._scenario))
                with suppress(BrokenPipeError):
                    last = Call.WAIT
                    while self._on and last not in (None, Call.END, Call.RESET):
                        last = calls.answer_one()
                    if last == Call.END:
                        self._serve_repl(booted, calls)

    def _serve_repl(self, booted, calls):
        keys, screen = booted.process.stdin.fileno(), booted.process.stdout.fileno()
        if self._raw:  # a board stays in the raw REPL through a soft reset, and the Unix port starts in the other
            os.write(keys, b"\x01")
        hidden = b"" if self._raw else None
        while self._on:
            os.write(keys, calls.unread)
            calls.unread.clear()
            ready = select.select([screen, booted.calls, self._pty], [], [], 0.1)[0]
            if screen in ready:
                if not (shown := os.read(screen, 65536)):
                    self._pty.sendall(b"MPY: soft reboot\r\n")
                    return
                if hidden is not None:
                    _, banner, rest = (hidden := hidden + shown).partition(_RAW_BANNER)
                    shown, hidden = (banner + rest, None) if banner else (b"", hidden)
                self._show(shown)
            elif booted.calls in ready:
                if calls.answer_one() == Call.RESET:
                    self._raw = False
                    return
            elif self._pty in ready:
                calls.unread += self._pty.recv(4096)
                self._bytes_left -= len(calls.unread)
                self._on = self._on and self._bytes_left > 0

    def _show(self, shown):
        if prompts := re.findall(_RAW_BANNER + b"|>>> ", shown):
            self._raw = prompts[-1] == _RAW_BANNER
        self._pty.sendall(re.sub(b"(?<!\r)\n", b"\r\n", shown))

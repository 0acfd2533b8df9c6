"""Stand-ins for `time`, `micropython`, `select` and `sys`."""

import sys

import micropython
import virtual_core as core
import virtual_serial as serial

_TICKS_MAX = 0x3FFFFFFF
_TICKS_HALF = 0x20000000
_WRAP_MS = 2000  # so that every run meets the wrap of the ticks, which a board does after 18 minutes or 12 days


class Time:
    @staticmethod
    def ticks_us():
        return (core.clock_us() - 1000 * _WRAP_MS) & _TICKS_MAX

    @staticmethod
    def ticks_ms():
        return (core.clock_us() // 1000 - _WRAP_MS) & _TICKS_MAX

    @staticmethod
    def ticks_add(ticks, delta):
        return (ticks - _TICKS_MAX - 1 + delta) & _TICKS_MAX  # in this order it stays a small integer on 32 bits

    @staticmethod
    def ticks_diff(end, start):
        difference = (end - start) & _TICKS_MAX
        return difference - _TICKS_MAX - 1 if difference >= _TICKS_HALF else difference

    @staticmethod
    def sleep(seconds):
        serial.sleep(int(seconds * 1_000_000))

    @staticmethod
    def sleep_ms(ms):
        serial.sleep(1000 * ms)

    @staticmethod
    def sleep_us(us):
        """A busy wait, in which the nRF port runs no callback."""
        core.advance(us, False)


class Micropython:
    const = staticmethod(micropython.const)
    heap_lock = staticmethod(micropython.heap_lock)
    heap_unlock = staticmethod(micropython.heap_unlock)

    @staticmethod
    def kbd_intr(char):
        serial.interrupt_char = char

    @staticmethod
    def schedule(function, argument):
        if not core.schedule(function, argument):
            raise RuntimeError("schedule queue full")


class _Poll:
    def __init__(self):
        self._ready = ()

    def register(self, stream, events):
        if stream not in (serial.stdin, serial.stdin.buffer) or events != Select.POLLIN:
            raise OSError(22)
        self._ready = ((stream, events),)

    def ipoll(self, timeout_ms=-1):
        return self._ready if serial.has_input(timeout_ms) else ()

    def poll(self, timeout_ms=-1):
        return list(self.ipoll(timeout_ms))


class Select:
    POLLIN = 1
    poll = _Poll


class Sys:
    platform = core.JOB["port"]

    def __init__(self, streams):
        self.stdin, self.stdout, self.stderr = streams.stdin, streams.stdout, streams.stderr

    def __getattr__(self, name):
        return getattr(sys, name)

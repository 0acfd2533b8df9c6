"""A stand-in for `machine`, which takes no more than each port's own does.

From micropython/micropython 1c3c201149: machine_pin.c, machine_i2c.c and machine_timer.c in ports/esp32; pin.c, i2c.c
and timer.c in ports/nrf/modules/machine; and extmod/machine_i2c.c. Arguments that not every release has are left out.
"""

import micropython
import virtual_core as core
import virtual_serial as serial

_INPUT, _LOW, _HIGH, _STRONG_HIGH = range(4)  # as in imuforge.emulation.micropython.wires
_BYTE_BITS = 9
_TRANSFER_US = 50
_LFCLKSTART, _LFCLKSTOP, _LFCLKSTAT, _LFCLKSRC, _RUNNING = 0x40000008, 0x4000000C, 0x40000418, 0x40000518, 0x10000


class _Pin:
    def __init__(self, number, *arguments, **options):
        if core.call(core.GET_PIN, number) < 0:
            raise ValueError("invalid pin")
        self.number, self._output, self._level, self._strong = number, False, 0, False
        if arguments or options:
            self.init(*arguments, **options)

    def value(self, level=None):
        if level is None:
            return core.call(core.GET_PIN, self.number)
        self._set(self._output, level)

    def _set(self, output, level):
        self._output, self._level = output, self._level if level is None else level
        state = (_STRONG_HIGH if self._strong else _HIGH) if self._level else _LOW
        core.call(core.SET_PIN, self.number, state if output else _INPUT)


class _Esp32Pin(_Pin):
    IN, OUT = 1, 3
    PULL_DOWN, PULL_UP = 1, 2
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)

    def init(self, mode=None, pull=-1, *, value=None, drive=None):
        self._strong = self._strong if drive is None else drive == self.DRIVE_3
        self._set(self._output if mode is None else mode == self.OUT, value)


class _NrfPin(_Pin):
    IN, OUT = 0, 1
    PULL_DOWN, PULL_UP = 1, 3

    def init(self, mode, pull=None, *, value=None):
        if mode not in (self.IN, self.OUT):
            raise ValueError("invalid pin mode")
        self._set(mode == self.OUT, value)


class _NrfClock:
    """The 32 kHz clock, as a build with no SoftDevice leaves it. Only starting it afresh changes its source."""

    def __init__(self):
        self.status, self._source = _RUNNING, 0

    def write(self, address, value):
        if address == _LFCLKSRC:
            self._source = value
        elif address == _LFCLKSTOP:
            self.status = 0
        elif not self.status:
            self.status = _RUNNING | self._source
            core.crystal_from_us = core.now_us if self._source else None


class _NrfRegisters:
    """`mem32`, for the 32 kHz clock and for the pins' OUTSET and PIN_CNF alone."""

    def __init__(self):
        self._high, self._clock = 0, _NrfClock()

    def __getitem__(self, address):
        if address != _LFCLKSTAT:
            raise OSError("no register is modelled at " + hex(address))
        return self._clock.status

    def __setitem__(self, address, value):
        if address in (_LFCLKSTART, _LFCLKSTOP, _LFCLKSRC):
            self._clock.write(address, value)
            return
        for first_pin, port in ((0, 0x50000000), (32, 0x50000300)):
            if address == port + 0x508:
                self._high |= value << first_pin
                return
            if address - port in range(0x700, 0x780, 4):
                pin = first_pin + (address - port - 0x700) // 4
                high = _STRONG_HIGH if value >> 8 & 7 in (2, 3, 5, 7) else _HIGH
                core.call(core.SET_PIN, pin, (high if self._high >> pin & 1 else _LOW) if value & 1 else _INPUT)
                return
        raise OSError("no register is modelled at " + hex(address))


class _Controller:
    def __init__(self, unit):
        self._unit, self._written, self.byte_ns = unit, bytearray(64), 0

    def writeto(self, address, data):
        self._transfer(address, data, len(data), b"")
        return len(data)

    def writeto_mem(self, address, register, data):
        if len(self._written) <= len(data):
            self._written = bytearray(1 + len(data))
        self._written[0] = register
        for at in range(len(data)):
            self._written[1 + at] = data[at]
        self._transfer(address, self._written, 1 + len(data), b"")

    def readfrom_mem_into(self, address, register, buffer):
        self._written[0] = register
        self._transfer(address, self._written, 1, buffer)

    def readfrom_mem(self, address, register, size):
        buffer = bytearray(size)
        self.readfrom_mem_into(address, register, buffer)
        return bytes(buffer)

    def _transfer(self, address, data, size, into):
        wanted = len(into)  # so it must be a buffer of bytes
        error = core.call(core.TRANSFER, self._unit << 8 | address, wanted, data, size, into)
        core.advance(_TRANSFER_US + (2 + size + wanted) * self.byte_ns // 1000, False)
        if error:
            raise OSError(error)


_CONTROLLERS = (_Controller(0), _Controller(1))


def _i2c(unit, *, scl, sda, freq=400_000):
    if unit not in (0, 1):
        raise ValueError("I2C doesn't exist")
    core.call(core.ATTACH, unit, scl.number << 8 | sda.number)
    _CONTROLLERS[unit].byte_ns = _BYTE_BITS * 1_000_000 // (freq // 1000)
    return _CONTROLLERS[unit]


class _Timer:
    PERIODIC = 1

    def _start(self):
        self.deinit()
        self.due = core.now_us + self._period_us
        core.timers.append(self)

    def deinit(self):
        if self in core.timers:
            core.timers.remove(self)

    def expire(self):
        self.due += self._period_us
        self._interrupt()


class _Esp32Timer(_Timer):
    def __init__(self, unit):
        if unit not in range(4):
            raise ValueError("Timer doesn't exist")

    def init(self, *, mode, period, callback, tick_hz=1000):
        assert mode == self.PERIODIC
        self._period_us, self._callback = period * 1_000_000 // tick_hz, callback
        self._start()

    def _interrupt(self):
        core.schedule(self._callback, self)


class _NrfTimer(_Timer):
    """It runs 1% fast, as the RC oscillator may, and calls back in the interrupt."""

    def __init__(self, unit, *, period, mode, callback):
        assert mode == self.PERIODIC
        if unit not in range(1, 5):
            raise ValueError("Timer reserved by Bluetooth LE stack")
        if type(callback) is not type(_i2c):
            raise ValueError("callback must be a function")
        self._period_us, self._callback = (period & 0xFFFFFF) * 99 // 100, callback

    def start(self):
        self._start()

    def _interrupt(self):
        micropython.heap_lock()
        try:
            self._callback(self)
        finally:
            micropython.heap_unlock()


class Machine:
    def __init__(self):
        self.I2C = _i2c
        self.Pin, self.Timer = (_NrfPin, _NrfTimer) if core.NRF else (_Esp32Pin, _Esp32Timer)
        if core.NRF:
            self.mem32 = _NrfRegisters()

    def reset(self):
        serial.sleep(1)
        core.call(core.RESET)

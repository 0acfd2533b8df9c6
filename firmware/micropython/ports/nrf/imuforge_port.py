"""What is particular to MicroPython's nRF port, on the nRF52840.

Checked against micropython/micropython 1c3c201149: timer.c, pin.c and i2c.c in ports/nrf/modules/machine,
ports/nrf/boards/SEEED_XIAO_NRF52/board.c and py/vm.c; for the clock, mphalport.c and drivers/usb/usb_cdc.c in
ports/nrf, and sd_softdevice_enable in nrf_sdm.h of Nordic's S140 6.1.1.
Registers: NordicSemiconductor/nrfx aa83d4d, nrf52840.h and nrf52840_bitfields.h in bsp/stable/mdk.
"""

from machine import Pin, Timer, mem32
from micropython import const, schedule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_PORTS = (0x5000_0000, 0x5000_0300)
_OUTSET = const(0x508)
_PIN_CNF = const(0x700)
_HIGH_DRIVE_OUTPUT = const(0x303)  # DIR output, INPUT disconnected, DRIVE H0H1

_CLOCK = 0x4000_0000
_LFCLKSTART = const(0x008)
_LFCLKSTOP = const(0x00C)
_LFCLKSTAT = const(0x418)
_LFCLKSRC = const(0x518)
_RC = const(0)
_CRYSTAL = const(1)
_RUNNING = const(0x10000)
_POLLS = const(100_000)  # a second or more; they are counted, since no ticks pass while the clock is stopped

_TIMER = const(2)  # 0 is the Bluetooth stack's, and 1 may be software PWM's
_LONGEST_PERIOD_US = const(0xFFFFFF)


def drive_high(pin: int, high_drive: bool) -> None:
    if high_drive:  # Pin knows only standard drive, and would even undo what the board has set at boot
        port = _PORTS[pin // 32]
        mem32[port + _OUTSET] = 1 << pin % 32
        mem32[port + _PIN_CNF + 4 * (pin % 32)] = _HIGH_DRIVE_OUTPUT
    else:
        Pin(pin, Pin.OUT, value=1)


def _start_crystal() -> None:
    """Moves `ticks_us` from the RC oscillator, on which the port starts it, to the 32 kHz crystal if there is one.

    A SoftDevice that is enabled has seen to that already, and would take a write to the clock for a fault.
    """
    if mem32[_CLOCK + _LFCLKSTAT] != _RUNNING | _RC or _softdevice_is_enabled():
        return
    for source in (_CRYSTAL, _RC):
        mem32[_CLOCK + _LFCLKSTOP] = 1
        _await_clock(_RUNNING, 0)
        mem32[_CLOCK + _LFCLKSRC] = source
        mem32[_CLOCK + _LFCLKSTART] = 1
        if _await_clock(_RUNNING | 3, _RUNNING | source):
            return


def _await_clock(mask: int, state: int) -> bool:
    return any(mem32[_CLOCK + _LFCLKSTAT] & mask == state for _ in range(_POLLS))


def _softdevice_is_enabled() -> bool:
    try:
        from ble import enabled  # type: ignore
    except ImportError:
        return False
    return bool(enabled())


def _skip(function: object, argument: object) -> None:
    pass


_hand_over: "Any" = _skip
_callback: "Any" = None


def _on_interrupt(_: object) -> None:
    """The port calls this in the interrupt, with no lock and no handler for exceptions.

    So it has no branch, at which the interpreter would run scheduled work here, and it never has more than one call
    scheduled, since a full queue raises.
    """
    global _hand_over
    hand_over = _hand_over
    _hand_over = _skip
    hand_over(_on_schedule, None)


def _on_schedule(_: object) -> None:
    global _hand_over
    _hand_over = schedule
    _callback(None)


def start_timer(period_us: int, callback: "Callable[[object], None]") -> "Any":
    """The callback runs outside the interrupt. This port's Timer counts microseconds, and takes only a function."""
    global _hand_over, _callback
    _hand_over, _callback = schedule, callback
    period_us = min(period_us, _LONGEST_PERIOD_US)
    timer: Any = Timer(_TIMER, period=period_us, mode=Timer.PERIODIC, callback=_on_interrupt)
    timer.start()
    return timer


_start_crystal()  # on import, which is before any time is taken

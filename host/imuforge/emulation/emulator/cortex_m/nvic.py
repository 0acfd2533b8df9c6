"""A Cortex-M's interrupt controller, for 32 level-sensitive lines, and the two system registers that firmware sets."""

from collections.abc import Callable

BASE = 0xE000_E000

_ISER, _ICER, _ISPR, _ICPR, _IPR, _AIRCR, _SCR = 0x100, 0x180, 0x200, 0x280, 0x400, 0xD0C, 0xD10
_SYSTEM_RESET, _SEVONPEND = 0x05FA_0004, 1 << 4
_LINES = 32
_THREAD_PRIORITY = 256
_PRIORITY_BITS = 0xC0
"""Those that every Cortex-M has."""


def not_emulated(address: int) -> str:
    return f"the register at {address:#x} is not emulated"


class Nvic:
    """The NVIC. `event` is what WFE waits for. `on_ready` is called when an interrupt may have become ready to run."""

    def __init__(self, on_ready: Callable[[], None], restart: Callable[[], None], halt: Callable[[str], None]) -> None:
        self._on_ready, self._restart, self._halt = on_ready, restart, halt
        self.reset()

    def reset(self) -> None:
        self.event = False
        self._enabled = self._pending = self._high = self._control = 0
        self._priorities = bytearray(_LINES)
        self._active: list[int] = []

    def set_line(self, irq: int, high: bool) -> None:
        bit = 1 << irq
        if not high:
            self._high &= ~bit
        elif not self._high & bit:
            self._high |= bit
            self._pend(bit)

    def ready(self) -> int | None:
        """The interrupt that would preempt what is running, were none masked."""
        waiting = self._pending & self._enabled
        best, to_beat = None, self._priorities[self._active[-1]] if self._active else _THREAD_PRIORITY
        for irq in range(waiting.bit_length()):
            if waiting >> irq & 1 and self._priorities[irq] < to_beat:
                best, to_beat = irq, self._priorities[irq]
        return best

    def enter(self, irq: int) -> None:
        self._pending &= ~(1 << irq)
        self._active.append(irq)

    def leave(self) -> None:
        self._pend(self._high & 1 << self._active.pop())
        self.event = True

    def read(self, _engine: object, offset: int, size: int, _data: None) -> int:
        if offset in (_ISER, _ICER):
            return self._enabled
        if offset in (_ISPR, _ICPR):
            return self._pending
        if _IPR <= offset < _IPR + _LINES:
            return int.from_bytes(self._priorities[offset - _IPR :][:size], "little")
        if offset == _SCR:
            return self._control
        self._halt(not_emulated(BASE + offset))
        return 0

    def write(self, _engine: object, offset: int, size: int, value: int, _data: None) -> None:
        if offset == _ICPR:
            self._pending &= ~value | self._high  # a line that is still high stays pending
        elif offset == _ISPR:
            self._pend(value)
        elif offset == _ISER:
            self._enabled |= value
            self._on_ready()
        elif offset == _ICER:
            self._enabled &= ~value
        elif _IPR <= offset < _IPR + _LINES:
            for index, byte in enumerate(value.to_bytes(size, "little"), offset - _IPR):
                self._priorities[index] = byte & _PRIORITY_BITS
        elif offset == _SCR:
            self._control = value
        elif offset == _AIRCR and value == _SYSTEM_RESET:
            self._restart()
        else:
            self._halt(not_emulated(BASE + offset))

    def _pend(self, bits: int) -> None:
        if fresh := bits & ~self._pending:
            self._pending |= fresh
            self.event = self.event or bool(self._control & _SEVONPEND)
            if fresh & self._enabled and self.ready() is not None:
                self._on_ready()

"""Counts instructions exactly, at the speed of Unicorn's own C.

Unicorn counts a run that is given a limit, but has no call that reads the count or moves the limit. Both are words of
its engine (`emu_counter` and `emu_count`), which a short trial run finds. Should it not, a hook in Python counts
instead, a hundred times more slowly.
"""

import ctypes
from functools import cache
from typing import Any

from unicorn import UC_ARCH_ARM, UC_HOOK_CODE, UC_MODE_THUMB, Uc

NOWHERE = 0xFFFF_FFF0

_TRIAL = 12_345
_WORDS_SEARCHED = 512
_BRANCH_TO_ITSELF = b"\xfe\xe7"


@cache
def _count_offset() -> int | None:
    """How far into an engine its count lies, in bytes. The limit is the next word."""
    engine: Any = Uc(UC_ARCH_ARM, UC_MODE_THUMB)
    engine.mem_map(0, 0x1000)
    engine.mem_write(0, _BRANCH_TO_ITSELF)
    engine.emu_start(1, NOWHERE, count=_TRIAL)
    if not isinstance(handle := getattr(engine, "_uch", None), ctypes.c_void_p):
        return None
    words = ctypes.cast(handle, ctypes.POINTER(ctypes.c_size_t))
    found = (index for index in range(_WORDS_SEARCHED) if (words[index], words[index + 1]) == (_TRIAL + 1, _TRIAL))
    return next((index * ctypes.sizeof(ctypes.c_size_t) for index in found), None)


class InstructionCounter:
    """Runs any engine, and counts its instructions. `done` is the present or last run's, for callbacks too."""

    def __init__(self, engine: Any) -> None:
        self._engine = engine
        offset = _count_offset()
        self._native = offset is not None
        if offset is None:
            self._count, self._limit = ctypes.c_size_t(), ctypes.c_size_t()
            engine.hook_add(UC_HOOK_CODE, self._step)
        else:
            self._count, self._limit = (
                ctypes.c_size_t.from_address(engine._uch.value + offset + word * ctypes.sizeof(ctypes.c_size_t))
                for word in (0, 1)
            )

    @property
    def done(self) -> int:
        return self._count.value

    def run(self, begin: int, limit: int, until: int = NOWHERE) -> bool:
        """Run at most `limit` instructions, which must be one or more. False if the program stopped by itself."""
        self._count.value, self._limit.value = 0, limit
        self._engine.emu_start(begin, until, count=limit if self._native else 0)
        if self._count.value <= self._limit.value:
            return False
        self._count.value -= 1  # the instruction that it stopped at was counted, and has not run
        return True

    def stop_after(self, more: int) -> None:
        """From a callback, end the run no later than `more` instructions after this one."""
        self._limit.value = min(self._limit.value, self._count.value + more)

    def take(self) -> int:
        """The count of the last run, which then reads as 0."""
        done, self._count.value = self._count.value, 0
        return done

    def _step(self, *_: object) -> None:
        self._count.value += 1
        if self._count.value > self._limit.value:
            self._engine.emu_stop()

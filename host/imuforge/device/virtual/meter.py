"""Counts the instructions and the stack of a model that is linked on its own."""

import struct
from typing import Any

from unicorn import UC_HOOK_CODE

from .core import Core

_STACK_ROOM = 1 << 16
_PAINT = b"\xa5"


def measure(job: dict[str, Any]) -> dict[str, int]:
    """For each window, count the pushes of its last hop: those of one decision in a steady stream."""
    symbols, hop = job["symbols"], job["hop"]
    state, frame = symbols["state"], symbols["bss_end"]
    # Counting is slow, so a second core runs the earlier hops and hands over its state.
    quick, counted = Core(job), Core(job)
    instructions = 0

    def count(*_: object) -> None:
        nonlocal instructions
        instructions += 1

    def push(core: Core, samples: list[list[int]]) -> None:
        for sample in samples:
            core.engine.mem_write(frame, struct.pack(f"<{len(sample)}h", *sample))
            core.call(symbols["har_push"], state, frame)

    counted.engine.hook_add(UC_HOOK_CODE, count)
    counted.engine.mem_write(counted.ram_end - _STACK_ROOM, _PAINT * _STACK_ROOM)
    for window in job["windows"]:
        quick.call(symbols["har_init"], state)
        push(quick, window[:-hop])
        counted.engine.mem_write(state, bytes(quick.engine.mem_read(state, frame - state)))
        push(counted, window[-hop:])
    stack = counted.engine.mem_read(counted.ram_end - _STACK_ROOM, _STACK_ROOM).lstrip(_PAINT)
    return {"instructions": round(instructions / len(job["windows"])), "stack": len(stack)}

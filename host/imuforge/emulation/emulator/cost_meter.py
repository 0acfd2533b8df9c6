"""Counts the instructions and the stack of a model that is linked on its own."""

import struct
from typing import Any

from .cortex_m.core import Core

_STACK_ROOM = 1 << 16
_PAINT = b"\xa5"


def measure_cost(job: dict[str, Any]) -> dict[str, int]:
    """The deepest stack, and the mean instructions in each window's last hop: one decision of a steady stream."""
    symbols, hop = job["symbols"], job["hop"]
    state, frame = symbols["state"], symbols["bss_end"]
    core = Core(job)

    def push(sample: list[int]) -> int:
        core.engine.mem_write(frame, struct.pack(f"<{len(sample)}h", *sample))
        return core.call(symbols["har_push"], state, frame)

    instructions = 0
    core.engine.mem_write(core.ram_end - _STACK_ROOM, _PAINT * _STACK_ROOM)
    for window in job["windows"]:
        core.call(symbols["har_init"], state)
        instructions += sum([push(sample) for sample in window][-hop:])
    stack = core.engine.mem_read(core.ram_end - _STACK_ROOM, _STACK_ROOM).lstrip(_PAINT)
    return {"instructions": round(instructions / len(job["windows"])), "stack": len(stack)}

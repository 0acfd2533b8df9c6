"""The emulator's process, which is apart because Unicorn's core is under the GPL. A job and its answer are pickled."""

import pickle
import sys
from collections import Counter as Tally
from functools import cache
from typing import Any

from unicorn import (
    UC_ARCH_ARM,
    UC_ARCH_RISCV,
    UC_HOOK_BLOCK,
    UC_MODE_RISCV32,
    UC_MODE_THUMB,
    UC_PROT_EXEC,
    UC_PROT_READ,
    Uc,
)
from unicorn import arm_const as arm
from unicorn import riscv_const as riscv

from imuforge.emulation.emulator.instruction_counter import InstructionCounter

FLASH, RAM, SIZE = 0x1_0000, 0x2000_0000, 1 << 23
RETURN, INPUT = FLASH + SIZE - 4, RAM + SIZE // 2
STACK_TOP, STACK_ROOM, PAINT = INPUT, 1 << 18, b"\xa5"
LIMIT = 100_000_000

_ARM_MODELS = {"cortex-m0": arm.UC_CPU_ARM_CORTEX_M0, "cortex-m4f": arm.UC_CPU_ARM_CORTEX_M4}


def run(job: dict[str, Any]) -> dict[str, Any]:
    """Make each call. An argument is a number, or bytes that are passed by address."""
    engine: Any
    if thumb := job["core"] in _ARM_MODELS:
        engine = Uc(UC_ARCH_ARM, UC_MODE_THUMB)
        engine.ctl_set_cpu_model(_ARM_MODELS[job["core"]])
        stack, link, registers = arm.UC_ARM_REG_SP, arm.UC_ARM_REG_LR, (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1)
    else:
        engine = Uc(UC_ARCH_RISCV, UC_MODE_RISCV32)
        engine.ctl_set_cpu_model(riscv.UC_CPU_RISCV32_SIFIVE_E31)
        stack, link = riscv.UC_RISCV_REG_SP, riscv.UC_RISCV_REG_RA
        registers = riscv.UC_RISCV_REG_A0, riscv.UC_RISCV_REG_A1
    engine.mem_map(FLASH, SIZE, UC_PROT_READ | UC_PROT_EXEC)
    engine.mem_map(RAM, SIZE)
    for address, content in job["contents"].items():
        engine.mem_write(address, content)
    engine.mem_write(STACK_TOP - STACK_ROOM, PAINT * STACK_ROOM)

    @cache
    def instructions(address: int, size: int) -> int:
        low, high = engine.mem_read(address, 2)
        width = 4 if (high >= 0xE8 if thumb else low & 3 == 3) else 2
        return 1 + (instructions(address + width, size - width) if size > width else 0)

    # Unicorn's own count is far quicker, but leaves out what an IT block skips, on which a Cortex-M4 does spend time.
    by_blocks = job["profile"] or job["core"] == "cortex-m4f"
    counter, blocks = InstructionCounter(engine), list[tuple[int, int]]()
    profile: Tally[int] = Tally()
    if by_blocks:
        engine.hook_add(UC_HOOK_BLOCK, lambda _engine, address, size, _data: blocks.append((address, size)))

    results = []
    for function, arguments, counted, watched in job["calls"]:
        for register, argument in zip(registers, arguments, strict=False):
            if isinstance(argument, bytes):
                engine.mem_write(INPUT, argument)
            engine.reg_write(register, INPUT if isinstance(argument, bytes) else argument)
        engine.reg_write(stack, STACK_TOP)
        engine.reg_write(link, RETURN | thumb)
        if counter.run(function | thumb, LIMIT, until=RETURN):
            sys.exit(f"the function at {function:#x} did not return")
        memory = [bytes(engine.mem_read(*span)) for span in watched]
        spent: Tally[int] = Tally()
        for block, times in Tally(blocks).items():
            spent[block[0]] += times * instructions(*block)
        blocks.clear()
        results.append((engine.reg_read(registers[0]), spent.total() if by_blocks else counter.take(), memory))
        if counted:
            profile += spent
    used = len(engine.mem_read(STACK_TOP - STACK_ROOM, STACK_ROOM).lstrip(PAINT))
    return {"results": results, "stack": used + -used % 4, "profile": profile}


if __name__ == "__main__":
    pickle.dump(run(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)

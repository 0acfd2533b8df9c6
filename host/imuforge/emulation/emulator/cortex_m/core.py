"""An emulated Cortex-M with its flash and RAM."""

from typing import Any

from unicorn import UC_ARCH_ARM, UC_MODE_THUMB, UC_PROT_EXEC, UC_PROT_READ, Uc, arm_const

from ..instruction_counter import InstructionCounter

_MODELS = {"cortex-m0": arm_const.UC_CPU_ARM_CORTEX_M0, "cortex-m4": arm_const.UC_CPU_ARM_CORTEX_M4}
_ARGUMENTS = (arm_const.UC_ARM_REG_R0, arm_const.UC_ARM_REG_R1)
_NO_LIMIT = 1 << 31


class Core:
    """A Unicorn engine with the job's program in its flash. It knows nothing of time: `Processor` adds that."""

    def __init__(self, job: dict[str, Any]) -> None:
        flash, ram = job["flash"], job["ram"]
        self.flash_origin: int = flash["origin"]
        self.flash_end: int = flash["origin"] + flash["size"]
        self.ram_origin: int = ram["origin"]
        self.ram_end: int = ram["origin"] + ram["size"]
        self.engine: Any = Uc(UC_ARCH_ARM, UC_MODE_THUMB)
        self.engine.ctl_set_cpu_model(_MODELS[job["core"]])
        self.engine.mem_map(flash["origin"], flash["size"], UC_PROT_READ | UC_PROT_EXEC)
        self.engine.mem_map(ram["origin"], ram["size"])
        for address, content in job["contents"]:
            self.engine.mem_write(address, bytes.fromhex(content))
        self.counter = InstructionCounter(self.engine)

    @property
    def program_counter(self) -> int:
        return int(self.engine.reg_read(arm_const.UC_ARM_REG_PC))

    def vector(self, index: int) -> int:
        return int.from_bytes(self.engine.mem_read(self.flash_origin + 4 * index, 4), "little")

    def reset(self) -> None:
        """Take the stack pointer and the entry point from the vector table, with RAM full of rubbish."""
        self.engine.mem_write(self.ram_origin, b"\xa5" * (self.ram_end - self.ram_origin))
        self.engine.reg_write(arm_const.UC_ARM_REG_SP, self.vector(0))
        self.engine.reg_write(arm_const.UC_ARM_REG_PC, self.vector(1))
        self.engine.reg_write(arm_const.UC_ARM_REG_PRIMASK, 0)

    def call(self, function: int, *arguments: int) -> int:
        """Run one function on an empty stack, and count its instructions. It returns to the last word of flash."""
        for register, value in zip(_ARGUMENTS, arguments, strict=False):
            self.engine.reg_write(register, value)
        back = self.flash_end - 4
        self.engine.reg_write(arm_const.UC_ARM_REG_SP, self.ram_end)
        self.engine.reg_write(arm_const.UC_ARM_REG_LR, back | 1)
        self.counter.run(function | 1, _NO_LIMIT, until=back)
        return self.counter.take()

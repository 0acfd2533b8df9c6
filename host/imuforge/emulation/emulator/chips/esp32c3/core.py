"""The RV32IMC core with its RAM, and the board's time as the core spends it."""

import ctypes
import math
from collections.abc import Callable
from typing import Any

from unicorn import UC_ARCH_RISCV, UC_HOOK_INTR, UC_MODE_RISCV32, UC_PROT_ALL, UC_PROT_READ, UC_PROT_WRITE, Uc, UcError
from unicorn import riscv_const as riscv

from ....serial_line import SerialLine
from ...errors import HaltError
from ...instruction_counter import InstructionCounter
from .rom import DRAM, IRAM, RAM_SIZE, ROM_STACK, Program

_PAGE = 0x1000
_MIE, _MPIE, _MPP, _IS_INTERRUPT = 1 << 3, 1 << 7, 3 << 11, 1 << 31

_LONGEST_RUN, _LONGEST_MASKED_RUN = 100_000, 64
"""Instructions between looks at the line, and between looks at whether an interrupt that waits can be taken."""

_BUSY_WAIT_US, _LONGEST_SKIP_US = 10, 250
"""A loop that reads the timer this often is only waiting, and it overshoots by no more than this."""


class Core:
    """The core. `instructions` were run before this reset. `routines` stand for the ROM's, by address, and succeed."""

    def __init__(self, program: Program, line: SerialLine, instructions: int) -> None:
        self.instructions = instructions
        self.asleep = False
        self.mhz = 1.0
        self.routines: dict[int, Callable[[int, int, int], None]] = {}
        self._line = line
        self._engine: Any = Uc(UC_ARCH_RISCV, UC_MODE_RISCV32)
        self._engine.ctl_set_cpu_model(riscv.UC_CPU_RISCV32_SIFIVE_E31)
        self._ram = ctypes.create_string_buffer(b"\xa5" * RAM_SIZE)
        self._engine.mem_map_ptr(DRAM, RAM_SIZE, UC_PROT_READ | UC_PROT_WRITE, self._ram)
        self._engine.mem_map_ptr(IRAM, RAM_SIZE, UC_PROT_ALL, self._ram)
        for offset, content in program.segments.items():
            self._engine.mem_write(DRAM + offset, content)
        self._engine.reg_write(riscv.UC_RISCV_REG_SP, ROM_STACK)
        self._engine.hook_add(UC_HOOK_INTR, self._fault)
        self._counter = InstructionCounter(self._engine)
        self._next = program.entry
        self._counted = 0
        self._due_us = math.inf
        self._masked_run = 1
        self._waiter: object = None
        self._waiting_since_us = self._timer_read_us = 0.0

    def map(self, base: int, read: Callable[[int], int], write: Callable[[int, int], None]) -> None:
        """Map a page of registers."""

        def on_read(_engine: object, offset: int, _size: int, _data: None) -> int:
            return read(offset & ~3) >> 8 * (offset & 3)

        def on_write(_engine: object, offset: int, size: int, value: int, _data: None) -> None:
            if size != 4:
                raise HaltError(f"the register at {base + offset:#x} is written with less than a word")
            write(offset, value)

        self._engine.mmio_map(base, _PAGE, on_read, None, on_write, None)

    def load(self, address: int, size: int) -> bytes:
        return bytes(self._engine.mem_read(address, size))

    def store(self, address: int, content: bytes) -> None:
        self._engine.mem_write(address, content)

    def now_us(self) -> float:
        done = self._counter.done
        self._line.now_us += (done - self._counted) / self.mhz
        self._counted = done
        return self._line.now_us

    def set_speed(self, mhz: float) -> None:
        self.now_us()
        self.mhz = mhz

    def run(self, until_us: float, pending: int) -> None:
        """Take the `pending` interrupt line if the core may, and run until that time or until it sleeps."""
        limit = _LONGEST_RUN
        if pending and not self._interrupt(pending):
            # Short steps at first, as firmware that sleeps with interrupts masked unmasks them on waking.
            limit = self._masked_run = 2 if self.asleep else min(2 * self._masked_run, _LONGEST_MASKED_RUN)
        self._due_us = until_us
        try:
            self.asleep = not self._counter.run(self._next, self._instructions_left(limit))
        except UcError as error:
            if not (routine := self.routines.get(self._register("PC"))):
                raise HaltError(f"fault near address {self._register('PC'):#x}: {error}") from None
            routine(self._register("A0"), self._register("A1"), self._register("A2"))
            self._engine.reg_write(riscv.UC_RISCV_REG_A0, 0)
            self._engine.reg_write(riscv.UC_RISCV_REG_PC, self._register("RA"))
            self.asleep = False
        self._next = self._register("PC")
        self.now_us()
        self.instructions += self._counter.take()
        self._counted = 0

    def stop_by(self, due_us: float) -> None:
        """End the present run by this time."""
        self._due_us = min(self._due_us, due_us)
        self._counter.stop_after(self._instructions_left(_LONGEST_RUN))

    def wait_until(self, then_us: float) -> None:
        """Pass over time that the firmware would spend polling."""
        self._line.now_us = max(self.now_us(), then_us)
        self.stop_by(math.inf)

    def skip_busy_wait(self) -> None:
        """Move time on in growing steps, while the same caller reads the timer again and again. Call at each read."""
        now_us, stack = self.now_us(), self._register("SP") - DRAM
        caller = (self._register("RA"), stack, self._ram[stack : stack + 16])
        if caller == self._waiter and now_us - self._timer_read_us < _BUSY_WAIT_US:
            self.wait_until(min(now_us + min((now_us - self._waiting_since_us) / 4, _LONGEST_SKIP_US), self._due_us))
        else:
            self._waiter, self._waiting_since_us = caller, now_us
        self._timer_read_us = self._line.now_us

    def _instructions_left(self, most: int) -> int:
        return max(1, math.ceil(min(most, max(0.0, self._due_us - self.now_us()) * self.mhz)))

    def _interrupt(self, line: int) -> bool:
        """The vector table lies at a multiple of 256, whatever the rest of mtvec says."""
        status = self._register("MSTATUS")
        if not status & _MIE:
            return False
        self._engine.reg_write(riscv.UC_RISCV_REG_MSTATUS, status & ~_MIE | _MPIE | _MPP)
        self._engine.reg_write(riscv.UC_RISCV_REG_MEPC, self._next)
        self._engine.reg_write(riscv.UC_RISCV_REG_MCAUSE, _IS_INTERRUPT | line)
        self._next = (self._register("MTVEC") & ~0xFF) + 4 * line
        return True

    def _register(self, name: str) -> int:
        return int(self._engine.reg_read(getattr(riscv, f"UC_RISCV_REG_{name}")))

    def _fault(self, _engine: object, cause: int, _data: None) -> None:
        raise HaltError(f"fault near address {self._register('PC'):#x}: exception {cause}")

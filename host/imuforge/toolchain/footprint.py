"""What a model costs on its own, on a Cortex-M0 at -Os."""

from dataclasses import dataclass

from imuforge_codegen.c import emit_c
from imuforge_codegen.model import Model

from .compiler import Compiled, Memory, compile_program
from .elf import Elf

# Room for any model, at the addresses usual on Cortex-M.
FLASH = Memory(origin=0, size=1 << 24)
RAM = Memory(origin=0x2000_0000, size=1 << 26)

_ENROLMENT_VERBS = ("begin", "windows", "end", "cancel", "clear", "save", "load")
_STATE = '#include "har.h"\nhar_state state;\n'


@dataclass(frozen=True)
class Footprint:
    """A program's size in bytes: `flash` for code and constants, and `ram` for state plus the deepest stack."""

    flash: int
    ram: int


def compile_alone(model: Model) -> Compiled:
    """The model's functions and one state, called `state`, with no firmware around them."""
    roots = ["har_init", "har_push", "har_confidence", "har_label", "state"]
    if model.enrols_on_device:
        roots += ["har_restart", *(f"har_enrol_{verb}" for verb in _ENROLMENT_VERBS)]
    return compile_program(emit_c(model, "har") | {"state.c": _STATE}, "cortex-m0", FLASH, RAM, roots)


def footprint_of(compiled: Compiled) -> Footprint:
    """A program's flash, and its static RAM plus the stack of the model in it."""
    elf = Elf(compiled.elf)
    stack = Elf(compiled.objects["har.c"]).stack_bytes() if "har.c" in compiled.objects else 0
    return Footprint(elf.flash_bytes(), elf.static_ram_bytes() + stack)


def footprint(model: Model) -> Footprint:
    """Compile the generated C for Cortex-M0 at -Os, and measure it, labels and confidence included."""
    return footprint_of(compile_alone(model))

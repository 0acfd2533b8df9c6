"""The compiler's cache of object files."""

from imuforge.toolchain import footprint
from imuforge.toolchain.compiler import compile_program
from imuforge.toolchain.elf import Elf


def test_a_kept_object_is_not_used_once_a_header_of_a_header_changes(fresh_builds):
    def constant(value):
        sources = {
            "a.c": '#include "outer.h"\nconst char constant[4] = {VALUE};\n',
            "outer.h": '#include "inner.h"\n',
            "inner.h": f"#define VALUE {value}\n",
        }
        compiled = compile_program(sources, "cortex-m0", footprint.FLASH, footprint.RAM, ["constant"])
        return Elf(compiled.elf).flash_contents()[0][0]

    assert [constant(value) for value in (1, 2, 1)] == [1, 2, 1]

"""What imuforge reads from ELF files: contents, sizes, symbols and the depth of the stack."""

import io
from functools import cache

from elftools.common.construct_utils import ULEB128
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from elftools.elf.relocation import RelocationSection
from elftools.elf.sections import SymbolTableSection


class Elf:
    """An ELF file: a linked program, or an object file."""

    def __init__(self, content: bytes) -> None:
        self._file = ELFFile(io.BytesIO(content))

    @property
    def machine(self) -> str:
        return str(self._file["e_machine"])

    @property
    def entry(self) -> int:
        return int(self._file["e_entry"])

    def flash_contents(self) -> dict[int, bytes]:
        """What a programmer would write, by address."""
        parts = [part for part in self._file.iter_segments("PT_LOAD") if part["p_filesz"]]
        if any(len(part.data()) < part["p_filesz"] for part in parts):
            raise ValueError("the file is cut short")
        return {part["p_paddr"]: part.data() for part in parts}

    def flash_bytes(self) -> int:
        return sum(map(len, self.flash_contents().values()))

    def static_ram_bytes(self) -> int:
        wanted = SH_FLAGS.SHF_ALLOC | SH_FLAGS.SHF_WRITE
        return sum(part["sh_size"] for part in self._file.iter_sections() if part["sh_flags"] & wanted == wanted)

    def address_of(self, name: str) -> int:
        return int(next(symbol for symbol in self._symbols().iter_symbols() if symbol.name == name)["st_value"])

    def stack_bytes(self) -> int:
        """The deepest chain of calls in an object file that has a section and a stack size for each function."""
        frames: dict[int, int] = {}
        targets: dict[int, set[int]] = {}
        for section in self._file.iter_sections():
            if section.name == ".stack_sizes":
                frames[section["sh_link"]] = ULEB128("size").parse(section.data()[4:])
            elif isinstance(section, RelocationSection):
                symbols = (self._symbols().get_symbol(entry["r_info_sym"]) for entry in section.iter_relocations())
                targets[section["sh_info"]] = {symbol["st_shndx"] for symbol in symbols}

        @cache
        def depth(function: int) -> int:
            callees = (targets.get(function, set()) & frames.keys()) - {function}
            return frames[function] + max(map(depth, callees), default=0)

        return max(map(depth, frames), default=0)

    def _symbols(self) -> SymbolTableSection:
        table = self._file.get_section_by_name(".symtab")
        assert isinstance(table, SymbolTableSection)
        return table

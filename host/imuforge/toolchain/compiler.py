"""Cross-compiling with the Clang and LLD that the `ziglang` package ships."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.schema import Schema

from ..files import shipped, temporary_folder


@dataclass(frozen=True)
class Target:
    """How to compile for a core. `linker_script` is under firmware/chips; `interrupt_stack` is what the core stacks."""

    flags: tuple[str, ...]
    linker_script: str
    machine: str
    interrupt_stack: int


def _cortex_m(*flags: str) -> Target:
    """A Cortex-M, with the stack for an interrupt within an interrupt."""
    return Target(("-target", "thumb-freestanding-eabi", *flags), "cortex-m.ld", "EM_ARM", 2 * 72)


TARGETS = {
    "cortex-m0": _cortex_m("-mcpu=cortex_m0"),
    "cortex-m4": _cortex_m("-mcpu=cortex_m4", "-mfloat-abi=soft"),
    "rv32imc": Target(
        ("-target", "riscv32-freestanding-none", "-mcpu=generic_rv32+m+c+zicsr"), "esp32c3/esp32c3.ld", "EM_RISCV", 0
    ),
}

FLAGS = [
    *("-std=c99", "-Os", "-g0", "-Wall", "-Wextra", "-Werror"),
    *(
        "-ffreestanding",
        "-fomit-frame-pointer",
        "-ffunction-sections",
        "-fdata-sections",
        "-fstack-size-section",
    ),
]

_INCLUDE = re.compile(r'^\s*#\s*include\s*"([^"]+)"', re.MULTILINE)


class Memory(Schema):
    """A region of flash or RAM, in bytes."""

    origin: int
    size: int


@dataclass(frozen=True)
class Compiled:
    """A linked program, and the object file of each of its sources."""

    elf: bytes
    objects: dict[str, bytes]


def compile_program(
    sources: Mapping[str, str], core: str, flash: Memory, ram: Memory, roots: Sequence[str]
) -> Compiled:
    """Compile files given by name and link what `roots` reach; the first is the entry point.

    No library is linked, so code that needed a runtime helper would fail here.
    """
    target = TARGETS[core]
    units = [file for file in sources if file.endswith(".c")]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        made = pool.map(lambda file: _compile((*target.flags, *FLAGS), _with_includes(file, sources)), units)
        objects = dict(zip(units, made, strict=True))
    inputs = {f"{file[:-2]}.o": content for file, content in objects.items()}
    symbols = {"flash_origin": flash.origin, "ram_origin": ram.origin, "ram_size": ram.size}
    elf = _zig(
        inputs,
        *("ld.lld", "--gc-sections", "--nmagic", "--no-check-sections", f"--entry={roots[0]}"),
        *(f"--undefined={root}" for root in roots),
        *(f"--defsym={symbol}={value}" for symbol, value in symbols.items()),
        *("-T", str(shipped("firmware") / "chips" / target.linker_script), *inputs),
    )
    return Compiled(elf, objects)


def _with_includes(file: str, sources: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """The name and text of a file, and then of all that it may include."""
    names = [file]
    for name in names:
        names += sorted(set(_INCLUDE.findall(sources[name])) & sources.keys() - set(names))
    return tuple((name, sources[name]) for name in names)


@lru_cache(maxsize=64)
def _compile(flags: tuple[str, ...], files: tuple[tuple[str, str], ...]) -> bytes:
    """The first file's object. It is kept, as most of a firmware's files are the same for every model."""
    return _zig({name: text.encode() for name, text in files}, "cc", *flags, "-c", files[0][0])


def _zig(files: Mapping[str, bytes], *arguments: str) -> bytes:
    """Run a tool in a folder that holds `files`, and return the file that it makes."""
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise ImuforgeError("the compiler is missing; reinstall imuforge, which brings the ziglang package")
    with temporary_folder() as folder:
        for file, content in files.items():
            (folder / file).write_bytes(content)
        # A private cache works where the home folder is read-only, and leaves nothing behind.
        caches = dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(folder / "cache"))
        try:
            done = subprocess.run(
                [Path(package.origin).with_name("zig"), *arguments, "-o", "output.o"],
                cwd=folder,
                env=os.environ | caches,
                capture_output=True,
                text=True,
                errors="replace",
            )
        except OSError as error:
            raise ImuforgeError(f"the compiler does not start ({error.strerror}); reinstall ziglang") from None
        if not done.returncode:
            return (folder / "output.o").read_bytes()
    lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
    cause = next((line for line in lines if "error" in line), lines[-1])
    raise ImuforgeError(f"the compiler failed ({cause.strip()}); reinstall imuforge, and report it if it persists")

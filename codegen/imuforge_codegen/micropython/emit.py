"""Writes a model as one MicroPython module."""

import re
from dataclasses import replace

from ..class_means import RECORD_MARK
from ..model import Model
from ..templating import common_variables, environment
from .event_tables import event_definitions
from .kernels import Kernel, runtime, with_callees
from .module_name import check_module_name
from .register_program import COUNT_BITS, RegisterProgram
from .tables import Table, definitions

_PIECE_LENGTH = 500


def emit_micropython(model: Model, name: str) -> dict[str, str]:
    """The text of `<name>.py`, by file name."""
    check_module_name(name)
    templates = environment(__package__, literal=ascii, tabs=_tabs)
    variables = common_variables(model, name)
    if model.enrols_on_device:
        variables["record_header"] = RECORD_MARK + model.general_hash.to_bytes(4, "little")

    # The methods decide which kernels and tables there are.
    if model.events:
        methods = templates.get_template("event_methods.py.j2").render(variables)
        mentioned = Kernel("methods", methods).names
        kernels, known = with_callees(mentioned & runtime().keys()), event_definitions(model, model.events)
    else:
        program = RegisterProgram(model)
        methods = templates.get_template("methods.py.j2").render(variables, program=program)
        mentioned = Kernel("methods", methods).names
        kernels, known = with_callees({*program.kernels, *(mentioned & runtime().keys())}), definitions(model, program)
        loop = templates.get_template("run.py.j2").render(program=program, count_bits=COUNT_BITS)
        kernels.append(Kernel("_run", loop.rstrip(), ("Take every step of the program, once for each hop.",)))

    named = mentioned.union(*(kernel.names for kernel in kernels))
    used = {key: value for key, value in known.items() if key in named}
    variables |= {
        "methods": methods,
        "tables": {key: value for key, value in used.items() if isinstance(value, Table)},
        "pieces": _in_pieces([_specialise(kernel, used) for kernel in kernels]),
    }
    return {f"{name}.py": templates.get_template("model.py.j2").render(variables)}


def _specialise(kernel: Kernel, known: dict[str, int | Table]) -> Kernel:
    """A kernel with this model's casts and constants. Numbers take less heap than names."""
    source, meanings = kernel.source, []
    for name in sorted(kernel.names & known.keys()):
        value = known[name]
        if isinstance(value, Table):
            source = source.replace(f"pointer({name})", f"{value.pointer}({name})")
        else:
            source = re.sub(rf"\b{name}\b", str(value), source)
            meanings.append(f"{name[1:]} is {value}")
    note = [f"Here {', '.join(meanings)}."] if meanings else []
    return replace(kernel, source=source, comment=(*kernel.comment, *note))


def _in_pieces(kernels: list[Kernel]) -> list[list[Kernel]]:
    """Group kernels to be compiled together. Each piece leaves blocks in the heap, but a long one needs much of it."""
    pieces: list[list[Kernel]] = [[]]
    for kernel in kernels:
        if pieces[-1] and sum(len(joined.source) for joined in [*pieces[-1], kernel]) > _PIECE_LENGTH:
            pieces.append([])
        pieces[-1].append(kernel)
    return pieces


def _tabs(source: str) -> str:
    """Indent with tabs. A fifth of the text would otherwise be spaces, and it is all in the heap at once."""
    return source.replace("    ", "\t")

"""Writes a model as one MicroPython module."""

import re
from dataclasses import replace
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..c.emit import _DESCRIPTIONS
from ..c.text import comment
from ..enrolling import LEAST_WINDOWS, RECORD_MARK, enrolment_bytes, record_words
from ..inputs import FULL_SCALE_COUNTS
from ..model import Model
from .kernels import Kernel, runtime, with_callees
from .module_name import check_name
from .register_program import COUNT_BITS, Program
from .tables import Table, definitions

_PIECE_LENGTH = 500


def emit_micropython(model: Model, name: str) -> dict[str, str]:
    """The text of `<name>.py`, by file name."""
    check_name(name)
    program = Program(model)
    context: dict[str, object] = {
        "name": name,
        "model": model,
        "inputs": model.inputs,
        "head": model.head,
        "hash": f"0x{model.hash:08x}",
        "rate_hz": max(1, (model.inputs.rate_millihz + 500) // 1000),
        "descriptions": _DESCRIPTIONS,
        "full_scale_counts": FULL_SCALE_COUNTS,
        "program": program,
    } | _refinements(model)

    # The methods decide which kernels and tables there are.
    methods = _templates().get_template("methods.py.j2").render(context)
    mentioned = Kernel("methods", methods).names
    kernels = with_callees({*program.kernels, *(mentioned & runtime().keys())})
    loop = _templates().get_template("run.py.j2").render(program=program, count_bits=COUNT_BITS)
    kernels.append(Kernel("_run", loop.rstrip(), ("Take every step of the program, once for each hop.",)))

    named = mentioned.union(*(kernel.names for kernel in kernels))
    used = {key: value for key, value in definitions(model, program).items() if key in named}
    context |= {
        "methods": methods,
        "tables": {key: value for key, value in used.items() if isinstance(value, Table)},
        "pieces": _in_pieces([_specialise(kernel, used) for kernel in kernels]),
    }
    return {f"{name}.py": _templates().get_template("model.py.j2").render(context)}


def _refinements(model: Model) -> dict[str, object]:
    softmax = model.scores_are_odds or model.head.type == "linear"
    context: dict[str, object] = {
        "refined": model.is_personal or model.unknown or model.smoothing,
        "percent": "_belief_percent" if model.smoothing else "_softmax_percent" if softmax else "_share_percent",
    }
    if model.enrolment and model.is_personal:
        context |= {
            "axes": len(model.enrolment.gauges.features),
            "least_windows": LEAST_WINDOWS,
            "record_words": record_words(model),
            "wearer_size": len(enrolment_bytes(model)),
            "record_header": RECORD_MARK + model.general_hash.to_bytes(4, "little"),
        }
    return context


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
    """Join short neighbours. Each piece leaves a few blocks in the heap, but a long one takes much to compile."""
    pieces: list[list[Kernel]] = [[]]
    for kernel in kernels:
        if pieces[-1] and sum(len(joined.source) for joined in [*pieces[-1], kernel]) > _PIECE_LENGTH:
            pieces.append([])
        pieces[-1].append(kernel)
    return pieces


def _tabs(source: str) -> str:
    """A fifth of the text would otherwise be spaces, and it is all in the heap at once."""
    return source.replace("    ", "\t")


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=comment, literal=ascii, tabs=_tabs)
    return environment

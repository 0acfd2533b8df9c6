"""Writes a model as one C header and one C source file."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from .. import fixed_point
from ..enrolling import RECORD_MARK, enrolment_bytes, record_words
from ..flat_tables import Stages, feature_ranges, gauge_rows
from ..heads import LinearHead
from ..heads.odds import WORST_ODDS
from ..heads.scaling import GAIN_BITS, INPUT_LIMIT
from ..inputs import FULL_SCALE_COUNTS
from ..model import Model
from ..operations.distribution import moment_log_scale, moment_shift
from ..operations.spectra import turns
from ..refinements.enrolment import LEAST_WINDOWS, NEVER, PULL
from ..refinements.unknown import DEVIATION_LIMIT
from .compact_tables import factored, int_type, shifted_offsets
from .feature_code import lay_out_positions
from .runtime_functions import Library
from .text import check_prefix, comment, numbers, string_literal

_TABLES = {
    "log2_q12": ("LOG2_TABLE", "log2(1 + i/32) in Q15.", fixed_point.LOG2_TABLE),
    "exp2_q12": ("EXP2_TABLE", "2^(i/32) - 1 in Q15.", fixed_point.EXP2_TABLE),
    "square_root": ("ROOT_TABLE", "The square root of (16 + i) * 2^24, rounded down.", fixed_point.ROOT_TABLE),
}

_DESCRIPTIONS = {
    "acc": "acceleration with gravity",
    "linacc": "acceleration without gravity",
    "gyro": "angular rate",
    "mag": "magnetic field",
}


def emit_c(model: Model, name: str) -> dict[str, str]:
    """The text of `<name>.h` and `<name>.c`, by file name."""
    check_prefix(name)
    stages = Stages.of(model)
    by_stage = [
        lay_out_positions(model, own, f"_{number}" if stages else "")
        for number, own in enumerate(feature_ranges(model))
    ]
    positions = [position for own in by_stage for position in own]
    helpers = _head_helpers(model).union(*(position.helpers for position in positions))
    weight_type = int_type(model.head.weights) if isinstance(model.head, LinearHead) else None
    window = model.inputs.window
    context = {
        "name": name,
        "NAME": name.upper(),
        "model": model,
        "inputs": model.inputs,
        "head": model.head,
        "hash": f"0x{model.hash:08x}",
        "rate_hz": max(1, (model.inputs.rate_millihz + 500) // 1000),
        "open_windows": max(1, model.inputs.hops - 1),
        "descriptions": _DESCRIPTIONS,
        "positions": positions,
        "library": Library.of(helpers, only_portable=set() if weight_type == "uint8_t" else {"add_products"}),
        "weight_type": weight_type,
        "tables": _TABLES,
        "moment_shift": moment_shift(window),
        "moment_log_scale": moment_log_scale(window),
        "turns": turns(window).tolist(),
        "full_scale_counts": FULL_SCALE_COUNTS,
        "input_limit": INPUT_LIMIT,
        "gain_bits": GAIN_BITS,
        "stages": stages,
        "by_stage": by_stage,
    } | _refinements(model)
    return {f"{name}.{suffix}": _templates().get_template(f"model.{suffix}.j2").render(context) for suffix in "hc"}


def _head_helpers(model: Model) -> set[str]:
    kind = model.head.type
    needed = {
        "percent": True,
        "add_products": kind == "linear",
        "exp2_q12": kind == "linear" or model.scores_are_odds,
        "log2_q12": model.is_personal or (model.scores_are_odds and kind in ("centroids", "trees")),
        "clear": model.learns_on_device or kind == "stages",
    }
    return {helper for helper, wanted in needed.items() if wanted}


def _refinements(model: Model) -> dict[str, object]:
    context: dict[str, object] = {
        "personal": model.is_personal,
        "learns": model.learns_on_device,
        "in_odds": model.scores_are_odds,
        "refined": model.is_personal or model.unknown or model.smoothing,
        "gauges": gauge_rows(model),
        "worst_odds": WORST_ODDS,
        "deviation_limit": DEVIATION_LIMIT,
    }
    if model.enrolment and model.is_personal:
        context |= {
            "wearer": enrolment_bytes(model),
            "row_size": 1 + len(model.enrolment.gauges.features),
            "record_words": record_words(model),
            "record_mark": int.from_bytes(RECORD_MARK, "little"),
            "least_windows": LEAST_WINDOWS,
            "pull": PULL,
            "never": NEVER,
        }
    return context


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=comment, literal=string_literal, numbers=numbers)
    environment.filters.update(int_type=int_type, factored=factored, shifted_offsets=shifted_offsets)
    return environment

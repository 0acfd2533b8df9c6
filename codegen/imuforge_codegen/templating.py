"""What the C and MicroPython back ends share in filling their Jinja templates."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from .class_means import LEAST_WINDOWS, enrolment_bytes, record_words
from .counting import LEAST_RUN, LONG_AGO, MAGNITUDE_LIMIT
from .events import slices
from .events.trigger import MEAN_BITS
from .heads.odds import WORST_ODDS
from .heads.templates import BAND, SUMMARY_WEIGHT
from .inputs import FULL_SCALE_COUNTS
from .model import Model
from .orientation import PATIENCE, span_samples

_SENSOR_DESCRIPTIONS = {
    "acc": "acceleration with gravity",
    "linacc": "acceleration without gravity",
    "gyro": "angular rate",
    "mag": "magnetic field",
}


@cache
def environment(package: str, **filters: Callable[..., object]) -> Environment:
    """The templates of a back end's package, with `comment` and these filters."""
    templates = Environment(
        loader=PackageLoader(package),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(filters, comment=comment)
    return templates


def common_variables(model: Model, name: str) -> dict[str, object]:
    """The template variables that both back ends use."""
    variables: dict[str, object] = {
        "name": name,
        "model": model,
        "inputs": model.inputs,
        "head": model.head,
        "hash": f"0x{model.hash:08x}",
        "rate_hz": max(1, (model.inputs.rate_millihz + 500) // 1000),
        "sensor_descriptions": _SENSOR_DESCRIPTIONS,
        "full_scale_counts": FULL_SCALE_COUNTS,
        "has_refinements": model.uses_enrolment or model.unknown or model.smoothing,
        "uses_softmax": model.scores_are_odds or model.head.type == "linear",
        "worst_odds": WORST_ODDS,
        "askew_span": span_samples(model.inputs),
        "askew_patience": PATIENCE,
    }
    if model.events:
        variables |= {
            "events": model.events,
            "templates": model.events.templates(model.head),
            "mean_bits": MEAN_BITS,
            "least_spread": slices.LEAST_SPREAD,
            "least_size": slices.LEAST_SIZE,
            "least_energy": slices.LEAST_ENERGY,
            "shape_log": slices.SHAPE_LOG,
            "shape_bits": slices.SHAPE_BITS,
            "band": BAND,
            "summary_weight": SUMMARY_WEIGHT,
        }
    if model.counting:
        variables |= {
            "counter_axes": max(counter.axes for counter in model.counting.counters),
            "least_run": LEAST_RUN,
            "long_ago": LONG_AGO,
            "magnitude_limit": MAGNITUDE_LIMIT,
        }
    if model.enrolment and model.uses_enrolment:
        variables |= {
            "enrolment_axes": len(model.enrolment.gauges.features),
            "enrolment_bytes": enrolment_bytes(model),
            "least_windows": LEAST_WINDOWS,
            "record_words": record_words(model),
        }
    return variables


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def comment(text: str) -> str:
    """A user's text, made safe inside a comment in C or Python."""
    return re.sub(r"[^ -~]|[*?\\]", "_", without_accents(text))

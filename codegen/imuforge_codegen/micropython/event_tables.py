"""The constants and tables that the kernels of a model of events can name."""

from ..events.naming import Events
from ..events.slices import LEAST_ENERGY, LEAST_SIZE, LEAST_SPREAD, SHAPE_LOG
from ..heads.templates import OTHER
from ..model import Model
from .tables import LOGARITHMS, Table, head_definitions


def event_definitions(model: Model, events: Events) -> dict[str, int | Table]:
    trigger, templates, channels = events.trigger, events.templates(model.head), len(model.inputs.channels)
    rows = [
        ((len(model.labels), *row), "other movement") if index == OTHER else ((index, *row), model.labels[index])
        for index, row in zip(templates.classes, templates.templates, strict=True)
    ]
    own: dict[str, int | Table] = {
        "_CHANNELS": channels,
        "_ROW": channels + 1,
        "_MASK": trigger.capacity - 1,
        "_TRIGGER": 3 * trigger.sensor,
        "_STEP_SAMPLES": trigger.step,
        "_RECIPROCAL": trigger.reciprocal,
        "_LAG": trigger.lag,
        "_REST": Table.of("The sensor's pose at rest, with 32768 added.", (count + 32768 for count in trigger.rest)),
        "_SHARE": trigger.share,
        "_RISE": trigger.rise,
        "_QUIET": trigger.quiet,
        "_LONGEST": trigger.longest,
        "_FEATURES": model.reported_features,
        "_SUMMARIES": templates.summaries,
        "_WIDTH": templates.width,
        "_PROFILED": events.slicing.profiles,
        "_LEAST_SPREAD": LEAST_SPREAD,
        "_LEAST_SIZE": LEAST_SIZE,
        "_LEAST_ENERGY": LEAST_ENERGY,
        "_SHAPE_LOG": SHAPE_LOG,
        "_CLASSES": len(model.head_labels),
        "_LABELS": len(model.labels),
        "_TEMPLATE_COUNT": len(rows),
        "_TEMPLATES": Table("Each template's class, its summaries, and then its 16 slices.", rows),
        "_LIMITS": Table.of("How far an event of each class may be from its templates.", templates.limits, signed=True),
        "_CEILING": templates.ceiling,
        "_GAIN": templates.gain,
    }
    return LOGARITHMS | own | head_definitions(model)

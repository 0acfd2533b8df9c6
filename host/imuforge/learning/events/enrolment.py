"""Adds a wearer's own events to a model, or their own way of making the ones that it has, as more templates."""

from collections.abc import Sequence

import numpy as np

from imuforge_codegen.arrays import Ints, Table
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.events.naming import REJECTED, Events
from imuforge_codegen.heads import TemplateHead
from imuforge_codegen.heads.templates import template_distances
from imuforge_codegen.model import MAX_CLASSES, Model

from ...recordings.counts import to_runs
from ...recordings.spool import AnyRecording
from ...reporter import Reporter, some
from ..options import TrainOptions
from .proposals import propose
from .takes import LEAST_TAKES, events_by_label, mark_runs
from .templates import fit_templates
from .triggers import FAINTEST_RISE, least_rise

_TEMPLATES_EACH = 2
_SLACK = 1.5
"""A new event's limit is this many times its takes' usual distance from their templates, or else near the others'."""

_LEAST_SHARE = 0.8


def enrol_events(model: Model, recordings: Sequence[AnyRecording], new: Sequence[str], reporter: Reporter) -> Model:
    """The model with templates of each label's takes. `new` lists the labels that it may not have yet."""
    assert model.events
    labels = list(dict.fromkeys([*model.labels, *new]))
    if len(labels) >= MAX_CLASSES:
        raise ImuforgeError(f"a model has at most {MAX_CLASSES - 1} kinds of event; leave some out of --new")
    if strange := [each.label for each in recordings if each.label and each.label not in labels]:
        raise ImuforgeError(
            f"the model has no event called {strange[0]!r}; correct the label to one of {some(model.labels, 30)}, "
            "or add it with --new"
        )
    takes = mark_runs(to_runs(recordings, model.inputs, reporter), model.inputs, TrainOptions(), reporter)
    marked = events_by_label(takes)
    if absent := [label for label in new if label not in marked]:
        raise ImuforgeError(f"the recordings have none of {some(absent)}; record it, or leave it out of --new")

    events, templates = model.events, model.events.templates(model.head)
    proposals = propose(events.trigger.model_copy(update={"rise": FAINTEST_RISE}), takes, labels)
    rise = events.trigger.rise
    for label in sorted(marked, key=labels.index):
        own = proposals[proposals.targets == labels.index(label)]
        if len(own.targets) < LEAST_TAKES:
            raise ImuforgeError(
                f"the model's trigger finds {len(own.targets)} of the {marked[label]} takes of {label!r}; make it as "
                "brisk and brief as the others, with rest around it, or train again with these takes among the rest"
            )
        features, rise = own.features(events.slicing), min(rise, least_rise(own.rises))
        _warn_of_likeness(model, events, label, features, reporter)
        templates = _with_templates(templates, labels.index(label), features, model.trained_classes)
    changes = {
        "trigger": events.trigger.model_copy(update={"rise": rise}),
        "added": len(labels) - model.trained_classes,
    }
    events = events.model_copy(update=changes | {"gate": events.gate and templates})
    return model.replace(labels=tuple(labels), events=events, head=model.head if events.gate else templates)


def _with_templates(head: TemplateHead, index: int, features: Table, trained: int) -> TemplateHead:
    """The templates and those of one class's takes. If a wearer added that class before, they replace its own."""
    table = features[:, : len(head.templates[0])]
    rows, _ = fit_templates(table, np.zeros(len(table), np.int64), np.array([_TEMPLATES_EACH]), head.width, 0)
    pairs = [pair for pair in zip(head.templates, head.classes, strict=True) if pair[1] != index or index < trained]
    templates, classes = zip(*dict.fromkeys([*pairs, *((tuple(row), index) for row in rows.tolist())]), strict=True)
    limits = list(head.limits)
    if index >= trained:
        limits[index : index + 1] = [_limit(template_distances(table, rows, head.width).min(axis=1), limits[:trained])]
    return head.model_copy(update={"templates": templates, "classes": classes, "limits": tuple(limits)})


def _limit(apart: Ints, others: list[int]) -> int:
    return round(min(max(_SLACK * float(np.median(apart)), _LEAST_SHARE * float(np.median(others))), 60_000))


def _warn_of_likeness(model: Model, events: Events, label: str, features: Table, reporter: Reporter) -> None:
    decided = [model.labels[at] for at in events.name(model.head, features).classes if at != REJECTED]
    for other in {name for name in decided if name != label and 2 * decided.count(name) > len(features)}:
        reporter.warn(f"the model took most takes of {label!r} for {other!r}, so the two may be confused")

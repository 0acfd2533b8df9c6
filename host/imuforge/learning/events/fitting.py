"""Fits what names a trigger's bursts: templates, or another head with a gate of them, and the limits and margin."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_softmax

from imuforge_codegen.arrays import Ints, Table
from imuforge_codegen.events.naming import Events, accepted, widened
from imuforge_codegen.events.slices import USUAL_DEVIATION, Slicing
from imuforge_codegen.fixed_point import Q12
from imuforge_codegen.heads import Head, TemplateHead, TreeHead
from imuforge_codegen.heads.templates import OTHER, SLICES, nearest_by_class, template_distances
from imuforge_codegen.inputs import MIN_WINDOW, Inputs
from imuforge_codegen.model import Model

from ..data.turning import FOR_TRAINING
from ..heads import HeadConfig, HeadData
from ..options import DTW, TrainOptions
from .proposals import UNSURE
from .templates import fit_limits, fit_templates
from .triggers import Triggered
from .validation import LEAST_OTHERS, gain_of

_KEPT = 0.99
_GATE_SLACK = 1.3
"""A gate is this much wider if its head has learnt other movement."""

_LEAST_APART = {True: 12, False: 8}
"""No limit is less than this for each feature of the slices, by whether they are shapes. A few takes seem too alike."""

_FLAT = 1.15 * USUAL_DEVIATION
"""For each feature of the shapes, about how far an event is from a flat line. No limit is more."""

OTHER_TEMPLATES = 2
"""Other movement has this many times a class's templates."""

_GAINS = (16, 24, 32, 48, 64, 96, 128, 192)
_MARGINS = Q12 // 8 * np.arange(-96, 97)
_HOP_S = 0.25


class Namer(NamedTuple):
    """A method at one strength, and the most templates for each class."""

    method: str
    strength: float
    templates: int


class Validated(NamedTuple):
    """What validation settles for a namer, and its events named less its false alarms."""

    namer: Namer
    limits: Ints
    gain: int
    margin: int
    merit: int


@dataclass
class Fitter:
    """The training bursts of one trigger."""

    triggered: Triggered
    inputs: Inputs
    labels: list[str]
    slicing: Slicing
    options: TrainOptions

    def __post_init__(self) -> None:
        proposals, sensors, classes = self.triggered.proposals, len(self.inputs.sensors), len(self.labels)
        self._table, self._targets = proposals.features(self.slicing), proposals.targets
        turning = FOR_TRAINING.get(self.options.mounting)
        self._turned = proposals.turned_features(self.slicing, self.inputs, turning) if turning else self._table
        self._width = self.slicing.width(sensors)
        self._matched = self.slicing.summaries(sensors) + SLICES * self._width
        self._is_event = (self._targets != UNSURE) & (self._targets < classes)
        self._held_out: dict[tuple[int, bool], tuple[Ints, Ints]] = {}

    @cached_property
    def knows_other(self) -> bool:
        return bool((self._targets == len(self.labels)).sum() >= LEAST_OTHERS)

    @property
    def _taught(self) -> NDArray[np.bool_]:
        return np.asarray(self._targets != UNSURE if self.knows_other else self._is_event)

    def validate(self, namer: Namer) -> Validated:
        """Name each block of bursts by what the others teach, and set the limits and the margin from that."""
        targets, events = self._targets, np.flatnonzero(self._is_event)
        apart, turned = self._held_out_distances(namer)
        kept = 1 - self.options.reject_rate if self.options.unknown else _KEPT
        least = _LEAST_APART[self.slicing.shapes] * SLICES * self._width
        # No limit can save an event that lies nearer to another class, so it does not stretch for one.
        is_nearest = apart[events, :-1].argmin(axis=1) == targets[events]
        right = events[is_nearest | ~np.isin(targets[events], targets[events][is_nearest])]
        limits = fit_limits(apart[right, targets[right]], turned[right, targets[right]], targets[right], kept, least)
        if namer.method != DTW and self.knows_other:
            limits = np.rint(_GATE_SLACK * limits).astype(np.int64)
        elif self.slicing.shapes:
            limits = np.minimum(limits, round(_FLAT * SLICES * self._width))
        apart = np.minimum(apart, limits.max() + 1)
        gain = max(_GAINS, key=lambda gain: _likelihood(-gain * apart[events], targets[events]))
        odds = -gain * apart
        for block in np.unique(self.triggered.blocks) if namer.method != DTW else ():
            rows = self.triggered.blocks == block
            head = self._fit_head(namer, ~rows)
            odds[rows] = widened(head.odds(head.scores(self._table[rows])), len(self.labels), len(self.labels))
        margin = self._best_margin(odds, apart, limits) if self.knows_other else 0
        odds[:, -1] += margin
        return Validated(namer, limits, gain, margin, gain_of(accepted(odds, apart, limits), targets, len(self.labels)))

    def fit(self, validated: Validated) -> Model:
        """The model, fitted to every burst."""
        namer, every = validated.namer, np.ones(len(self._targets), bool)
        rows, owners = self._fit_templates(namer, every)
        templates = TemplateHead(
            type="templates",
            width=self._width,
            templates=tuple(map(tuple, rows.tolist())),
            classes=tuple(owners.tolist()),
            limits=tuple(validated.limits.tolist()),
            gain=validated.gain,
        )
        trigger, is_head = self.triggered.trigger, namer.method == DTW
        events = Events(
            trigger=trigger,
            slicing=self.slicing.model_copy(update={"profiles": 0})
            if is_head and self.slicing.shapes
            else self.slicing,
            gate=None if is_head else templates,
            knows_other=self.knows_other and not is_head,
            margin=validated.margin,
        )
        hop = max(MIN_WINDOW, min(trigger.spacing, round(_HOP_S * self.inputs.rate_hz)))
        inputs = self.inputs.model_copy(update={"window": hop, "hop": hop})
        head = templates if is_head else self._fit_head(namer, every)
        return Model(labels=tuple(self.labels), method=namer.method, inputs=inputs, head=head, events=events)

    def _held_out_distances(self, namer: Namer) -> tuple[Ints, Ints]:
        """Each burst's distance from each class, as recorded and when turned, by templates of the other blocks."""
        key = namer.templates, namer.method == DTW
        if key not in self._held_out:
            apart, turned = np.empty((2, len(self._targets), len(self.labels) + 1), np.int64)
            for block in np.unique(self.triggered.blocks):
                rows = self.triggered.blocks == block
                templates, owners = self._fit_templates(namer, ~rows)
                for result, table in ((apart, self._table), (turned, self._turned)):
                    distances = template_distances(table[rows], templates, self._width)
                    result[rows] = nearest_by_class(distances, owners, len(self.labels))
            self._held_out[key] = apart, turned
        return self._held_out[key]

    def _fit_templates(self, namer: Namer, among: NDArray[np.bool_]) -> tuple[Ints, Ints]:
        rows, classes = among & (self._taught if namer.method == DTW else self._is_event), len(self.labels)
        most = np.array([namer.templates] * classes + [OTHER_TEMPLATES * namer.templates])
        table = self._table[rows, : self._matched]
        templates, owners = fit_templates(table, self._targets[rows], most, self._width, self.options.seed)
        return templates, np.where(owners == classes, OTHER, owners)

    def _fit_head(self, namer: Namer, among: NDArray[np.bool_]) -> Head:
        rows = among & self._taught
        tables: list[Table] = [self._table[rows]] + [self._turned[rows]] * (self._turned is not self._table)
        targets = np.tile(self._targets[rows], len(tables))
        columns = np.arange(self._table.shape[1])
        if namer.method in ("tree", "forest") and self.triggered.trigger.kind == "impact" and self.slicing.profiles:
            # A body can fall any way, so shapes would only distract the trees from the profiles.
            columns = np.append(
                columns[: self._matched - SLICES * self._width], columns[-3 * SLICES * self.slicing.profiles :]
            )
        data = HeadData(np.vstack(tables)[:, columns], targets, np.ones(len(targets)))
        fitted = HeadConfig(namer.method, namer.strength).fit(data, self.options.seed)
        head = fitted.quantise()
        if isinstance(head, TreeHead) and fitted.used:  # an event has all its features, whichever the trees read
            splits = tuple((int(columns[fitted.used[feature]]), *rest) for feature, *rest in head.splits)
            return head.model_copy(update={"splits": splits})
        return head

    def _best_margin(self, odds: Ints, apart: Ints, limits: Ints) -> int:
        """The margin that gains most. Each burst counts by how clearly it passes, so the choice keeps clear of all."""
        rows, best = np.arange(len(odds)), odds[:, :-1].argmax(axis=1)
        worth = np.where(self._is_event, best == self._targets, -1) * (apart[rows, best] <= limits[best])
        leads = odds[rows, best] - odds[:, -1]
        gains = worth @ expit((leads[:, None] - _MARGINS) / (Q12 / 3)) - 0.02 * np.abs(_MARGINS) / Q12
        return int(_MARGINS[gains.argmax()])


def _likelihood(odds: Ints, targets: Ints) -> float:
    """The log likelihood of the targets, where no one of them can count for very much."""
    return float(np.maximum(log_softmax(odds / Q12 * np.log(2), axis=1)[np.arange(len(odds)), targets], -5).sum())

"""One line of the search's results, as it is measured, confirmed and written up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...reporter import Collector
from ...toolchain.footprint import Footprint, footprint
from ..evaluation import cross_validate, make_folds
from ..features.split import Study
from ..fitting.tuning import Recipe
from ..training import fit, realise
from ..workers import Workers
from .picking import burden
from .results import Option, Removal
from .rules import Worn, positions
from .scoring import Scored, narrowed

_HURT = 0.03
_MOST_HURT = 4


@dataclass(frozen=True)
class Entry:
    """`larger` is the set that this one has less of. The figures start as the search's, until it is confirmed."""

    scored: Scored
    larger: Scored | None
    accuracy: float
    per_subject: dict[str, float]
    size: Footprint | None = None
    compiled: bool = False
    confirmed: bool = False

    @classmethod
    def of(cls, scored: Scored, larger: Scored | None) -> "Entry":
        by_person = scored.by_unit() if scored.bench.study.blocks.by_person else {}
        shares = {name: right / tested for name, (right, tested) in by_person.items() if name}
        return cls(scored, larger, scored.accuracy, shares)


def on_front(entry: Entry, entries: Sequence[Entry]) -> bool:
    """Whether it is more accurate than every other that is no more of a burden in any way."""
    own = burden(entry.scored)
    return not any(
        all(np.less_equal(burden(other.scored), own))
        and (other.accuracy > entry.accuracy or (other.accuracy == entry.accuracy and burden(other.scored) != own))
        for other in entries
    )


def measure(entries: list[Entry], workers: Workers) -> list[Entry]:
    """Give each entry its size: by compiling its model if it is on the front, and by estimate if not."""
    measured = {}
    for bench in dict.fromkeys(entry.scored.bench for entry in entries):
        own = [entry for entry in entries if entry.scored.bench is bench and not entry.confirmed]
        jobs = [(entry.scored.worn, entry.scored.recipe, on_front(entry, entries)) for entry in own]
        for entry, (size, compiled) in zip(own, workers.map(_size, bench.study, jobs, "Compiling"), strict=True):
            measured[entry.scored] = replace(entry, size=size, compiled=compiled)
    return [measured.get(entry.scored, entry) for entry in entries]


def _size(study: Study, job: tuple[Worn, Recipe, bool]) -> tuple[Footprint, bool]:
    worn, recipe, to_compile = job
    study = narrowed(study, worn)
    if to_compile and (trained := realise(study, recipe)):
        return footprint(trained.model), True
    head = study.cost(recipe.setting)
    order = study.order(recipe.family, recipe.setting, study.allowance, recipe.size)
    flash, ram, _ = [head.fixed, *order.with_head(*head)][-1]
    return Footprint(round(flash), round(ram)), False


def confirm(entry: Entry, workers: Workers) -> Entry:
    """Give an entry the figures that `evaluate` and `train` would."""
    bench = entry.scored.bench
    examples, options = narrowed(bench.study, entry.scored.worn).examples, bench.study.options
    split = "subject" if bench.study.blocks.by_person else "time"
    folds = make_folds(bench.corpus, split, options.seed, Collector())
    scores = cross_validate(bench.corpus, examples, split, folds, options, workers)
    size = footprint(fit(examples, bench.study.rows, options, workers).model)
    return replace(
        entry, accuracy=scores.accuracy, per_subject=scores.per_subject, size=size, compiled=True, confirmed=True
    )


def to_option(entry: Entry, entries: Sequence[Entry], optimism: float) -> Option:
    assert entry.size
    inputs, shares = entry.scored.bench.corpus.inputs, list(entry.per_subject.values())
    return Option(
        sensors=[sensor.name for sensor in entry.scored.worn],
        positions=len(positions(entry.scored.worn)),
        rate_hz=inputs.rate_hz,
        window_s=round(inputs.window / inputs.rate_hz, 3),
        accuracy=max(0.0, entry.accuracy - optimism),
        uncorrected_accuracy=entry.accuracy,
        spread=float(np.std(shares, ddof=1)) if len(shares) > 1 else 0.0,
        per_subject=entry.per_subject,
        flash=entry.size.flash,
        ram=entry.size.ram,
        compiled=entry.compiled,
        confirmed=entry.confirmed,
        on_front=on_front(entry, entries),
        removal=_removal(entry.scored, entry.larger) if entry.larger else None,
    )


def _removal(scored: Scored, larger: Scored) -> Removal:
    """Both sides are the search's figures, so that like is set against like."""
    after = scored.recall()
    lost = {label: recall - after.get(label, 0) for label, recall in larger.recall().items()}
    worst = sorted(lost, key=lambda label: -lost[label])[:_MOST_HURT]
    return Removal(
        removed=[sensor.name for sensor in larger.worn if sensor not in scored.worn],
        removed_from=[sensor.name for sensor in larger.worn],
        loss=larger.accuracy - scored.accuracy,
        hurts={label: lost[label] for label in worst if lost[label] >= _HURT},
    )

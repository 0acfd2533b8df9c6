"""Runs a given model on some recordings, as a device would, and scores it wherever they have labels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.metrics import f1_score

from imuforge_codegen import reference
from imuforge_codegen.arrays import Ints
from imuforge_codegen.model import Model

from ...learning.data.corpus import Corpus, WindowIndex
from ...learning.data.labelled import BACKGROUND, class_of
from ...learning.data.turning import AS_WORN, SINGLY, Disturbance, simplified
from ...learning.options import TrainOptions
from ...learning.scoring.held_out import WORN, HeldOut
from ...learning.scoring.metrics import Evaluation, score_held_out
from ...learning.workers import Workers
from ...recordings.counts import Run, each_run
from ...recordings.spool import AnyRecording, Spool
from ...reporter import Reporter
from ..wording import GIVEN
from .decisions import UNKNOWN, Decisions, FeatureSample


def decide_all(
    model: Model, recordings: Sequence[AnyRecording], options: TrainOptions, workers: Workers, reporter: Reporter
) -> tuple[Decisions, FeatureSample, Evaluation | None]:
    """Decide every window, labelled or not. Features go by true class, or by decision if there are none."""
    inputs, runs = model.inputs, list(each_run(recordings, model.inputs, reporter))
    decided = [reference.run(model, run.counts) for run in reporter.track(runs, "Predicting")]
    rows = [
        (run.source, run.subject or "", class_of(label, options) or "", run.time_s(start + inputs.window))
        for run in runs
        for label, start in zip(run.window_labels(inputs), inputs.window_starts(len(run.counts)).tolist(), strict=True)
    ]
    windows = pd.DataFrame(rows, columns=["source", "subject", "label", "end_s"])
    # To reject a window of the background is to get it right.
    names = [*model.labels, BACKGROUND if (windows.label == BACKGROUND).any() else UNKNOWN]
    windows["decided"] = _named(names, [own.classes for own in decided])
    decisions = Decisions(windows, inputs.hop / inputs.rate_hz)
    classes = decisions.scored.label if len(decisions.scored) else windows.decided
    features = FeatureSample.of(np.concatenate([own.features for own in decided])[classes.index], classes.tolist())
    if not len(decisions.scored):
        return decisions, features, None

    corpus = _every_window(model, runs, options.seed)
    known: dict[Disturbance | None, Sequence[str]] = {None: windows.decided}
    for name, disturbance in {WORN: AS_WORN.get(options.mounting), **SINGLY}.items():
        if (felt := simplified(disturbance, inputs)) not in known:
            table = corpus.compute(model.features, np.arange(len(windows)), workers, "Scoring as worn", felt)
            turned = [reference.decide(model, table[rows]).classes for rows in corpus.index.unbroken()]
            known[felt] = _named(names, turned)
        windows = windows.assign(**{name: known[felt]})
    confidence = np.concatenate([own.confidence for own in decided])
    windows = windows.assign(confidence=confidence, in_stream=corpus.streams[corpus.index.runs])
    return decisions, features, _score(windows[windows.label != ""], names, options)


def _named(names: Sequence[str], runs: Sequence[Ints]) -> list[str]:
    """The name of each decision. The last name is for the unknown."""
    return [names[max(number, -1)] for number in np.concatenate(runs).tolist()]


def _every_window(model: Model, runs: Sequence[Run], seed: int) -> Corpus:
    """A corpus to turn windows in. It indexes them all, with no class or person, since smoothing needs each one."""
    hops = [np.arange(len(model.inputs.window_starts(len(run.counts)))) for run in runs]
    run_of, spool = np.repeat(np.arange(len(runs)), list(map(len, hops))), Spool()
    zeros = np.zeros_like(run_of)
    return Corpus(
        inputs=model.inputs,
        index=WindowIndex([""], [""], zeros[:1], zeros, zeros, run_of, np.concatenate(hops)),
        sources=[run.source for run in runs],
        counts=[spool.put(run.counts) for run in runs],
        keys=[f"{seed} {run.source} {run.subject} {run.start_s:.3f}" for run in runs],
        streams=np.array([bool(run.changes) for run in runs]),
    )


def _score(windows: pd.DataFrame, names: Sequence[str], options: TrainOptions) -> Evaluation:
    """The scores of the final decisions, after any rejection and smoothing. The unknown is no class of macro-F1."""
    labels = sorted({*names, *windows.label})

    def numbers(column: str) -> Ints:
        return np.asarray(pd.Index(labels).get_indexer(windows[column]))

    truth, decided = numbers("label"), numbers("decided")
    held = HeldOut(
        truth=truth,
        subjects=windows.subject.to_numpy(object),
        in_stream=windows.in_stream.to_numpy(),
        decided=decided,
        confidence=windows.confidence.to_numpy(),
        in_float=decided,
        unsmoothed=decided,
        final=decided,
        turned={name: numbers(name) for name in (WORN, *SINGLY)},
    )
    macro_f1 = f1_score(truth, decided, labels=np.unique(truth), average="macro", zero_division=0)
    return replace(score_held_out(GIVEN, labels, held, options), macro_f1=float(macro_f1))

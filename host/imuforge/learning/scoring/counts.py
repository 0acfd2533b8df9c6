"""The error of a model's counts, on held-out recordings whose true count is known."""

from collections.abc import Iterable, Mapping

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.model import Model

from ...reporter import Fault, Reporter, some
from ..data.corpus import Corpus


def held_out_count_error(folds: Iterable[tuple[Corpus, Model, Ints]], reporter: Reporter) -> float | None:
    """The `count_error` of each fold's model, on the recordings whose windows are all among its test windows."""
    counted, true_counts = dict[str, int](), dict[str, int]()
    for corpus, model, test in folds:
        if not corpus.counted:
            return None
        true_counts |= corpus.true_counts
        sources, runs = np.array(corpus.sources, dtype=object), corpus.index.runs
        for source in true_counts.keys() & set(sources) - set(sources[np.unique(np.delete(runs, test))]):
            own = np.flatnonzero(sources == source)
            counted[source] = sum(count_in(model, corpus.counts[run].load()) for run in own)
    error = count_error(counted, true_counts, reporter)
    if error is None and true_counts:
        reporter.warn("the counts go unscored, as no counted recording is held out whole; count more recordings")
    elif error is None:
        reporter.warn("the counts go unscored; give --counts the true counts of some recordings")
    return error


def count_in(model: Model, samples: Counts) -> int:
    """All that a model counts in one unbroken run."""
    counted = reference.run(model, samples).counted
    return 0 if counted is None else int(counted.sum())


def count_error(counted: Mapping[str, int], true_counts: Mapping[str, int], reporter: Reporter) -> float | None:
    """The mean size of a recording's error, as a share of its true count. `counted` is for whichever class.

    A true count of 0 has no shares, so what was counted there is a warning.
    """
    scored = {source: true_counts[source] for source in sorted(counted.keys() & true_counts.keys())}
    if stray := [f"{counted[source]:,} in {source}" for source, true in scored.items() if counted[source] and not true]:
        reporter.warn(Fault(f"the count error leaves out what was counted where the true count is 0: {some(stray, 3)}"))
    errors = [abs(counted[source] / true - 1) for source, true in scored.items() if true]
    return float(np.mean(errors)) if errors else None

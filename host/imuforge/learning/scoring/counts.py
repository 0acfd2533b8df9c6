"""The error of a model's counts, on held-out recordings whose true count is known."""

from collections.abc import Iterator, Sequence

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.model import Model

from ..data.corpus import Corpus
from ..data.folds import Fold


def count_error(folds: Sequence[tuple[Corpus, Model, Fold]]) -> float | None:
    """The mean size of the error, as a share of the true count. None if no such recording is held out whole."""
    errors = [abs(counted - true) / max(true, 1) for fold in folds for counted, true in _held_out_counts(*fold)]
    return float(np.mean(errors)) if errors else None


def _held_out_counts(corpus: Corpus, model: Model, fold: Fold) -> Iterator[tuple[int, int]]:
    """All that the model counts in each recording, for whichever class, and the true count."""
    sources = np.array(corpus.sources, dtype=object)
    trained, tested = (set(sources[np.unique(corpus.index.runs[rows])]) for rows in (fold.train, fold.test))
    for source in sorted((tested - trained) & corpus.true_counts.keys()):
        runs = (reference.run(model, corpus.counts[run].load()) for run in np.flatnonzero(sources == source))
        yield sum(int(each.counted.sum()) for each in runs if each.counted is not None), corpus.true_counts[source]

"""The feature table: every candidate feature of each training window, computed once by the integer reference."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from imuforge_codegen.arrays import Ints, Table
from imuforge_codegen.features import Feature
from imuforge_codegen.inputs import Inputs

from ..data.corpus import Corpus, WindowIndex
from ..workers import Workers
from .candidates import FAMILIES, candidates
from .prices import FeatureCosts

_KEPT_PER_RUN = 32
"""A run with more windows than this is thinned, at most until they abut: those that overlap say much the same."""


@dataclass(frozen=True)
class Examples:
    """The feature table: a row per window and a column per candidate. `windows` has each row's number in the corpus.

    No candidate has a fitted parameter, so one table serves every fold without leaking between them.
    `sensor_pairs` names the sensors that each column reads, and `families` lists the columns on offer in each.
    """

    inputs: Inputs
    index: WindowIndex
    windows: Ints
    table: Table
    candidates: list[Feature]
    prices: FeatureCosts
    sensor_pairs: list[tuple[str, str]]
    families: dict[str, Ints]

    def take(self, rows: Ints, columns: Ints) -> Table:
        return np.asarray(self.table.take(rows[:, None] * self.table.shape[1] + columns))

    def columns_of(self, features: Iterable[Feature]) -> Ints:
        column_of = {feature: column for column, feature in enumerate(self.candidates)}
        return np.array([column_of[feature] for feature in features])

    def rows_among(self, windows: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.windows, windows))

    def of_sensors(self, names: Collection[str]) -> "Examples":
        """The same table, offering only what these sensors give."""
        sensors = tuple(sensor for sensor in self.inputs.sensors if sensor.name in names)
        kept = np.array([one in names and other in names for one, other in self.sensor_pairs])
        families = {name: columns[kept[columns]] for name, columns in self.families.items()}
        return replace(self, inputs=self.inputs.model_copy(update={"sensors": sensors}), families=families)


def to_examples(corpus: Corpus, workers: Workers) -> Examples:
    """Compute the feature table, of all windows but those that overlap needlessly."""
    inputs, index = corpus.inputs, corpus.index
    stride = np.clip(np.bincount(index.runs) // _KEPT_PER_RUN, 1, inputs.hops)
    windows = np.flatnonzero(index.hops % stride[index.runs] == 0)
    offered = candidates(inputs)
    return Examples(
        inputs=inputs,
        index=index.take(windows),
        windows=windows,
        table=corpus.compute(offered, windows, workers, "Computing features"),
        candidates=offered,
        prices=FeatureCosts(offered, inputs),
        sensor_pairs=[(f.signals[0].rpartition(".")[0], f.signals[-1].rpartition(".")[0]) for f in offered],
        families={name: np.flatnonzero(list(map(belongs, offered))) for name, belongs in FAMILIES.items()},
    )

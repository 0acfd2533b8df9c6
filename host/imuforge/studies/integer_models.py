"""The rows of a study's table that are integer models, scored on the study's own windows and folds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from imuforge_codegen import modelfile
from imuforge_codegen.base import Ints
from imuforge_codegen.model import Model

from ..learning.data.folds import Fold
from ..learning.features.examples import to_examples
from ..learning.options import TrainOptions
from ..learning.training import train_on
from ..learning.workers import INLINE
from ..toolchain.footprint import footprint
from .job import Findings, Job, Result
from .methods.exporting import device_decisions, to_device
from .methods.folds import share_right
from .methods.windows import Windows

OWN = "imuforge's own model"


@dataclass(frozen=True)
class IntegerRows:
    """Each row's size and file are those of the model of its first fold. With no `leak_free`, `folds` do not leak."""

    job: Job
    findings: Findings
    windows: Windows
    folds: list[Fold]
    leak_free: list[Fold] | None = None

    def own(self, detail: str = "") -> Model:
        """What `imuforge train` makes of each fold's training windows."""
        examples = to_examples(self.windows.corpus, self.job.workers)
        options = TrainOptions(seed=self.job.seed, model="lda" if self.job.quick else "auto")

        def train(rows: Ints) -> Model:
            return train_on(examples, examples.rows_among(rows), options, INLINE).model

        return self._add(OWN + detail, "imuforge.json", train)

    def exported(self, name: str, file: str, estimator: Any, columns: Sequence[str]) -> Model:
        """The study's own method, as a device runs it."""
        return self._add(f"{name}, exported", file, partial(to_device, estimator, self.windows, columns))

    def _add(self, name: str, file: str, train: Callable[[Ints], Model]) -> Model:
        def attempt(windows: Windows, fold: Fold) -> tuple[Model, Any]:
            model = train(fold.train)
            return model, device_decisions(model, windows, fold.test)

        attempts = self.job.workers.map(attempt, self.windows, self.folds + (self.leak_free or []), f"Fitting {name}")
        models, decided = map(list, zip(*attempts, strict=True))
        measured = leak_free = share_right(decided[: len(self.folds)], self.windows.activities, self.folds)
        if self.leak_free:
            leak_free = share_right(decided[len(self.folds) :], self.windows.activities, self.leak_free)
        model: Model = models[0]
        size = footprint(model)
        self.findings.results.append(
            Result(name, measured, None, leak_free, flash=size.flash, ram=size.ram, model=file)
        )
        self.findings.files[file] = modelfile.dumps(model)
        return model

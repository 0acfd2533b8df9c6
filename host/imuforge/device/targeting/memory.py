"""Trains a model whose whole firmware fits a board, by building it, and training again within less if it does not."""

from dataclasses import replace

from imuforge_codegen.errors import BudgetError
from imuforge_codegen.model import Model

from ...hardware.description import Board
from ...hardware.errors import TooBigError
from ...learning.options import TrainOptions
from ...learning.training import train
from ...recordings.reading import Data
from ...reporter import ProgressCollector, Reporter
from ..building.image import build_to_fit
from ..frames import FrameFormat
from ..sensors.drivers import sensor_warnings

_MOST_TRIES = 6


class HeldWarnings(ProgressCollector):
    """Shows progress, but holds warnings back until `release`, since the work may yet be done again."""

    def release(self) -> None:
        for message in self.messages:
            self._reporter.warn(message)


def train_to_fit(
    data: Data, options: TrainOptions, board: Board, reporter: Reporter
) -> tuple[Model, TrainOptions, HeldWarnings]:
    """The model, the options that gave it, and the warnings of its training. One that fits at once gets no budget."""
    held, tries = HeldWarnings(reporter), 1
    model = train(data, options, reporter=held)
    while too_big := _refusal(model, board):
        if not (too_big.flash or too_big.ram) or tries == _MOST_TRIES:
            raise too_big
        options = replace(options, flash=_least(options.flash, too_big.flash), ram=_least(options.ram, too_big.ram))
        held, tries = HeldWarnings(reporter), tries + 1
        try:
            model = train(data, options, reporter=held)
        except BudgetError as error:
            error.args = (f"{board.name} has too little memory: {error}",)
            raise
    if tries > 1:
        budgets = (f"--{flag} {size}" for flag, size in (("flash", options.flash), ("ram", options.ram)) if size)
        reporter.warn(f"kept the model to {' '.join(budgets)}, so that its firmware fits {board.name}")
    for warning in sensor_warnings(FrameFormat.of(model), board):
        reporter.warn(warning)
    return model, options, held


def _refusal(model: Model, board: Board) -> TooBigError | None:
    try:
        build_to_fit(model, board)
    except TooBigError as error:
        return error
    return None


def _least(*budgets: int | None) -> int | None:
    return min(filter(None, budgets), default=None)

"""What `select` returns."""

from dataclasses import dataclass, field

from ..options import TrainOptions


@dataclass(frozen=True)
class Removal:
    """What an option lacks beside a larger one, the accuracy lost, and the recall lost by the classes hurt most."""

    removed: list[str]
    removed_from: list[str]
    loss: float
    hurts: dict[str, float]


@dataclass(frozen=True)
class Option:
    """A set of sensors, at a rate and a window.

    All is as worn, but for `recorded_accuracy`. Both it and `accuracy` have the selection's optimism taken off, which
    `uncorrected_accuracy` has not. `spread` is the standard deviation of
    `per_subject`. A `confirmed` option went through the whole of `evaluate` and `train`; the others' figures are
    for LDA. An option is `on_front` unless another is as accurate and no more of a burden. Unless it
    was `compiled`, as those on the front are, `flash` and `ram` are estimates.
    """

    sensors: list[str]
    positions: int
    rate_hz: float
    window_s: float
    accuracy: float
    uncorrected_accuracy: float
    spread: float
    per_subject: dict[str, float]
    flash: int
    ram: int
    compiled: bool
    confirmed: bool
    on_front: bool
    removal: Removal | None
    recorded_accuracy: float = 0.0
    tilted_accuracy: float | None = None
    """With each position 30° askew, whatever the mounting, if it is `confirmed`."""


@dataclass(frozen=True)
class Selection:
    """Every option scored, least burden first, and the one to wear.

    `search` is `exhaustive` or `greedy`, and `split` is `subject` or `time`. `train_options` trains the pick.
    `faults` are what `inspect` finds, and `baseline` is the accuracy of always naming the commonest class.
    """

    options: list[Option]
    recommended: Option
    within: float
    optimism: float
    search: str
    split: str
    train_options: TrainOptions
    mounting: str = "fixed"
    baseline: float = 0.0
    faults: list[str] = field(default_factory=list)

"""The board held still on each of its six sides, which gives the gyroscope's bias and the accelerometer's offsets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from imuforge_codegen.inputs import SensorKind

from ...recordings.recording import Floats
from ...reporter import Reporter
from ..sensors.identity import axis_names
from .readings import Feed, PoorRunError, Readings

HOLD_S = 2.0
PATIENCE_S = 60.0

_INSIST_S = 6.0
"""A side that is not the one asked for counts after this long, so that a pause while turning does not."""

_ADVISE_AFTER_S = 10.0

_HELD: dict[SensorKind, float] = {"acc": 0.025, "gyro": 3.0}
_LYING: dict[SensorKind, float] = {"acc": 0.025, "gyro": 1.0}
"""The most standard deviation on an axis, in g and deg/s: when steadied by a hand, and when lying by itself."""

_LEAST_SHARE = 0.7
"""Of the samples that are due while it is held."""

_MOST_TILT_DEG = 25.0
_MOST_OFFSET_G = 0.3
_MOST_GAIN_ERROR = 0.1
_MOST_BIAS_DPS = 40.0
_MOST_DRIFT_DPS = 1.5

_FAULTY = "check the part's name in the board's file, or try another sensor"


@dataclass(frozen=True)
class Side:
    """The mean of each sensor while the board was still."""

    means: Mapping[SensorKind, Floats]

    @property
    def up(self) -> int:
        """The axis that points up, from 1, and negative if it points down."""
        axis = int(np.abs(self.means["acc"]).argmax())
        return (1 + axis) * (1 if self.means["acc"][axis] > 0 else -1)


def signed(axis: int) -> str:
    return f"{'+' * (axis > 0)}{axis_names((axis,))}"


def gather_sides(feed: Feed, landmarks: Mapping[int, str], reporter: Reporter) -> tuple[list[Side], dict[int, int]]:
    """Prompt for the six sides. Returns them, and the axis that pointed up when each of `landmarks` was asked for."""
    sides, seen, left = list[Side](), dict[int, int](), {1, 2, 3, -1, -2, -3}
    for asked in [*landmarks, 0, 0, 0][:3]:
        which = f"with this side up: {landmarks[asked]}" if asked else "with any side up that has not been"
        reporter.tell(f"{len(sides) + 1} of 6: {'steady it' if sides else 'lay it down and let go,'} {which}")
        sides.append(_await_side(feed, _HELD if sides else _LYING, left, asked, reporter))
        up = sides[-1].up
        seen |= {asked: up} if asked else {}
        reporter.tell(f"{len(sides) + 1} of 6: turn it over, and steady it with that side down")
        sides.append(_await_side(feed, _HELD, {-up}, -up, reporter))
        left -= {up, -up}
    return sides, seen


def lie_still(feed: Feed, reporter: Reporter) -> Side:
    """Prompt for any one side, which is all that a gyroscope needs."""
    reporter.tell("Lay it down and let go")
    return _await_side(feed, _LYING, (), 0, reporter)


def _await_side(
    feed: Feed, noise: Mapping[SensorKind, float], allowed: Collection[int], asked: int, reporter: Reporter
) -> Side:
    """Wait until the board is still with one of the `allowed` axes up, or any way if there are none."""
    start_s = fault_since_s = good_since_s = feed.now_s
    fault, told = "it is still moving", set[str]()
    while feed.now_s - start_s < PATIENCE_S:
        held = feed.step().since(max(start_s, feed.now_s - HOLD_S))
        if feed.now_s - start_s < HOLD_S:
            continue
        side = Side({kind: rows.mean(axis=0) for kind, rows in held.axes.items()})
        if amiss := _unsteadiness(held, noise) or (allowed and _misplacement(side, allowed)):
            fault, fault_since_s, good_since_s = amiss, fault_since_s if amiss == fault else feed.now_s, feed.now_s
            advice = f"  Waiting, as {fault}" if feed.now_s - fault_since_s > _ADVISE_AFTER_S else ""
        elif asked and side.up != asked and feed.now_s - good_since_s < _INSIST_S:
            fault = f"it keeps coming to rest with {signed(side.up)} up, not {signed(asked)}"
            advice = f"  That reads as {signed(side.up)} up, not {signed(asked)}. If it lies as asked, keep it still"
        else:
            reporter.tell(f"  Got {signed(side.up)}" if allowed else "  Got it")
            return side
        if advice and advice not in told:
            told.add(advice)
            reporter.tell(advice)
    raise PoorRunError.of(
        f"after {PATIENCE_S:g} s of waiting {fault}",
        "prop it against something on a firm table, as the prompts ask, and try again",
    )


def _unsteadiness(held: Readings, noise: Mapping[SensorKind, float]) -> str | None:
    if len(held.times_s) < _LEAST_SHARE * HOLD_S * held.rate_hz:
        return "too many of its samples are being lost"
    if any(held.axes[kind].std(axis=0).max() > most for kind, most in noise.items() if kind in held.axes):
        return "it is still moving"
    return None


def _misplacement(side: Side, allowed: Collection[int]) -> str | None:
    gravity = side.means["acc"]
    if not 0.5 < (size := float(np.linalg.norm(gravity))) < 1.5:
        raise PoorRunError.of(f"the accelerometer reads {size:.2f} g at rest, not 1", _FAULTY)
    if np.abs(gravity).max() < size * np.cos(np.radians(_MOST_TILT_DEG)):
        return f"it lies more than {_MOST_TILT_DEG:g} degrees off any side"
    return None if side.up in allowed else f"it lies with {signed(side.up)} up, and not on the side asked for"


def accelerometer_offsets(sides: Sequence[Side]) -> Floats:
    """The offsets in g with which, given a gain for each axis, all six sides read 1 g. They need not be level."""
    means = np.array([side.means["acc"] for side in sides])
    fit = least_squares(lambda at: np.linalg.norm((means - at[:3]) / at[3:], axis=1) - 1, [0, 0, 0, 1, 1, 1])
    offsets, gains = fit.x[:3], fit.x[3:]
    if abs(gains[axis := np.abs(gains - 1).argmax()] - 1) > _MOST_GAIN_ERROR:
        raise PoorRunError.of(f"the accelerometer's {'xyz'[axis]} reads {gains[axis]:.2f} g for each g", _FAULTY)
    if (most := np.abs(offsets).max()) > _MOST_OFFSET_G:
        raise PoorRunError.of(f"the accelerometer is off by {most:.2f} g, which is more than a sound one", _FAULTY)
    return np.asarray(offsets)


def gyroscope_bias(sides: Sequence[Side]) -> Floats:
    """The mean in deg/s on the first side, where no hand touched it. The other sides show if it was slowly turning."""
    bias, *others = (side.means["gyro"] for side in sides)
    if (most := np.abs(bias).max()) > _MOST_BIAS_DPS:
        raise PoorRunError.of(f"the gyroscope reads {most:.0f} deg/s at rest, which is more than a sound one", _FAULTY)
    if others and (drift := np.abs(np.median(others, axis=0) - bias).max()) > _MOST_DRIFT_DPS:
        raise PoorRunError.of(
            f"the gyroscope's bias differs by {drift:.1f} deg/s between the first side and the rest",
            "let the board warm up for a few minutes, and lay it where it cannot turn",
        )
    return bias

"""Scales features so that a chosen spread is a set number of steps."""

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.heads.scaling import MAX_GAIN, UNIT_GAIN, Scaling
from imuforge_codegen.refinements.scaled_features import ScaledFeatures

from ...recordings.recording import Floats
from ..heads.fitted import rounded_ints


def scale_features(features: Ints, centre: Floats, spread: Floats, steps: int) -> ScaledFeatures:
    """Scale these columns, each less its `centre` and with `steps` to its `spread`."""
    shifts = np.floor(np.log2(np.maximum(spread[features] / steps, 1)))
    gains = np.clip(UNIT_GAIN * steps * 2**shifts / spread[features], 1, MAX_GAIN)
    scaling = Scaling(offsets=rounded_ints(centre[features]), shifts=rounded_ints(shifts), gains=rounded_ints(gains))
    return ScaledFeatures(features=rounded_ints(features), scaling=scaling)

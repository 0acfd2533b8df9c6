"""Centroids, spreads and principal components, on a table whose answers are known."""

import numpy as np
import pytest

from imuforge.report.analysis.decisions import FeatureSample
from imuforge.report.analysis.geometry import class_geometry


def test_distances_and_spreads_are_in_standard_deviations():
    # Two classes 8 apart in the first feature, 3 from their centroids in it, and mixed in the second.
    table = np.array([[x + dx, y] for x in (-4, 4) for dx in (-3, 3) for y in (-7, 7)], dtype=np.int32)
    geometry = class_geometry(FeatureSample.of(table, ["a"] * 4 + ["b"] * 4))
    assert geometry.distances[0, 1] == pytest.approx(8 / 5)
    assert geometry.spread_to_nearest == pytest.approx([3 / 5] * 2)
    assert geometry.spread == pytest.approx([np.hypot(3 / 5, 1)] * 2)
    assert geometry.explained == pytest.approx([0.5, 0.5])

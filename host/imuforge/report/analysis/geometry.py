"""Where the classes lie among a model's features, each in units of its standard deviation over all the windows."""

from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Ints

from ...recordings.recording import Floats
from .decisions import FeatureSample


@dataclass(frozen=True)
class Geometry:
    """A PCA of the windows (two `components`, and the share of variance `explained` by each), and the classes' places.

    The rest have a row for each class. `spread` is the RMS distance of its windows from its centroid, and
    `spread_to_nearest` the part of that along the line to the `nearest` other centroid.
    """

    components: Floats
    explained: Floats
    centroids: Floats
    distances: Floats
    nearest: Ints
    spread: Floats
    spread_to_nearest: Floats


def class_geometry(features: FeatureSample) -> Geometry:
    """Standardise the features, and measure the classes in that space."""
    deviations = features.table.std(axis=0)
    standard = (features.table - features.table.mean(axis=0)) / np.where(deviations, deviations, 1)
    padded = np.pad(standard, ((0, 0), (0, 1)))  # so that one feature still has two components
    variances, directions = np.linalg.eigh(padded.T @ padded)
    members = [standard[features.classes == number] for number in range(len(features.labels))]
    centroids = np.array([own.mean(axis=0) for own in members])
    distances = np.array([np.linalg.norm(centroids - centroid, axis=1) for centroid in centroids])
    nearest = (distances + np.diag(np.full(len(centroids), np.inf))).argmin(axis=1)
    lines = (centroids[nearest] - centroids) / np.maximum(distances[np.arange(len(nearest)), nearest], 1e-12)[:, None]
    return Geometry(
        components=padded @ directions[:, :-3:-1],
        explained=np.abs(variances[:-3:-1]) / (variances.sum() or 1),
        centroids=centroids,
        distances=distances,
        nearest=nearest,
        spread=np.array([np.sqrt(own.var(axis=0).sum()) for own in members]),
        spread_to_nearest=np.array([(own @ line).std() for own, line in zip(members, lines, strict=True)]),
    )

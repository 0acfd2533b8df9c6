"""Fits each head in float with scikit-learn, on the integer features, and quantises it."""

from collections.abc import Callable

from imuforge_codegen.base import Ints, Table

from .centroids import fit_kmeans
from .fitted import Fitted
from .linear import fit_lda, fit_logistic
from .trees import fit_forest, fit_tree

FITTERS: dict[str, Callable[[Table, Ints, int], Fitted]] = {
    "logistic": fit_logistic,
    "lda": fit_lda,
    "kmeans": fit_kmeans,
    "tree": fit_tree,
    "forest": fit_forest,
}
"""Each takes the features, the classes (every index from 0 up occurs) and a seed."""

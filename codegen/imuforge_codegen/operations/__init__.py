"""The instruction set of the integer program, and its meaning in NumPy.

Every operation is defined here over whole windows. A device keeps running sums instead, but as those sums
are exact it reaches the same bits; `c/runtime` has a file for each operation that is not plain arithmetic.
"""

from .arithmetic import add, autocorrelation, correlation, log2_q12, shift, spread, square_root, subtract, tilt
from .distribution import crossings, median_distance, moment, ranked
from .operation import Operation, Windows
from .spectra import log_power, peak_bin, peak_share, spectral_centroid, spectral_entropy, spectrum, whole_share
from .sums import changes, differences, highest, lowest, squares, total

__all__ = [
    "Operation", "Windows", "add", "autocorrelation", "changes", "correlation", "crossings", "differences",
    "highest", "log2_q12", "log_power", "lowest", "median_distance", "moment", "peak_bin", "peak_share", "ranked",
    "shift", "spectral_centroid", "spectral_entropy", "spectrum", "spread", "square_root", "squares", "subtract",
    "tilt", "total", "whole_share",
]  # fmt: skip

"""Operations on the parts of vectors and of covariance matrices."""

from .arithmetic import _ratio


def _times_q12(a: int, b: int) -> int:
    """a * b >> 12 for a b below 2^18, in two parts that each fit a word."""
    return (a >> 12) * b + ((a & 4095) * b >> 12)


def _dot(a: int, b: int, c: int, d: int, e: int, f: int) -> int:
    """(a, b, c) . (d, e, f), with each product shifted right by 12."""
    return int(_times_q12(a, d)) + int(_times_q12(b, e)) + int(_times_q12(c, f))


def _minor_q12(a: int, b: int, c: int, d: int) -> int:
    """a b - c d in Q12: one part of a cross product."""
    return a * b - c * d >> 12


def _share_of(high: int, low: int, log: int, bits: int) -> int:
    """2^bits times a wide part over the whole whose Q12 logarithm is given, up to 2^16 in size."""
    return int(_ratio(high, low, log - bits * 4096, 65536))


def _absolute(a: int) -> int:
    return 0 - a if a < 0 else a

"""A window's power spectrum, and the operations that sum it up. They take `shares`, its place in `v`."""

from .arithmetic import _exp2_q12, _log2_q12, _ratio
from .declarations import _HOP, _TURNS, _WINDOW, Words, _pause, pointer, ptr16, ptr32


def _wave(x: ptr16, start: int, k: int, sine: int, log_spread: int) -> int:
    """The share of the variance, in Q18, in the cosine (0) or the sine (1) of k cycles a window.

    Samples t and WINDOW - t meet the same cosine and opposite sines, so one step takes both. Taking off
    the first sample keeps an offset from leaking in through the table's rounding.
    """
    _pause()
    turns = pointer(_TURNS)
    first = x[start]
    sign = 1 - 2 * sine
    high = low = turn = 0
    if (_WINDOW | sine) & 1 == 0:
        low = (x[start + _WINDOW // 2] - first) * (4096 - 8192 * (k & 1))
    for t in range(1, (_WINDOW + 1) // 2):
        turn += k
        if turn >= _WINDOW:
            turn -= _WINDOW
        low += (x[start + t] - first + sign * (x[start + _WINDOW - t] - first)) * (turns[2 * turn + sine] - 4096)
        high += low >> 28
        low &= 0xFFFFFFF
    power = 2 * int(_log2_q12(high, low)) - log_spread - 5 * 4096
    return int(_exp2_q12(power if power < 18 * 4096 else 18 * 4096))


def _spectrum(v: ptr32, x: Words, at: int, signal: int, log_spread: int, first: int, count: int) -> int:
    """The share of the variance in each of `count` bins from `first`, in the registers after its own."""
    signal += _HOP - _WINDOW
    for i in range(count):
        share = 0
        for sine in range(2):
            share += int(_wave(x, signal, first + i, sine, log_spread))
        v[at + 1 + i] = share
    return at + 1


def _whole_share(v: ptr32, shares: int, count: int) -> int:
    """The share of all these bins together."""
    total = 0
    for i in range(shares, shares + count):
        total += v[i]
    return total


def _peak_share(v: ptr32, shares: int, count: int) -> int:
    """The share of the strongest bin."""
    peak = 0
    for i in range(shares, shares + count):
        if v[i] > peak:
            peak = v[i]
    return peak


def _peak_bin(v: ptr32, shares: int, first: int, count: int) -> int:
    """The first of the strongest bins; 0 if all are empty."""
    peak = best = 0
    for i in range(count):
        if v[shares + i] > peak:
            peak = v[shares + i]
            best = first + i
    return best


def _log_power(share: int, log_spread: int) -> int:
    """log2 of the part of the spread that a share stands for, in Q12; 0 for a constant signal.

    A floor of 1/1024 of the variance keeps an empty band from giving rounding noise.
    """
    if log_spread == 0:
        return 0
    return int(_log2_q12(0, share + 256)) + log_spread


def _spectral_centroid(v: ptr32, shares: int, whole: int, first: int, count: int) -> int:
    """The mean bin, weighted by power, in Q8; 0 if all are empty. The shares add up to about 2^18 at most."""
    total = 0
    for i in range(count):
        total += v[shares + i] * (first + i)
    return int(_ratio(0, total, int(_log2_q12(0, whole)) - 8 * 4096, 0x3FFFFFFF))


def _spectral_entropy(v: ptr32, shares: int, whole: int, count: int) -> int:
    """The entropy of the shares, in bits, in Q12. The sum is the whole share times the entropy in Q7."""
    log = int(_log2_q12(0, whole))
    total = 0
    for i in range(shares, shares + count):
        share = v[i]
        total += share * (log - int(_log2_q12(0, share)) >> 5)
    return int(_ratio(0, total, log - 5 * 4096, 0x3FFFFFFF))

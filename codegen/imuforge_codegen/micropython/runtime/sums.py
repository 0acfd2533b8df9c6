"""Running sums. Each takes in the current hop, and returns its exact result over the window that the hop completes.

From `kept` on lies a partial result for each window that is still open, youngest first.
"""

from .declarations import _HOP, _HOPS, Words, ptr16, ptr32


def _slide(v: Words, kept: int, hop: int, bridge: int) -> int:
    """Add a hop's sum to every open window, and return the window that it completes.

    `bridge` is a term that joins this hop to the last, so the window that opens now goes without it.
    """
    total = hop
    for i in range(kept, kept + _HOPS - 1):
        older = int(v[i])
        v[i] = total
        total = older + bridge + hop
    return total


def _total(v: Words, x: ptr16, kept: int, signal: int) -> int:
    """The sum of x."""
    hop = -32768 * _HOP
    for t in range(signal, signal + _HOP):
        hop += x[t]
    return int(_slide(v, kept, hop, 0))


def _changes(v: Words, x: ptr16, kept: int, signal: int) -> int:
    """The sum of |x[t] - x[t - 1]|. It walks back, so that its last step is the bridge."""
    hop = step = 0
    for t in range(signal + _HOP - 1, signal - 1, -1):
        hop += step
        step = x[t] - x[t - 1]
        if step < 0:
            step = 0 - step
    return int(_slide(v, kept, hop, step))


def _extreme(v: Words, x: ptr16, kept: int, signal: int, sign: int) -> int:
    """The greatest x if `sign` is 1, and the least if it is -1."""
    hop = -65535
    for t in range(signal, signal + _HOP):
        if x[t] * sign > hop:
            hop = x[t] * sign
    hop -= 32768 * sign
    value = hop
    for t in range(kept, kept + _HOPS - 1):
        older = int(v[t])
        v[t] = value
        value = older if older > hop else hop
    return value * sign


def _differences(v: ptr32, x: ptr16, kept: int, at: int, signal: int, other: int, lag: int) -> int:
    """The wide sum of (x[t] - y[t - lag])^2 over the pairs that lie wholly in the window.

    Walking back through the hop, each older window takes in the further pairs that reach into its past.
    A square would not fit, so it is taken in two parts, of which 32 can be added up at a time.
    """
    other -= signal + lag
    end = signal + _HOP
    high = low = top = rest = 0
    for i in range(kept, kept + 2 * _HOPS, 2):
        stop = signal + lag if lag > 0 else signal
        lag -= _HOP
        while end > stop:
            start = stop if end - stop < 32 else end - 32
            a = 0
            for t in range(start, end):
                d = x[t] - x[t + other]
                a += d * (d >> 8)
                low += d * (d & 255)
            end = start
            low += (a & 0xFFFFF) << 8
            high += (a >> 20) + (low >> 28)
            low &= 0xFFFFFFF
        d = rest + low
        a = top + high + (d >> 28)
        d &= 0xFFFFFFF
        if i < kept + 2 * (_HOPS - 1):
            top = v[i + 1]
            rest = v[i]
            v[i + 1] = a
            v[i] = d
    v[at + 1] = a
    return d

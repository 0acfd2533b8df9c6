"""What generated C costs on a Cortex-M0 at -Os, estimated without compiling it.

Feature selection weighs thousands of candidates at each step, so it needs a price list. The numbers were read off
compiled models and counted in emulation; a test holds the estimates to the real thing. Budgets are checked by
compiling, never by these.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from .. import operations as ops
from ..features import Feature
from ..graph import Node, NodeBuilder, topological_order
from ..inputs import NORM, Inputs
from .running_sums import LONGEST_PACKED_WINDOW


class Cost(NamedTuple):
    """Bytes of flash and of RAM, and instructions for each decision."""

    flash: float = 0
    ram: float = 0
    instructions: float = 0


class _Price(NamedTuple):
    """An operation's code, in bytes, and its instructions: for the call, and for each sample or bin that it reads.

    `site` is the bytes at each call, where they are not the usual, and `stack` those in which its result waits.
    """

    code: int
    call: int
    each: float = 0
    needs: tuple[str, ...] = ()
    site: int | None = None
    stack: int = 0


_SHARED_CODE = {"log2": 182, "multiply": 60, "root": 202, "count": 28, "history": 12}

_PRICES = {
    ops.total: _Price(20, 8, 5),
    ops.squares: _Price(60, 8, 4),  # on top of the total, whose loop it shares
    ops.lowest: _Price(76, 20, 8.5),  # and the highest with it
    ops.changes: _Price(70, 14, 9),
    ops.differences: _Price(158, 110, 9),
    ops.add: _Price(0, 5),
    ops.subtract: _Price(0, 5),
    ops.shift: _Price(0, 5),
    ops.spread: _Price(14, 42, needs=("multiply",)),
    ops.log2_q12: _Price(0, 65, needs=("log2",)),
    ops.square_root: _Price(0, 58, needs=("root",)),
    ops.correlation: _Price(64, 130),
    ops.autocorrelation: _Price(64, 130),
    ops.tilt: _Price(174, 240, needs=("log2",)),
    ops.dot: _Price(48, 34, site=21),
    ops.minor_q12: _Price(0, 7, site=14),
    ops.share_of: _Price(68, 108, needs=("log2",), stack=5),
    ops.absolute: _Price(0, 4),
    ops.slice_total: _Price(20, 12, 5),
    ops.moment: _Price(172, 200, 15),
    ops.crossings: _Price(60, 20, 12),
    ops.ranked: _Price(62, 100, 90, ("count",)),
    ops.median_distance: _Price(62, 100, 90, ("count",)),
    ops.spectrum: _Price(276, 20),
    ops.whole_share: _Price(14, 10, 5),
    ops.peak_share: _Price(40, 20, 9),
    ops.peak_bin: _Price(34, 10, 9),
    ops.log_power: _Price(28, 70),
    ops.spectral_centroid: _Price(58, 160, 7),
    ops.spectral_entropy: _Price(92, 160, 90),
}

_CALL_BYTES = 12
_RESULT = Cost(flash=3, ram=5, instructions=2)


def parts(feature: Feature, inputs: Inputs, histories: Sequence[int]) -> dict[Hashable, Cost]:
    """Everything that a feature needs. Features that name the same part pay for it once.

    `histories` lists, in ascending order, every length of history that any feature in play keeps.
    """
    needed: dict[Hashable, Cost] = {feature: _RESULT}
    for node in _priced_nodes(feature, inputs.window):
        price = _PRICES[node.operation]
        table = 4 * inputs.window if node.operation is ops.spectrum else 0
        needed[node] = _of_node(node, inputs)
        needed[node.operation.name] = Cost(price.code + table)
        needed |= {name: Cost(_SHARED_CODE[name]) for name in price.needs}
        for signal in node.signals:
            needed |= _of_buffer(signal, node.history(inputs.window, inputs.hop), histories, inputs.hop)
    return needed


def histories(features: Iterable[Feature], inputs: Inputs) -> list[int]:
    nodes = topological_order(feature.node(inputs.window) for feature in features)
    return sorted({node.history(inputs.window, inputs.hop) for node in nodes} - {0})


def fixed_cost(inputs: Inputs, labels: Sequence[str]) -> Cost:
    """What every model costs, whatever its features and head: the interface, the labels and the scores."""
    text = sum(len(label.encode()) + 5 for label in labels)
    return Cost(230 + text, 70 + 4 * len(labels), 18 * inputs.hop + 11 * len(labels))


def _priced_nodes(feature: Feature, window: int) -> list[Node]:
    """The feature's nodes as they are priced, where one running sum gives two results."""
    make, nodes = NodeBuilder(window), []
    for node in topological_order([feature.node(window)]):
        nodes.append(make(ops.lowest, *node.arguments) if node.operation is ops.highest else node)
        if node.operation is ops.squares:
            nodes.append(make(ops.total, *node.arguments))
    return nodes


def _of_node(node: Node, inputs: Inputs) -> Cost:
    price = _PRICES[node.operation]
    if node.operation.memory == "sums":
        open_windows = max(1, inputs.hops - 1)
        packed = node.operation is ops.squares and inputs.window <= LONGEST_PACKED_WINDOW
        width = 4 if packed else node.bits // 8
        work = price.call + price.each * inputs.hop + (13 if node.operation is ops.lowest else width) * open_windows
        return Cost(4 if packed else _CALL_BYTES, width * open_windows + 2, work)
    if node.operation is ops.spectrum:
        count = node.last_constant
        return Cost(_CALL_BYTES + 8, 4 * count, price.call + count * (21 * inputs.window + 260))
    if node.operation.memory == "window" and node.operation is not ops.slice_total:
        return Cost(_CALL_BYTES + 8, 0, price.call + price.each * inputs.window)
    terms = node.last_constant if price.each else 0
    return Cost(price.site or (_CALL_BYTES if price.call > 5 else 4), price.stack, price.call + price.each * terms)


def _of_buffer(signal: str, history: int, histories: Sequence[int], hop: int) -> dict[Hashable, Cost]:
    """The parts that keep a signal's samples: each step from one length of history to the next is one."""
    needed: dict[Hashable, Cost] = {signal: Cost(16, 2 * hop, (76 if signal.endswith(NORM) else 4) * hop)}
    if signal.endswith(NORM):
        needed |= {"root": Cost(_SHARED_CODE["root"]), NORM: Cost(30)}
    for shorter, longer in zip([0, *histories], histories, strict=False):
        if longer <= history:
            needed[signal, longer] = Cost(0 if shorter else 12, 2 * (longer - shorter), 5 * (longer - shorter))
            needed["history"] = Cost(_SHARED_CODE["history"])
    return needed

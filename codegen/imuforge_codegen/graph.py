"""The features as a graph of operations, with the range of every value worked out as it is built.

Nodes compare by content, so a sum that several features need is one node and is computed once.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from . import operations as ops
from .operations import Operation
from .ranges import SAMPLE, WORD, Range

Argument: TypeAlias = "Node | str | int"
"""An earlier result, a signal's name such as `RL.acc.x`, or a constant."""


@dataclass(frozen=True)
class Node:
    """An operation applied to its arguments, which gives one value per window.

    `name` is what generated C calls the value, if not by its signals and operation, and `note` a comment above it.
    """

    operation: Operation
    arguments: tuple[Argument, ...]
    range: Range = field(compare=False)
    name: str = field(default="", compare=False)
    note: str = field(default="", compare=False)

    def named(self, name: str, note: str = "") -> "Node":
        return replace(self, name=name, note=note)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.operation, self.arguments))

    @property
    def signals(self) -> tuple[str, ...]:
        """The signals that this node reads itself."""
        return tuple(argument for argument in self.arguments if isinstance(argument, str))

    @property
    def inputs(self) -> tuple["Node", ...]:
        return tuple(argument for argument in self.arguments if isinstance(argument, Node))

    @property
    def last_constant(self) -> int:
        """The last argument, where that is a lag, or a count of bins or samples."""
        constant = self.arguments[-1]
        assert isinstance(constant, int), f"the last argument of {self.operation.name} must be a constant"
        return constant

    @property
    def span(self) -> Range:
        """The first and the last sample of the window that a `slice_total` adds up."""
        _, first, _ = self.arguments
        assert isinstance(first, int)
        return Range(first, first + self.last_constant - 1)

    @property
    def bits(self) -> int:
        """The width of the signed integer that holds this value on a device."""
        return max(32, self.range.signed_bits())

    def history(self, window: int, hop: int) -> int:
        """How many samples before the current hop this node reads."""
        if self.operation is ops.slice_total:
            return max(0, window - hop - self.span.low)
        if self.operation.memory == "window":
            return window - hop
        if self.operation is ops.differences:
            return self.last_constant
        return 1 if self.operation is ops.changes else 0


@dataclass(frozen=True)
class NodeBuilder:
    """Makes nodes for one length of window."""

    window: int

    def __call__(self, operation: Operation, *arguments: Argument) -> Node:
        ranges = (_range_of(argument) for argument in arguments)
        return Node(operation, arguments, operation.bounds(self.window, *ranges))

    def narrow(self, node: Node) -> Node:
        """Shift a wide value right by as little as makes it fit a feature's word for every input."""
        return self(ops.shift, node, node.range.shift_into(WORD))

    def spread(self, signal: str) -> Node:
        return self(ops.spread, self(ops.squares, signal), self(ops.total, signal))

    def log_spread(self, signal: str) -> Node:
        return self(ops.log2_q12, self.spread(signal))

    def twice_covariance(self, x: str, y: str) -> Node:
        """Twice the covariance, scaled as a spread. It is var(x) + var(y) - var(x - y), which needs no new kernel."""
        apart = self(ops.subtract, self(ops.total, x), self(ops.total, y))
        of_difference = self(ops.spread, self(ops.differences, x, y, 0), apart)
        return self(ops.subtract, self(ops.add, self.spread(x), self.spread(y)), of_difference)


def _range_of(argument: Argument) -> Range:
    if isinstance(argument, Node):
        return argument.range
    return SAMPLE if isinstance(argument, str) else Range(argument, argument)


def topological_order(outputs: Iterable[Node]) -> list[Node]:
    """Every node that the outputs need, once each, inputs first."""
    ordered: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if node not in ordered:
            for needed in node.inputs:
                visit(needed)
            ordered[node] = None

    for output in outputs:
        visit(output)
    return list(ordered)


def history_by_signal(nodes: Iterable[Node], window: int, hop: int) -> dict[str, int]:
    """How many samples before the current hop a device must keep of each signal that these nodes read."""
    history: dict[str, int] = {}
    for node in nodes:
        for signal in node.signals:
            history[signal] = max(history.get(signal, 0), node.history(window, hop))
    return history

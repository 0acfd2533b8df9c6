"""Decides which running sums share one pass over a hop's samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .. import operations as ops
from ..graph import Node

LONGEST_PACKED_WINDOW = 511
"""Up to this, a sum of squares fits 39 bits and a total the other 25."""


@dataclass(frozen=True)
class Pass:
    """A runtime function that reads a hop, and the partial results that it keeps, one for each open window.

    A `packed` pass gives two operations' results in one integer, which `<operation>_of` takes apart.
    """

    name: str
    helper: str
    bits: int
    packed: bool = False

    @property
    def stored_type(self) -> str:
        return "int16_t" if self.columns else f"int{self.bits}_t"

    @property
    def columns(self) -> str:
        return "[2]" if self.helper == "window_extremes" else ""


def plan_passes(nodes: Sequence[Node], names: Mapping[Node, str], window: int) -> dict[Node, Pass]:
    """The pass that gives each running sum among the nodes."""
    squared = {node.signals for node in nodes if node.operation is ops.squares and window <= LONGEST_PACKED_WINDOW}

    def pass_of(node: Node) -> Pass:
        origin = names[node].removesuffix(node.operation.name)
        if node.operation in (ops.lowest, ops.highest):
            return Pass(f"{origin}extremes", "window_extremes", 32, packed=True)
        if node.operation in (ops.total, ops.squares) and node.signals in squared:
            return Pass(f"{origin}sums", "window_sums", 64, packed=True)
        return Pass(names[node], f"window_{node.operation.name}", node.bits)

    return {node: pass_of(node) for node in nodes if node.operation.memory == "sums"}

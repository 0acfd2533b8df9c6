"""Lays out the feature graph as C, sensor by sensor: the state to keep and the statements for each hop."""

from collections import Counter
from dataclasses import dataclass

from .. import operations as ops
from ..features import Feature
from ..inputs import AXES, NORM, Inputs
from ..model import Model
from ..program import Argument, Node, in_order
from .text import identifiers

_INFIX = {ops.add: "+", ops.subtract: "-", ops.shift: ">>"}


@dataclass(frozen=True)
class Buffer:
    """The samples kept of one signal: `history` older ones, then the current hop."""

    name: str
    history: int
    source: str


@dataclass(frozen=True)
class Sum:
    """The partial results that one running sum keeps, one for each open window."""

    name: str
    type: str


class SensorCode:
    """The C for one sensor's features, given by their index in the model.

    `paragraphs` holds the statements, grouped by signal, and `helpers` the runtime functions that they call.
    """

    def __init__(self, slug: str, first_channel: int, features: dict[int, Feature], inputs: Inputs) -> None:
        outputs = {index: feature.node(inputs.window) for index, feature in features.items()}
        nodes = in_order(outputs.values())
        self._uses = Counter([*outputs.values(), *(needed for node in nodes for needed in node.inputs)])
        self._declared: set[str] = set()
        self._buffers = _plan_buffers(nodes, first_channel, inputs)

        self.slug = slug
        self.buffers = list(self._buffers.values())
        sums = [Sum(_name(node), _stored_type(node)) for node in nodes if node.operation.memory == "sums"]
        self.sums = sorted(sums, key=lambda kept: kept.type, reverse=True)  # widest first: no padding
        self.helpers = {_helper(node) for node in nodes if node.operation not in _INFIX}
        self.helpers |= {"magnitude"} if NORM in self._buffers else set()
        self.helpers |= {"keep_history" for buffer in self.buffers if buffer.history}

        self.paragraphs: list[list[str]] = []
        signals: tuple[str, ...] = ()
        for index, feature in features.items():
            if feature.signals != signals:
                signals = feature.signals
                self.paragraphs.append([])
            self._assign(index, feature, outputs[index])

    def _assign(self, index: int, feature: Feature, node: Node) -> None:
        value = self._value(node) if self._uses[node] > 1 else self._expression(node)
        note = "" if value.startswith(feature.kind) else f" /* {feature.kind} */"
        self.paragraphs[-1].append(f"features[{index}] = {value};{note}")

    def _value(self, argument: Argument) -> str:
        """C for an argument, which is declared first if it deserves a name and has none yet."""
        if isinstance(argument, int):
            return str(argument)
        if isinstance(argument, Node) and argument.operation in _INFIX:
            return self._expression(argument)
        name = _name(argument) if isinstance(argument, Node) else _axis(argument)
        if name not in self._declared:
            self._declared.add(name)
            if isinstance(argument, Node):
                declaration = f"const int{argument.bits}_t {name} = {self._expression(argument)};"
            else:
                declaration = f"const int16_t *{name} = &kept->{name}[{self._buffers[name].history}];"
            self.paragraphs[-1].append(declaration)
        return name

    def _expression(self, node: Node) -> str:
        arguments = [self._value(argument) for argument in node.arguments]
        if node.operation in _INFIX:
            # C computes in the width of the operands, and groups to the left.
            widest = max(needed.bits for needed in node.inputs)
            assert node.bits <= widest and all(needed.operation not in _INFIX for needed in node.inputs[1:])
            text = f" {_INFIX[node.operation]} ".join(arguments)
            return f"(int32_t)({text})" if node.bits < widest else text
        if node.operation.memory == "sums":
            arguments.insert(0, f"kept->{_name(node)}")
        return f"{_helper(node)}({', '.join(arguments)})"


def lay_out_sensors(model: Model) -> list[SensorCode]:
    """The code of each sensor that some feature reads."""
    sensors = model.inputs.sensors
    laid_out = []
    for index, (sensor, slug) in enumerate(zip(sensors, identifiers([s.name for s in sensors]), strict=True)):
        if own := {at: feature for at, feature in enumerate(model.features) if feature.signals[0] in sensor.signals}:
            laid_out.append(SensorCode(slug, 3 * index, own, model.inputs))
    return laid_out


def _plan_buffers(nodes: list[Node], first_channel: int, inputs: Inputs) -> dict[str, Buffer]:
    history: dict[str, int] = {}
    for node in nodes:
        reach = inputs.window - inputs.hop if node.operation.memory == "window" else node.lag
        for axis in map(_axis, node.signals):
            history[axis] = max(history.get(axis, 0), reach)
    sources = {axis: f"frame[{first_channel + offset}]" for offset, axis in enumerate(AXES)}
    sources[NORM] = f"magnitude(&frame[{first_channel}])"
    return {axis: Buffer(axis, history[axis], source) for axis, source in sources.items() if axis in history}


def _axis(signal: str) -> str:
    return signal.rpartition(".")[2]


def _name(node: Node) -> str:
    """What a value is, after the axes that it comes from: `x_total`, `x_log_spread`, `yz_differences`."""
    axes = "".join(dict.fromkeys(_axis(signal) for part in in_order([node]) for signal in part.signals))
    if node.operation is ops.log2_q12:
        return f"{axes}_log_{node.inputs[0].operation.name}"
    constants = "".join(f"_{argument}" for argument in node.arguments if isinstance(argument, int) and argument)
    return f"{axes}_{node.operation.name}{constants}"


def _helper(node: Node) -> str:
    return f"window_{node.operation.name}" if node.operation.memory == "sums" else node.operation.name


def _stored_type(node: Node) -> str:
    return "int16_t" if node.operation in (ops.lowest, ops.highest) else f"int{node.bits}_t"

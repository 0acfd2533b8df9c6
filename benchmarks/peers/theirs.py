"""What a peer's pipeline costs, with its features compared with NumPy's and its classes with scikit-learn's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from imuforge_codegen.arrays import Counts
from imuforge_codegen.c import string_literal
from imuforge_codegen.inputs import Inputs

from .building import Program, build, source
from .features import GAINS, float_features
from .generators import Peer
from .running import Cost, WrongResultError, require_equal, run_function, run_pipeline


@dataclass(frozen=True)
class Exported:
    peer: Peer
    fitted: Any
    inputs: Inputs
    program: Program


def export(peer: Peer, fitted: Any, inputs: Inputs, labels: Sequence[str]) -> Exported:
    macros = {
        "CHANNELS": len(inputs.channels),
        "WINDOW": inputs.window,
        "HOP": inputs.hop,
        "CLASSES": len(labels),
        "LABELS": ", ".join(map(string_literal, labels)),
        "input_t": peer.input_type,
    }
    if peer.input_type == "int16_t":
        macros["GAINS"] = ", ".join(map(str, GAINS))
    elif peer.input_type == "double":
        macros["DOUBLES"] = 1
    files = peer.files(fitted) | {
        "sizes.h": "".join(f"#define {name} {value}\n" for name, value in macros.items()),
        "har.h": source("peer.h"),
        "pipeline.c": source("peer_pipeline.c"),
        "state.c": source("state.c"),
    }
    units, roots = ["pipeline.c", "classifier.c", "state.c"], ["har_init", "har_push", "har_label", "state"]
    return Exported(peer, fitted, inputs, Program(files, units, roots, floats=True))


def pipeline(exported: Exported, compiler: str, core: str, stretches: Sequence[Counts]) -> Cost:
    peer, expected = exported.peer, float_features(exported.inputs, stretches)
    elf = build(exported.program, compiler, core)
    found = run_pipeline(elf, core, exported.inputs, stretches, [(expected.shape[1], np.float32)])
    (features,) = found.grounds
    if not np.allclose(features, expected, rtol=1e-4, atol=1e-4):
        raise WrongResultError(f"the features of {peer.name} on {core} differ from NumPy's")
    # From the core's own features, since a last bit of rounding can cross a tree's threshold.
    require_equal(f"the classes of {peer.name} on {core}", found.returned, peer.decide(exported.fitted, features))
    return found.cost


def classifier(exported: Exported, compiler: str, core: str, stretches: Sequence[Counts]) -> Cost:
    peer, features = exported.peer, float_features(exported.inputs, stretches)
    elf = build(replace(exported.program, units=["classifier.c"], roots=["classify"]), compiler, core)
    found = run_function(elf, core, peer.inputs(features))
    require_equal(f"the classes of {peer.name} alone on {core}", found.returned, peer.decide(exported.fitted, features))
    return found.cost

"""Each kind of feature and each operation has all its parts. A failure names the part to write, and where."""

import pkgutil
from importlib import import_module

import pytest

from imuforge.learning.features.candidates import candidates
from imuforge_codegen import operations as ops
from imuforge_codegen.c import costs, feature_code, runtime_functions
from imuforge_codegen.features import KINDS
from imuforge_codegen.graph import topological_order
from imuforge_codegen.micropython import kernels, register_program
from support import built
from support.paths import ROOT

SHAPE = built.inputs()
BOTH = built.inputs(kinds=("acc", "gyro"))
FEATURES = built.every_feature(SHAPE)
NODES = topological_order(feature.node(SHAPE.window) for feature in FEATURES)
MODULES = [import_module(f"{ops.__name__}.{found.name}") for found in pkgutil.iter_modules(ops.__path__)]
OPERATIONS = {each.name: each for module in MODULES for each in vars(module).values() if type(each) is ops.Operation}


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_is_offered_and_documented(kind):
    offered = {feature.kind for feature in candidates(BOTH, "strapped")}
    assert kind in offered, f"offer {kind} in host/imuforge/learning/features/candidates.py"
    lines = (line for page in (ROOT / "docs").rglob("*.md") for line in page.read_text("utf-8").splitlines())
    documented = any(f"`{kind}`" in line.split("|")[1] for line in lines if line.startswith("|"))
    assert documented, f"give `{kind}` a row in the table of features in docs/reference/numbers.md"


@pytest.mark.parametrize("name", sorted(OPERATIONS))
def test_an_operation_has_its_twins_and_its_price(name):
    operation = OPERATIONS[name]
    assert name in ops.__all__, f"list {name} in operations/__init__.py"
    node = next((node for node in NODES if node.operation is operation), None)
    assert node, f"use {name} in a kind in features.py, or nothing tests it"
    feature = next(each for each in FEATURES if node in topological_order([each.node(SHAPE.window)]))
    functions = feature_code.PositionCode("wrist", {0: feature}, SHAPE).functions
    missing = [f"c/runtime/{each}.c" for each in sorted(functions - runtime_functions._sources("runtime").keys())]
    if (kernel := register_program._lower(node)[0]) not in kernels.runtime():
        missing.append(f"{kernel} in a file of micropython/runtime that kernels.py lists")
    if operation not in costs._PRICES and operation is not ops.highest:  # which is priced with `lowest`
        missing.append(f"a price for ops.{name} in c/costs.py")
    assert not missing, "write " + "; ".join(missing)

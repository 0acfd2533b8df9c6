"""Each peer: the C that it generates from a fitted model, and the classes that scikit-learn says this C must give."""

import copy
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import m2cgen
import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Ints

from .building import source
from .features import Floats, as_int16, gains
from .learners import Forest, Logistic

with np.errstate():  # importing emlearn makes NumPy raise on every floating-point warning
    import emlearn

_EMLEARN_HEADERS = ("eml_trees.h", "eml_common.h", "eml_log.h")
_LITERAL = re.compile(r"(?<![\w.])\d+(\.\d+(e[-+]?\d+)?|e[-+]?\d+)")


@dataclass(frozen=True)
class Emlearn:
    """With `leaf_bits`, trees vote with shares of that many bits; without, each votes for one class."""

    learner: Forest
    input_type: str = "int16_t"
    method: str = "inline"
    leaf_bits: int = 0

    @property
    def name(self) -> str:
        votes = ", soft votes" if self.leaf_bits else ""
        return f"emlearn, {self.learner.name}, {self.input_type.removesuffix('_t')}, {self.method}{votes}"

    def inputs(self, features: Floats) -> NDArray[Any]:
        return features if self.input_type == "float" else as_int16(features)

    def decide(self, fitted: Any, features: Floats) -> Ints:
        """scikit-learn's trees, with their votes counted as emlearn counts them."""
        inputs = self.inputs(features)
        votes = np.zeros((len(inputs), fitted.n_classes_), np.float32)
        for tree in self._in_input_units(fitted).estimators_:
            shares = tree.predict_proba(inputs)
            if self.leaf_bits:
                votes += emlearn.trees.quantize_probabilities_into_byte(shares, self.leaf_bits) / np.float32(255)
            else:
                votes[np.arange(len(inputs)), shares.argmax(axis=1)] += 1
        return np.asarray(votes.argmax(axis=1))

    def files(self, fitted: Any) -> dict[str, str]:
        forest = self._in_input_units(fitted)
        for tree in forest.estimators_:
            # emlearn tests x < t where scikit-learn tests x <= t, so it is given the next value up.
            limits = tree.tree_.threshold
            limits[:] = np.nextafter(limits.astype(np.float32), np.inf) if self.input_type == "float" else limits + 1
        converted = emlearn.convert(forest, method=self.method, dtype=self.input_type, leaf_bits=self.leaf_bits)
        headers = {name: Path(emlearn.includedir, name).read_text() for name in _EMLEARN_HEADERS}
        code = converted.save(name="model", include_proba=False)
        return headers | {"model.h": code, "classifier.c": source("emlearn_classifier.c")}

    def _in_input_units(self, fitted: Any) -> Any:
        forest = copy.deepcopy(fitted)
        if self.input_type != "float":
            for tree in (estimator.tree_ for estimator in forest.estimators_):
                tree.threshold[:] = np.floor(tree.threshold * gains(tree.n_features)[tree.feature])
        return forest


@dataclass(frozen=True)
class M2cgen:
    """m2cgen writes doubles. For `float`, its types and literals are edited as a user would edit them."""

    learner: Forest | Logistic
    input_type: str = "float"

    @property
    def name(self) -> str:
        return f"m2cgen, {self.learner.name}, {self.input_type}"

    def inputs(self, features: Floats) -> NDArray[Any]:
        return features if self.input_type == "float" else features.astype(np.float64)

    def decide(self, fitted: Any, features: Floats) -> Ints:
        return np.asarray(fitted.predict(features))

    def files(self, fitted: Any) -> dict[str, str]:
        code = m2cgen.export_to_c(fitted)
        if self.input_type == "float":
            code = _LITERAL.sub(r"\g<0>f", code.replace("double", "float"))
        return {"model.h": code, "classifier.c": source("m2cgen_classifier.c")}


Peer: TypeAlias = Emlearn | M2cgen

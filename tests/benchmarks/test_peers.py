"""The peers' pipelines build, and decide as scikit-learn does."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("benchmarks.peers.generators", reason="needs the bench extra")

from benchmarks.peers import theirs
from benchmarks.peers.features import float_features
from benchmarks.peers.generators import Emlearn, M2cgen
from benchmarks.peers.learners import Forest, Logistic
from benchmarks.peers.markdown import placed
from benchmarks.peers.running import WrongResultError

from imuforge.recordings.counts import with_default_scale
from imuforge_codegen.inputs import Inputs
from support import made_up

pytestmark = pytest.mark.slow

INPUTS = Inputs(sensors=tuple(map(with_default_scale, made_up.WRIST)), rate_millihz=25_000, window=100, hop=25)
FOREST = Forest(4, depth=3)


def runs(seed):
    """Of three classes that overlap, so that leaves are mixed and votes differ."""
    rng = np.random.default_rng(seed)
    return [rng.normal(2000, 100 + 4 * (run % 3), (200, 6)).astype(np.int16) for run in range(18)]


def exported(peer):
    features = float_features(INPUTS, runs(0))
    run = np.arange(len(features)) // 5
    return theirs.export(peer, peer.learner.fit(features, run % 3, run // 6), INPUTS, ["a", "b", "c"])


@pytest.mark.parametrize(
    "peer",
    [
        Emlearn(FOREST, "float"),
        Emlearn(FOREST, method="loadable", leaf_bits=4),
        M2cgen(Logistic()),
        M2cgen(FOREST, "double"),
    ],
    ids=lambda peer: peer.name,
)
def test_a_peer_decides_as_scikit_learn_does(peer):
    made, stretches = exported(peer), [*runs(1), np.full((100, 6), -32768, np.int16)]
    features = float_features(INPUTS, stretches)
    assert len(set(peer.decide(made.fitted, features))) == 3
    assert np.mean(peer.decide(made.fitted, features) == made.fitted.predict(features)) > 0.7
    whole, alone = (measure(made, "zig", "cortex-m4f", stretches) for measure in (theirs.pipeline, theirs.classifier))
    assert 0 < alone.instructions < whole.instructions and 0 < alone.flash < whole.flash


def test_a_peer_that_decides_otherwise_is_refused():
    other = replace(exported(Emlearn(FOREST, "float")), fitted=exported(Emlearn(Forest(1, depth=2))).fitted)
    with pytest.raises(WrongResultError, match="classes of emlearn"):
        theirs.pipeline(other, "zig", "cortex-m4f", runs(1))


def test_a_table_replaces_only_what_is_between_its_markers():
    assert placed("a <!-- x -->\nold<!-- /x --> b", "x", r"\1") == "a <!-- x -->\n\n\\1\n\n<!-- /x --> b"
    with pytest.raises(ValueError, match="needs one"):
        placed("no markers", "x", "new")

"""C and MicroPython spot events to the reference's bits, and the reference agrees with plain versions of itself."""

import json

import numpy as np
import pytest

import imuforge
from imuforge_codegen import model_json, reference
from imuforge_codegen.c import emit_c
from imuforge_codegen.events.spotting import Spotter
from imuforge_codegen.heads.templates import BAND, SLICES, template_distances
from support import generated_python, gestures, host_c
from support.lenient_events import CASES, lenient
from support.paths import FIXTURES


def hard_counts(model):
    """A start in mid-gesture, gestures, fidgeting, and then bursts at the limits of 16 bits."""
    rng, gyro = np.random.default_rng(1), len(model.inputs.sensors) > 1
    moves = (
        gestures.mixed([*gestures.SHAPES] * 2, gyro=gyro)[0],
        gestures.recording("", gestures.fidgeting(rng, 12), gyro=gyro),
    )
    usual = gestures.counts_of(model, *moves)[70:]
    rails = np.repeat(rng.choice([-32768, 32767], (120, usual.shape[1])), rng.integers(1, 12, 120), axis=0)
    rails[np.arange(len(rails)) % 90 > 35] = 0
    return np.vstack([usual, rails, np.full((300, usual.shape[1]), -32768), usual[:300]]).astype(np.int16)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_c_and_micropython_equal_the_reference(case, tmp_path):
    model = lenient(case)
    counts = hard_counts(model)
    assert len(reference.run(model, counts).classes) > 4
    host_c.assert_c_equals_reference(tmp_path, model, counts)
    generated_python.assert_equals_reference(tmp_path, model, counts, [(64, "viper"), (32, "viper"), (32, "plain")])


@pytest.mark.slow
def test_samples_may_come_in_any_parts():
    model = lenient("templates")
    counts, spotter = hard_counts(model), Spotter(model.events, model.head, 3)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(counts), 150))
    parts, whole = [spotter.push(part) for part in np.split(counts, cuts)], reference.run(model, counts).spotted
    for field in ("starts", "deciding", "features", "classes"):
        np.testing.assert_array_equal(np.concatenate([getattr(part, field) for part in parts]), getattr(whole, field))


def test_the_distance_is_that_of_textbook_dtw():
    ours, theirs = np.random.default_rng(0).integers(0, 256, (2, 3, 5 + 3 * SLICES))
    for row, template, got in zip(ours, theirs, template_distances(ours, theirs, 3).diagonal(), strict=True):
        a, b, best = row[5:].reshape(-1, 3), template[5:].reshape(-1, 3), np.full((SLICES + 1,) * 2, np.inf)
        best[0, 0] = 0
        for i, j in np.ndindex(SLICES, SLICES):
            if abs(i - j) <= BAND:
                best[i + 1, j + 1] = abs(a[i] - b[j]).sum() + min(best[i, j], best[i + 1, j], best[i, j + 1])
        assert got == best[-1, -1] + 4 * abs(row[:5] - template[:5]).sum()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "change", "problem"),
    [
        ("head", {"classes": [0]}, "each template needs a class"),
        ("head", {"width": 2}, "needs all 16 slices"),
        ("head", {"gain": 1 << 20}, "gain"),
        ("trigger", {"longest": 255}, "must fit in 256 steps"),
        ("trigger", {"sensor": 1}, "a sensor that the model lacks"),
        ("inputs", {"window": 400, "hop": 400}, "within a hop"),
    ],
)
def test_a_model_that_a_device_could_not_run_is_refused(part, change, problem):
    model = gestures.trained(model="dtw", other=True)
    fields = json.loads(model_json.dumps(model))
    assert model_json.loads(json.dumps(fields).encode(), "m.json") == model
    (fields["events"] | fields)[part].update(change)
    with pytest.raises(imuforge.ImuforgeError, match=problem):
        model_json.loads(json.dumps(fields).encode(), "m.json")


@pytest.mark.slow
def test_only_what_a_model_uses_is_generated(model):
    assert "warp" not in emit_c(model, "har")["har.c"]
    source = emit_c(gestures.trained(model="dtw", other=True), "har")["har.c"]
    assert "warp(" in source
    assert not any(unused in source for unused in ("energy(", "score(", "window_"))


def test_a_stored_model_keeps_its_hash_and_its_decisions():
    model = imuforge.load_model(FIXTURES / "model-v4-events.json")
    stored = json.loads((FIXTURES / "model-v4-events-results.json").read_text())
    counts = np.array(stored["counts"], np.int16).reshape(-1, 3)
    assert generated_python.expected_rows(model, counts).tolist() == stored["rows"]

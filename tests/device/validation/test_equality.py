"""Reference, C on the host, and the firmware image agree on every bit."""

import numpy as np
import pytest

import imuforge
from imuforge import Reporter
from imuforge.learning.heads import METHODS
from imuforge.recordings.counts import to_runs
from support import built, host_c, made_up, rigs, shared

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=METHODS)
def case(request, smartwatch):
    """A head trained on real recordings; an unseen person's, one of each class; and hard input."""
    people = [f"person{number:02d}" for number in range(2, 6)]
    model = shared.trained(smartwatch, model=request.param, subjects=people)
    real = [run.counts[:500] for run in to_runs(smartwatch[:14:2], model.inputs, Reporter())]
    return model, [*real, made_up.hard_counts(model.inputs.window, 6)]


def assert_validates(model, runs, **device):
    recordings = [rigs.as_recording(model, counts) for counts in runs]
    for run, counts in zip(to_runs(recordings, model.inputs, Reporter()), runs, strict=True):
        np.testing.assert_array_equal(run.counts, counts)
    validation = imuforge.validate(model, recordings, **device)
    assert (validation.mismatches, validation.first_mismatch) == (0, None)
    assert validation.windows == sum(len(model.inputs.window_starts(len(counts))) for counts in runs)


def test_every_head_in_c_on_the_host(tmp_path, case):
    model, runs = case
    host_c.assert_c_equals_reference(tmp_path, model, *runs)


def test_every_head_on_the_virtual_board(case):
    assert_validates(*case, emulate="microbit")


def test_every_head_under_qemu(tmp_path, case):
    with rigs.qemu(imuforge.build(case[0], "microbit", tmp_path).elf) as pty:
        assert_validates(*case, port=pty)


def test_every_feature_from_one_build_on_both_emulators(tmp_path):
    model = built.model()
    runs = [made_up.hard_counts(100, 3)]
    image = imuforge.build(model, "microbit", tmp_path)
    assert_validates(model, runs, emulate="microbit", image=image.elf)
    with rigs.qemu(image.hex) as pty:
        assert_validates(model, runs, port=pty)


@pytest.mark.parametrize("board", ["microbit-v2", "nrf52840-dk"])
def test_every_feature_on_a_cortex_m4(board):
    assert_validates(built.model(), [made_up.hard_counts(100, 3)], emulate=board)


def test_a_reply_longer_than_any_request():
    shape = built.inputs(8, 4, "abcd")
    model = built.model(shape, built.every_feature(shape)[:255], labels=[f"class {index}" for index in range(255)])
    assert_validates(model, [made_up.hard_counts(8, 12)[-24:]], emulate="microbit")

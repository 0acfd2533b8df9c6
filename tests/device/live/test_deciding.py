"""A live run decides as `predict` does, however its samples come."""

import tracemalloc
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, Recording, Sensor
from imuforge.device.live.deciding import Decider
from imuforge.device.live.sources import replay
from imuforge.device.live.sources.clock import SteadyClock
from imuforge.recordings.counts import counts_per_si
from imuforge.recordings.recording import Piece
from support import made_up, phones, refined
from support.fake_device import Listener
from support.phones import plain


def shaken(model, rate_hz, start_s=0.0):
    sensors = tuple(Sensor(sensor.position, sensor.kind) for sensor in model.inputs.sensors)
    samples = np.float32(refined.counts(model.inputs) / counts_per_si(model.inputs.sensors[0]))
    rows = np.arange(0, len(samples), 25 / rate_hz).astype(int)
    return Recording("shaken", None, None, rate_hz, sensors, samples[rows], start_s)


def in_pieces(recording, sizes):
    edges = [0, *(edge for edge in np.cumsum(sizes).tolist() if edge < len(recording.samples)), None]
    for first, end in pairwise(edges):
        start_s = recording.start_s + first / recording.rate_hz
        yield [Piece(replace(recording, samples=recording.samples[first:end], start_s=start_s), first > 0)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rate_hz", "head"), [(25, "linear"), (25.02, "trees"), (100, "stages"), (421.37, "linear"), (12.5, "linear")]
)
def test_it_gives_predicts_decisions_with_resampling_smoothing_and_the_unknown(rate_hz, head):
    model = refined.model(head, enrolled=True, unknown=True, smooth=True)
    runs = [shaken(model, rate_hz, 3.0), shaken(model, rate_hz, 100.0)]
    sizes = np.random.default_rng(0).integers(1, rate_hz, 1000)
    expected = plain(imuforge.predict(model, runs))
    assert plain(Decider(model, Listener()).follow(p for run in runs for p in in_pieces(run, sizes))) == expected
    assert len({decision[2:] for decision in expected}) > 5
    assert expected != plain(imuforge.predict(model.replace(smoothing=None), runs))


def test_a_window_is_foreseen_once_its_last_sample_is_in_and_decided_when_the_filter_has_passed_it():
    model, decider = phones.model(), Decider(phones.model(), Listener())
    whole = Recording("phone", None, None, 100.0, (phones.ACC,), np.float32(phones.moving(100, 3)[:, 1:]))
    heard = {}
    for count, pieces in enumerate(in_pieces(whole, [1] * 290), 1):
        if made := (decider.push(pieces), decider.foresee()):
            heard |= {count: made} if any(made) else {}
    assert list(heard) == [197, 277, 291]
    assert plain([heard[197][1]]) == plain(imuforge.predict(model, [replace(whole, samples=whole.samples[:197])]))
    assert plain(heard[277][0]) == plain(imuforge.predict(model, [whole]))[:1]


def test_another_position_stands_in_and_another_kind_does_not():
    listener, rows = Listener(), np.float32(phones.moving(25, 3)[:, 1:])
    worn = Recording("board", None, None, 25.0, (Sensor("imu", "acc"),), rows)
    assert len(Decider(phones.model(), listener).push([Piece(worn)])) == 2
    assert "imu stands for the model's phone" in listener.told[0]
    with pytest.raises(ImuforgeError, match=r"lacks the model's phone\.acc .*includes gravity"):
        Decider(phones.model(), listener).push([Piece(replace(worn, sensors=(Sensor("phone", "linacc"),)))])


@pytest.mark.slow
def test_a_long_run_keeps_no_more_than_a_short_one():
    clock, decider, rows = SteadyClock("phone"), Decider(phones.model(), Listener()), phones.moving(50, 30)

    def held_after(minutes):
        for start_s in range(60 * minutes[0], 60 * minutes[1], 30):
            assert decider.push(clock.push((phones.ACC,), start_s + rows[:, 0], np.float32(rows[:, 1:])))
        return tracemalloc.get_traced_memory()[0]

    held_after((0, 1))
    tracemalloc.start()
    try:
        early, late = held_after((1, 2)), held_after((2, 10))
    finally:
        tracemalloc.stop()
    assert late - early < 8 * 60 * 50 * 12 / 4  # a quarter of the samples' own size


@pytest.mark.slow
def test_a_virtual_board_that_replays_a_file_gives_predicts_decisions(tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "SPEED", 1000)
    rows, listener = phones.moving(50, 18), Listener()
    file = phones.export(tmp_path / "walk.csv", np.delete(rows, slice(400, 450), axis=0))
    live = plain(imuforge.monitor(phones.model(), replay=file, reporter=listener))
    assert live == plain(imuforge.predict(phones.model(), file))
    assert {decision[2] for decision in live} == set(made_up.MOVES) and "in emulation" in listener.told[-1]

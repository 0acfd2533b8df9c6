"""A device's true sample rate is found through late and uneven arrivals, and each command says when it is off."""

import select
import time
from contextlib import contextmanager
from itertools import count

import numpy as np
import pytest

import imuforge
from imuforge.device import diagnosis
from imuforge.device.serial.protocol import Frame, Request, Splitter
from imuforge.device.serial.rate_meter import RateMeter
from support import fake_device, rigs
from support.fake_device import Listener


def measured(arrivals_s, ticks=None):
    meter = RateMeter(50)
    for tick, arrived_s in zip(count() if ticks is None else ticks, arrivals_s, strict=False):
        meter.note(tick, arrived_s)
    return meter.measure()


def late(true_hz, seconds, seed):
    """Arrivals at a busy host: it looks every 5 ms, USB adds a little, and now and then it stalls for half a second."""
    rng = np.random.default_rng(seed)
    sent_s = np.arange(round(true_hz * seconds)) / true_hz
    arrived_s = sent_s + rng.exponential(0.004, len(sent_s)) + 0.5 * (rng.random(len(sent_s)) < 0.004)
    return np.ceil(np.maximum.accumulate(arrived_s) / 0.005) * 0.005


@pytest.mark.parametrize("error", [0, 0.007, -0.007, 0.013, -0.013, 0.05])
def test_a_rate_is_called_off_only_if_it_is_and_ten_seconds_settle_it(error):
    for seed in range(20):
        arrivals_s = late(50 * (1 + error), 10, seed)
        assert measured(arrivals_s).error == pytest.approx(error, abs=0.001)
        early = filter(None, (measured(arrivals_s[:end]) for end in (75, 100, 150, 250)))
        assert {rate.is_off for rate in early} <= {abs(error) > 0.01}


def test_a_burst_or_a_host_that_stalled_throughout_gives_no_rate():
    assert measured(np.arange(500) * 1e-4) is None
    assert measured(np.repeat([0.5, 0.6, 3, 3.1, 5], 50)) is None


def test_lost_samples_and_a_restart_do_not_bend_it():
    ticks = np.concatenate([np.arange(900, 1000), np.arange(0, 500, 3)])
    arrivals_s = np.where(ticks >= 900, ticks - 1000, ticks + 77) / 50
    assert measured(arrivals_s, ticks.tolist()).hz == pytest.approx(50)


@contextmanager
def ticking(true_hz):
    """A device that claims 10 Hz, and streams in real time at another rate."""

    def handle(connection):
        splitter, start, tick, streaming = Splitter(), time.monotonic(), 0, False
        while True:
            if not select.select([connection], [], [], max(0, start + tick / true_hz - time.monotonic()))[0]:
                connection.sendall(fake_device.samples(tick) if streaming else b"")
                tick += 1
            elif received := connection.recv(4096):
                for request in (each for each in splitter.feed(received) if isinstance(each, Frame)):
                    streaming = request.payload == b"\1" if request.type == Request.STREAM else streaming
                    connection.sendall(fake_device.reply_to(request, fake_device.hello(7)))
            else:
                return

    with rigs.serving(handle) as port:
        yield port


@pytest.mark.slow
@pytest.mark.parametrize(("true_hz", "verdict", "words"), [(10, "ok", "within 1%"), (9.5, "fault", "% too slow")])
def test_doctor_measures_the_rate(monkeypatch, true_hz, verdict, words):
    monkeypatch.setattr(diagnosis, "_TOOLS", {})
    monkeypatch.setattr(diagnosis, "_LONGEST_MEASURING_S", 60)
    with ticking(true_hz) as port:
        check = imuforge.doctor(port=port)[-1]
    assert (check.name, check.verdict) == ("rate", verdict) and words in check.detail


@pytest.mark.slow
def test_record_warns_once_and_gives_the_rate_with_each_take(tmp_path):
    listener = Listener()
    with ticking(11) as port:
        takes = imuforge.record(tmp_path, "p1", list("abc"), seconds=2, countdown_s=0, port=port, reporter=listener)
    (warning,) = listener.warned
    assert "not 10 Hz" in warning and "too fast" in warning
    assert takes[-1].measured_rate_hz == pytest.approx(11, rel=0.02)


@pytest.mark.slow
def test_monitor_warns():
    class Warned(Exception):
        pass

    class Stopping(Listener):
        def warn(self, message):
            raise Warned(message)

    with ticking(9.6) as port, pytest.raises(Warned, match="% too slow"):
        list(imuforge.monitor(port=port, seconds=60, reporter=Stopping()))

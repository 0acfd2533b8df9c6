"""The phyphox client, against a mock of each app."""

import json
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest
from benchmarks.mock_phone import MockPhone, serving

import imuforge
from imuforge import ImuforgeError
from imuforge.cli.main import main
from imuforge.device.live.sources import phone as client
from imuforge.device.live.sources.opening import open_source
from imuforge.recordings.recording import join_pieces
from support import phones
from support.fake_device import Listener
from support.phones import moving, plain


@pytest.fixture(params=["android", "ios"])
def phone_with(request, monkeypatch):
    monkeypatch.setattr(client, "POLL_S", 0)
    with ExitStack() as stack:
        yield lambda **signals: stack.enter_context(serving(MockPhone(signals, 0.73, ios=request.param == "ios")))


def read(phone, gets=45):
    """The runs that the client makes of this many requests, and what it said."""
    listener = Listener()
    with open_source(phyphox=phone.url, reporter=listener) as source:
        runs = list(join_pieces(piece for pieces in source.flow(lambda: phone.gets >= gets) for piece in pieces))
    return runs, " ".join(listener.told)


def assert_whole(runs, *tables):
    assert len(runs) == len(tables)
    for run, rows in zip(runs, tables, strict=True):
        np.testing.assert_array_equal(run.samples, np.float32(rows[:, 1:]))


def test_it_starts_the_phone_and_fetches_only_what_is_new(phone_with):
    rows = moving()
    phone = phone_with(accelerometer=rows, pressure=rows)
    runs, _ = read(phone)
    assert_whole(runs, rows)
    assert (runs[0].sensors, runs[0].rate_hz, phone.commands) == ((phones.ACC,), 50, ["start", "stop"])
    assert phone.values_sent < 1.1 * rows.size


def test_a_pause_a_dropped_connection_and_a_new_session_of_the_same_data_lose_and_double_nothing(phone_with):
    rows = moving()
    phone = phone_with(accelerometer=rows)
    phone.script = {
        5: lambda: setattr(phone, "measuring", False),
        9: lambda: setattr(phone, "measuring", True),
        14: lambda: phone.faults.extend(["hang up", "hang up", None, "half", "half"]),
        25: lambda: setattr(phone, "session", 2),
    }
    runs, told = read(phone)
    assert_whole(runs, rows)
    assert all(words in told for words in ("is paused", "is measuring", "trying again", "is back"))


def lock(phone):
    """As on Android: the server goes, and comes back with the measuring stopped and the clock where it was."""
    phone.measuring = False
    phone.faults.extend(["hang up"] * 3)


def test_a_phone_that_was_locked_is_started_again_and_no_run_spans_the_time_that_it_missed(phone_with):
    rows = moving()
    phone = phone_with(accelerometer=rows)
    phone.script = {9: lambda: lock(phone)}
    runs, told = read(phone)
    assert_whole(runs, *np.split(rows, [np.searchsorted(rows[:, 0], 7 * 0.73, "right")]))
    assert phone.commands == ["start", "start", "stop"] and "screen locks" in told


def test_a_locked_phone_is_noticed_by_its_clock_if_play_is_pressed_before_it_answers(phone_with, monkeypatch):
    phone, locked_s = phone_with(accelerometer=moving()), []
    monkeypatch.setattr(client, "time", SimpleNamespace(monotonic=lambda: sum(locked_s), sleep=lambda _: None))
    phone.script = {9: lambda: (phone.faults.append("hang up"), locked_s.append(20))}
    runs, told = read(phone)
    assert len(runs) == 2 and phone.commands == ["start", "stop"] and "screen locks" in told


def test_a_take_that_a_locked_screen_cut_gets_a_new_countdown_a_gap_and_a_warning(phone_with, tmp_path):
    phone, listener = phone_with(accelerometer=moving()), Listener()
    phone.script = {12: lambda: lock(phone)}
    imuforge.record(tmp_path, "p1", ["walk"], seconds=8, countdown_s=0, phyphox=phone.url, reporter=listener)
    before, after = imuforge.read_recordings(tmp_path, reporter=Listener())
    assert before.duration_s + after.duration_s == pytest.approx(8)
    assert listener.told.count("  Go") == 2 and f"a gap after {before.duration_s:.1f} s" in listener.warned[0]


def test_timeout_is_how_long_a_phone_is_waited_for(phone_with):
    phone = phone_with(accelerometer=moving())
    phone.script = {3: lambda: phone.faults.extend(["hang up"] * 9999)}
    with pytest.raises(ImuforgeError, match=r"cannot reach a phone .* unlocked"):
        list(imuforge.monitor(phones.model(), phyphox=phone.url, timeout_s=0.01, seconds=30, reporter=Listener()))


@pytest.mark.parametrize("unheard_s", [0, 10])
def test_cleared_data_start_a_new_run_even_if_the_new_have_passed_the_old_unheard(phone_with, unheard_s):
    before, after = moving(seconds=6), moving(seconds=15, seed=1)
    phone = phone_with(accelerometer=before)

    def clear():
        phone.clear({"accelerometer": after})
        phone.now_s, phone.faults = unheard_s, ["hang up"] if unheard_s else []

    phone.script = {12: clear}
    runs, told = read(phone)
    assert_whole(runs, before, after)
    assert runs[1].start_s > runs[0].start_s + runs[0].duration_s and "cleared" in told


def test_another_experiment_is_discovered(phone_with):
    before, after = moving(seconds=3), moving(100, 6, seed=1)
    phone = phone_with(accelerometer=before)
    phone.script = {8: lambda: (phone.clear({"gyroscope": after}), setattr(phone, "session", 2))}
    runs, _ = read(phone, 25)
    assert_whole(runs, before, after)
    assert [(run.sensors[0].name, run.rate_hz) for run in runs] == [("phone.acc", 50), ("phone.gyro", 100)]


def test_after_eight_hours_it_takes_the_last_minute_and_eight_digits_still_tell_samples_apart(phone_with):
    rows = moving(200, 66, ["walk"])
    rows[:, 0] += 8 * 3600.000123
    phone = phone_with(accelerometer=rows)
    phone.measuring, phone.now_s = True, rows[0, 0] + 62
    (run,), _ = read(phone, 10)
    assert_whole([run], rows[-len(run.samples) :])
    assert 62 < run.duration_s < 64 and phone.commands == []


@pytest.mark.parametrize(("rate_hz", "jitter"), [(25, 0), (100, 0.3), (100.47, 0), (12.5, 0)])
def test_monitor_gives_what_predict_gives_on_the_apps_export(phone_with, tmp_path, rate_hz, jitter):
    rows = moving(rate_hz, jitter=jitter)
    if not jitter:
        rows[70, 2] = rows[90, 0] = np.nan
        rows = np.delete(rows, slice(150, 170), axis=0)
    phone = phone_with(accelerometer=rows)
    phone.script = {40: lambda: phone.faults.extend(["hang up"] * 9)}
    live = []
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ImuforgeError, match="cannot reach a phone"):
        patch.setattr(client, "RECONNECT_TIMEOUT_S", -1)
        live.extend(imuforge.monitor(phones.model(), phyphox=phone.url, reporter=Listener()))
    expected = imuforge.predict(phones.model(), phones.export(tmp_path / "Raw Data.csv", rows))
    assert [each[2:] for each in plain(live)] == [each[2:] for each in plain(expected)] and len(live) > 15
    np.testing.assert_allclose([each.end_s for each in live], [each.end_s for each in expected], atol=0.002)


def test_sensors_are_joined_as_the_reader_joins_their_files_and_a_silent_one_is_left_out(phone_with, tmp_path):
    acc, gyro = moving(50, 9), np.delete(moving(100, 9, seed=1), slice(300, 340), axis=0)
    acc = np.delete(acc, slice(320, 350), axis=0)
    runs, told = read(phone_with(accelerometer=acc, gyroscope=gyro, magnetic_field=acc[:0]), 20)
    phones.export(tmp_path / "Accelerometer.csv", acc)
    phones.export(tmp_path / "Gyroscope.csv", gyro, "gyroscope")
    expected = imuforge.read_recordings(tmp_path)
    assert len(runs) == len(expected) == 3 and "left out phone.mag" in told
    for run, other in zip(runs, expected, strict=True):
        assert (run.sensors, run.rate_hz) == (other.sensors, other.rate_hz)
        assert abs(len(run.samples) - len(other.samples)) <= 2
        rows = min(len(run.samples), len(other.samples)) - 2
        first = np.abs(other.samples[:3, 3:] - run.samples[1, 3:]).sum(axis=1).argmin()
        np.testing.assert_allclose(run.samples[1:rows], other.samples[first : first + rows - 1], atol=1e-5)


def test_a_change_of_rate_starts_a_new_run(phone_with):
    slow, fast = moving(50, 6), moving(200, 6) + np.array([6, 0, 0, 0])
    runs, _ = read(phone_with(accelerometer=np.vstack([slow, fast])), 22)
    assert [run.rate_hz for run in runs] == [50, 200]
    assert sum(len(run.samples) for run in runs) == len(slow) + len(fast)


def test_record_writes_the_phones_very_samples_and_keeps_them_when_it_goes(phone_with, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(client, "RECONNECT_TIMEOUT_S", -1)
    rows = moving()
    phone = phone_with(accelerometer=rows)
    phone.script = {17: lambda: phone.faults.extend(["hang up"] * 9)}
    line = f"record --phyphox {phone.url} --subject p1 --activities a,b --seconds 4 --countdown 0 --positions hip"
    assert main([*line.split(), "--no-wait", "-o", str(tmp_path)]) == 2
    assert "cannot reach a phone" in capsys.readouterr().err
    whole, cut = imuforge.read_recordings(tmp_path)
    assert (whole.label, whole.duration_s, whole.sensors[0].name, cut.label) == ("a", 4, "hip.acc", "b")
    assert 2 < cut.duration_s < 4
    for take in (whole, cut):
        first = np.abs(rows[:, 1:] - take.samples[0]).sum(axis=1).argmin()
        assert_whole([take], rows[first : first + len(take.samples)])


@pytest.mark.slow
def test_the_monitor_command_stops_by_itself_and_sums_up(tmp_path, capsys):
    imuforge.save_model(phones.model(), tmp_path / "model.json")
    with serving(MockPhone({"accelerometer": moving(25, 9, ["run"])}, 10)) as phone:
        address = phone.url.removeprefix("http://")
        assert main(["monitor", str(tmp_path / "model.json"), "--phyphox", address, "--seconds", "1", "--json"]) == 0
    assert [(row["label"], row["total_s"]) for row in json.loads(capsys.readouterr().out)["summary"]] == [("run", 9)]


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("{url}", "gives no motion"),
        ("{url}/get", "not a phone's address"),
        ("file:///phone", "not a phone's address"),
        ("127.0.0.1:port", "not a phone's address"),
        ("", "not a phone's address"),
    ],
)
def test_what_is_no_phone_with_motion_is_refused(address, message):
    with serving(MockPhone({"light": moving(seconds=3)})) as phone, pytest.raises(ImuforgeError, match=message):
        next(imuforge.monitor(phones.model(), phyphox=address.format(url=phone.url)))

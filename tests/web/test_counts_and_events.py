"""Models that count, and models of events, trained and watched in a browser."""

import re
import time
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from benchmarks import mock_phone
from imuforge.device.live.sources import replay
from imuforge.device.live.sources.source import Source
from imuforge.recordings.tables.csv_writing import plain_csv
from imuforge.reporter import Collector
from imuforge.web.schemas import JobRequest
from support import gestures, made_up, phones
from support.browsing import DROP, expect, press

pytestmark = pytest.mark.slow


@pytest.fixture
def quick_replay(monkeypatch):
    monkeypatch.setattr(replay.ReplaySource, "deciding", Source.deciding)  # with no firmware to build
    monkeypatch.setattr(replay, "SPEED", 1000)


def stay_open(source):
    source.ended = False
    time.sleep(0.02)
    return []


def watch(tab):
    tab.get_by_role("tab", name="Live").click()
    tab.get_by_label("Source").select_option("virtual")
    press(tab, "Connect")


def test_a_model_is_trained_to_count_and_counts_on_a_file_and_live(serving, tab, quick_replay):
    _, walk = made_up.study(["rest", "walk"], ["new"], seed=1)
    with serving() as client:
        made_up.write_tree(client.folder / "recordings", made_up.study(["rest", "walk"], ["p1"], seconds=40))
        tab.goto(f"{client.url}#train")
        tab.get_by_label("Mounting").select_option("fixed")
        tab.get_by_text("More options").click()
        tab.get_by_label("Head").select_option("lda")
        tab.get_by_label("Count steps").fill("walk")
        press(tab, "Train")
        expect(tab.locator("#job-text")).to_contain_text("Training is done")
        expect(tab.locator("#train-result")).to_contain_text("It counts walk.")

        model = imuforge.load_model(client.folder / "model.json")
        steps = sum(each.count for each in imuforge.predict(model, [walk], reporter=Collector()))
        tab.evaluate(DROP, ["1.csv", plain_csv(walk)])
        expect(tab.locator("#sheet-totals")).to_have_text(f"The model counts walk: {steps}.")
        watch(tab)
        expect(tab.locator("#live-totals")).to_have_text(f"walk: {steps}")
    assert steps > 20


def test_a_model_of_gestures_is_trained_and_its_last_event_stays_on_show(serving, tab, quick_replay, monkeypatch):
    mixed, _ = gestures.mixed(["chop", "circle", "chop", "zigzag"])
    rested = replace(mixed, samples=np.vstack([mixed.samples, mixed.samples[-1:].repeat(400, axis=0)]))
    read = replay.ReplaySource.read
    monkeypatch.setattr(replay.ReplaySource, "read", lambda self: read(self) or stay_open(self))
    with serving() as client:
        made_up.write_tree(client.folder / "recordings", gestures.takes(subjects=("p1", "p2")))
        tab.goto(f"{client.url}#train")
        tab.get_by_label("Window, s").fill("2")  # which is then not sent
        tab.get_by_label("Gestures or falls").check()
        tab.get_by_label("Mounting").select_option("fixed")
        tab.get_by_text("More options").click()
        tab.get_by_label("Head").select_option("dtw")
        press(tab, "Train")
        expect(tab.locator("#job-text")).to_contain_text("Training is done")
        expect(tab.locator("#train-result")).to_contain_text("of 24 events of people left out")
        expect(tab.locator("#train-result .warnings")).to_contain_text("give its label to “Everything else”")

        tab.evaluate(DROP, ["1.csv", plain_csv(rested)])
        expect(tab.locator("#sheet-totals")).to_have_text("The model counts chop: 2, circle: 1, zigzag: 1.")
        watch(tab)
        expect(tab.locator("#live-totals")).to_have_text("chop: 2, circle: 1, zigzag: 1")
        expect(tab.locator("#age")).to_have_text(re.compile(r"([5-9]|\d\d) s ago"))
        expect(tab.locator("#activity")).to_have_text("zigzag")


def test_training_keeps_to_the_chosen_board_only_if_asked():
    specs = [JobRequest(kind="train", board="esp32", for_board=asked).spec() for asked in (True, False)]
    assert [spec["options"]["board"] for spec in specs] == ["esp32", None]


def test_takes_are_recorded_one_after_another_and_a_bad_one_is_removed_there_and_then(serving, tab):
    phone = mock_phone.MockPhone({"accelerometer": phones.moving(25, 3000)}, 2)
    with serving() as client, mock_phone.serving(phone):
        tab.goto(f"{client.url}#live")
        tab.get_by_label("Address").fill(phone.url)
        press(tab, "Connect")
        for name, value in (("activity", "chop"), ("seconds", "4"), ("takes", "3"), ("countdown", "0")):
            tab.locator(f"#example [name={name}]").fill(value)
        press(tab, "Record")
        expect(tab.locator("#kept li")).to_have_count(3)
        press(tab, "Remove p1/chop/2.csv")
        expect(tab.locator("#kept li")).to_have_count(2)
    takes = imuforge.read_recordings(client.folder / "recordings", reporter=Collector())
    assert [(each.source, len(each.samples)) for each in takes] == [("p1/chop/1.csv", 100), ("p1/chop/3.csv", 100)]

"""The three journeys, in a browser."""

import re
import time
import zipfile
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

import imuforge
from benchmarks import mock_phone
from imuforge.device.live.sources import replay
from imuforge.device.live.sources.source import Source
from imuforge.recordings.tables.csv_writing import plain_csv
from imuforge.reporter import Collector
from support import askew, made_up, phones
from support.browsing import DROP, assert_fits_a_phone, download, expect, press

pytestmark = pytest.mark.slow

OPTIONS = imuforge.TrainOptions(model="lda", window_s=2, jobs=1)
MARKUP = "<img src=x onerror=alert(1)>"


def ink(tab, canvas):
    """Once a plot has been drawn: how many pixels are coloured, and a sum that tells one picture from another."""
    return tab.locator(canvas).evaluate("""async (canvas) => {
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
      const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 80, canvas.width, 200).data.buffer);
      const coloured = pixels.filter((pixel) => Math.abs((pixel & 255) - ((pixel >> 16) & 255)) > 80);
      return [coloured.length, pixels.reduce((sum, pixel, at) => (sum + at * (pixel & 255)) % 1e9, 0)];
    }""")


def idle():
    time.sleep(0.02)
    return []


def test_labelling_a_file(serving, tab, tmp_path):
    text = phones.export(tmp_path / "day.csv", phones.moving(50, 30)).read_text()
    with serving(phones.model()) as client:
        tab.goto(client.url)
        tab.evaluate(DROP, ["notes.csv", "hello"])
        expect(tab.locator("#message")).to_contain_text("notes.csv is not a recording")
        tab.get_by_label("Columns").fill("for=notes")  # and so not for the next file
        tab.evaluate(DROP, ["a&amp;b.csv", text])
        expect(tab.locator("#sheet-name")).to_have_text("a&amp;b.csv: 0:30 at 50 Hz")
        assert set(tab.locator("#times td:first-child").all_inner_texts()) == set(made_up.MOVES)

        plot, whole = tab.locator("#sheet-plot"), ink(tab, "#sheet-plot")
        plot.press("+")
        assert whole[0] > 3000 and ink(tab, "#sheet-plot") != whole
        plot.press("Home")
        assert ink(tab, "#sheet-plot") == whole

        box = plot.bounding_box()
        tab.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + 150)
        tab.mouse.down()
        tab.mouse.move(box["x"] + box["width"] * 0.6, box["y"] + 150)
        tab.mouse.up()
        tab.keyboard.type("stroll\n")
        expect(tab.locator("#times tr", has_text="stroll")).to_contain_text("0:06.0")
        for said in ("Added 1 stretch.", "Added 0 stretches; 1 there already."):
            press(tab, "Add the selected stretch")
            expect(tab.locator("#added")).to_have_text(said)

        for key in ("p", "p", "p", "Enter"):
            plot.press(key)
        tab.keyboard.type(f"{MARKUP}\n")
        expect(tab.locator("#times")).to_contain_text(MARKUP)
        with tab.expect_event("dialog"):
            tab.evaluate(DROP, ["next.csv", text])
        saved = imuforge.read_recordings(download(tab, "Save the labelled CSV", tmp_path))
        assert_fits_a_phone(tab)

    assert [each.label for each in saved] == [MARKUP, "walk", "stroll", "walk", "run"]
    (added,) = imuforge.read_recordings(client.folder / "recordings")
    assert (added.subject, added.label) == ("p1", "stroll")
    np.testing.assert_array_equal(added.samples, saved[2].samples)


def test_many_recordings_of_many_sensors_through_a_reload_and_another_tabs_edit(serving, tab, tmp_path):
    header = ",".join(["time_s", *(f"{position}.acc.{axis}" for position in "abcde" for axis in "xyz")])
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for seed, name in enumerate(("ann/walk/1.csv", "bo/run/1.csv")):
            time_s, *axes = phones.moving(25, 6, seed=seed).T.tolist()
            archive.writestr(name, made_up.table(header, time_s, *axes * 5))
    with serving() as client:
        client.open(tmp_path / "set.zip")
        tab.goto(client.url)
        tab.get_by_label("Recording", exact=True).select_option(index=1)
        tab.reload()
        expect(tab.locator("#sheet-name")).to_contain_text("bo/run/1.csv")
        expect(tab.locator("#sheet-plot")).to_have_css("height", "282px")  # one lane
        tab.locator("#sheet-position").select_option("")
        expect(tab.locator("#sheet-plot")).to_have_css("height", "462px")

        client.post("/api/sheets/1/label", start=0, end=3, label="jog")
        expect(tab.locator("#times")).to_contain_text("jog")
        press(tab, "Add from all 2 recordings")
        expect(tab.locator("#added")).to_have_text("Added 3 stretches.")
        assert client.until(bool)[0]["is_saved"]
    added = imuforge.read_recordings(client.folder / "recordings")
    assert [(each.subject, each.label) for each in added] == [("ann", "walk"), ("bo", "jog"), ("bo", "run")]


def test_watching_a_phone_and_then_the_virtual_board(serving, tab, tmp_path):
    model = phones.model().replace(labels=("rest", MARKUP, "walk"))
    phone = mock_phone.MockPhone({"accelerometer": phones.moving(50, 16, ["walk", "run"])}, 2)
    with serving(model) as client, mock_phone.serving(phone):
        tab.goto(client.url)
        tab.get_by_role("tab", name="Label").press("ArrowRight")
        phone.faults = ["hang up"]
        tab.get_by_label("Address").fill(phone.url)
        press(tab, "Connect")
        expect(tab.locator("#live-error")).to_contain_text("cannot reach a phone")
        press(tab, "Connect")
        expect(tab.locator("#activity")).to_have_text(MARKUP)
        expect(tab.locator("#confidence")).to_have_text(re.compile(r"\d+%"))
        assert ink(tab, "#live-plot")[0] > 1000
        assert_fits_a_phone(tab)
        press(tab, "Disconnect")
        expect(tab.locator("#activity")).to_have_text("Not connected")

        tab.get_by_label("Source").select_option("virtual")
        tab.locator("#files").set_input_files(phones.export(tmp_path / "calm.csv", phones.moving(25, 600, ["rest"])))
        expect(tab.locator("#replaying")).to_contain_text("calm.csv")
        press(tab, "Connect")
        expect(tab.locator("#activity")).to_have_text("rest")
        expect(tab.locator("#live-notes")).to_contain_text("in emulation")


def test_a_sensor_that_sits_askew_is_warned_of_on_a_file_and_live_until_it_is_put_right(serving, tab, monkeypatch):
    (turned, _), (upright, _) = askew.worn("y,z,x"), askew.worn()
    both = replace(turned, samples=np.vstack([turned.samples, upright.samples]))
    monkeypatch.setattr(replay.ReplaySource, "deciding", Source.deciding)  # with no firmware to build
    monkeypatch.setattr(replay, "SPEED", 1000)
    read, allowed = replay.ReplaySource.read, iter(range(200))  # all that is turned
    monkeypatch.setattr(replay.ReplaySource, "read", lambda self: read(self) if next(allowed, -1) >= 0 else idle())
    with serving(askew.model()) as client:
        tab.goto(client.url)
        tab.evaluate(DROP, ["upright.csv", plain_csv(upright)])
        expect(tab.locator("#sheet-name")).to_contain_text("upright.csv")
        expect(tab.locator("#sheet-askew")).to_be_hidden()
        tab.evaluate(DROP, ["turned.csv", plain_csv(both)])
        expect(tab.locator("#sheet-askew")).to_contain_text("the sensor at wrist sits another way in turned.csv")

        tab.get_by_role("tab", name="Live").click()
        tab.get_by_label("Source").select_option("virtual")
        press(tab, "Connect")
        expect(tab.locator("#live-askew")).to_contain_text("the sensor at wrist sits another way")
        allowed = iter(range(199))
        expect(tab.locator("#live-notes")).to_contain_text("wrist sits as it did in training again")
        expect(tab.locator("#live-askew")).to_be_hidden()
        expect(tab.locator("#disconnect")).to_be_enabled()


def test_from_recording_to_validated_firmware(serving, tab, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", matplotlib.get_cachedir())  # which has its list of fonts already
    phone = mock_phone.MockPhone({"accelerometer": phones.moving(25, 3000, ["rest"])}, 2)
    with serving() as client, mock_phone.serving(phone):
        tab.goto(f"{client.url}#live")
        tab.get_by_label("Address").fill(phone.url)
        press(tab, "Connect")
        tab.get_by_label("Seconds", exact=True).fill("20")
        tab.get_by_label("Countdown").fill("0")
        for activity in ("rest", "run"):
            tab.get_by_label("Activity").fill(activity)
            press(tab, "Record")
            expect(tab.locator("#kept")).to_contain_text(f"{activity}/1.csv: 20.0 s")
            if activity == "rest":
                phone.script[phone.gets + 2] = lambda: phone.clear({"accelerometer": phones.moving(25, 3000, ["run"])})
                expect(tab.locator("#live-notes")).to_contain_text("cleared")
        phone.measuring = False

        tab.get_by_role("tab", name="Train").click()
        tab.get_by_label("Window, s").fill("2")
        tab.get_by_text("More options").press("Enter")
        tab.get_by_label("Head").select_option("lda")
        press(tab, "Train")
        press(tab, "Cancel")
        expect(tab.locator("#job-text")).to_have_text("Training was cancelled, and changed nothing.")
        assert not (client.folder / "model.json").exists()
        tab.reload()
        expect(tab.get_by_label("Head")).to_have_value("lda")
        press(tab, "Train")
        expect(tab.locator("#train-result")).to_contain_text("bytes of flash")
        scores = imuforge.evaluate(client.folder / "recordings", OPTIONS, split="time", reporter=Collector())
        expect(tab.locator("#train-result .figure")).to_have_text(f"{scores.worn_accuracy:.1%} as worn")
        expect(tab.locator("#train-result .warnings")).to_contain_text("expect less on anyone else")
        phone.measuring = True
        expect(tab.locator("#activity")).to_have_text("run")
        phone.measuring = False

        press(tab, "Write the report")
        expect(tab.locator("#report-result")).to_contain_text("on later time of the same people")
        expect(tab.frame_locator("#report").locator("h2").first).to_have_text("Verdict")
        expect(tab.frame_locator("#report").locator("body")).to_contain_text(tab.locator("#advice").inner_text())
        expect(tab.locator("#advice")).to_contain_text("five or more")
        press(tab, "Build")
        assert "firmware.hex" in zipfile.ZipFile(download(tab, "Download the firmware", tmp_path)).namelist()
        header = zipfile.ZipFile(download(tab, "Download the source", tmp_path)).read("har.h").decode()
        assert f"{imuforge.load_model(client.folder / 'model.json').hash:08x}" in header.lower()
        press(tab, "Validate on the virtual board")
        expect(tab.locator("#validate-result")).to_contain_text("0 mismatches in 38 windows")
        assert_fits_a_phone(tab)

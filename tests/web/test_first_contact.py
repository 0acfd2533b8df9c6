"""What a newcomer meets in the browser: unclear and faulty files, mistakes to put right, and a board to flash."""

import zipfile

import numpy as np
import pytest

import imuforge
from imuforge.hardware.boards import load_board
from imuforge.reporter import Collector
from support import made_up, phones
from support.browsing import DROP, assert_fits_a_phone, download, expect, press
from support.repl_board import repl_board

pytestmark = pytest.mark.slow


def test_a_faulty_file_is_labelled_whole_partly_relabelled_and_a_take_of_it_removed(serving, tab, tmp_path):
    rows = phones.moving(25, 20, ["run"])
    rows[400:, 2] = 1.5
    with serving() as client:
        tab.goto(client.url)
        tab.locator("#files").set_input_files(phones.export(tmp_path / "punch_02.csv", rows))
        expect(tab.locator("#sheet-faults")).to_contain_text("phone.acc.y is stuck at one value, for up to 4 s")
        press(tab, "Label the whole file “punch”")
        expect(tab.locator("#times tr")).to_have_text(["punch10:20.00:20.0100.0%"])
        expect(tab.locator("#unsaved")).to_be_visible()
        press(tab, "Add all that is labelled")
        expect(tab.locator("#unsaved")).to_be_hidden()

        for name, value in (("start", "16"), ("end", "20"), ("label", "stuck")):
            tab.locator(f"#stretch [name={name}]").fill(value)
        expect(tab.locator("#label-whole")).to_have_text("Label the whole file “stuck”")
        press(tab, "Add the selected stretch")
        expect(tab.locator("#added")).to_have_text("Added 1 stretch; 1 replaced an old label.")

        tab.get_by_role("tab", name="Train").click()
        expect(tab.locator("#takes li")).to_have_text(["p1/punch/1.csv0:16.0Remove", "p1/stuck/1.csv0:04.0Remove"])
        expect(tab.locator("#faults")).to_contain_text("phone.acc.y is constant in p1/stuck/1.csv")
        assert_fits_a_phone(tab)
        press(tab, "Remove p1/punch/1.csv")
        expect(tab.locator("#removed")).to_contain_text("p1/punch/1.csv")
        press(tab, "Put it back")
        expect(tab.locator("#takes li")).to_have_count(2)
        press(tab, "Remove p1/stuck/1.csv")
        expect(tab.locator("#faults")).to_be_hidden()

        tab.get_by_label("Window, s").fill("-1")
        press(tab, "Train")
        expect(tab.locator("#message")).to_contain_text("“Window” cannot be -1")
    (left,) = imuforge.read_recordings(client.folder / "recordings", reporter=Collector())
    np.testing.assert_allclose(left.samples, rows[:400, 1:], rtol=1e-6)


def test_what_a_file_leaves_open_is_asked_at_once_in_fields_that_hold_the_best_guesses(serving, tab):
    counts = np.rint(phones.moving(25, 8, ["walk"])[:, 1:] / 9.80665 * 4096).astype(int)
    with serving() as client:
        tab.goto(client.url)
        tab.evaluate(DROP, ["bare.csv", made_up.table("", *counts.T.tolist()).lstrip()])
        expect(tab.locator("#message")).to_contain_text(
            "bare.csv cannot be read without “Columns”, “Sample rate”, “Units”"
        )
        expect(tab.locator("#questions li")).to_have_count(3)
        expect(tab.get_by_label("Units")).to_have_value("acc=g/4096")
        assert "--" not in tab.locator("body").inner_text()
        tab.get_by_label("Sample rate").fill("25")
        press(tab, "Read again")
        expect(tab.locator("#sheet-name")).to_have_text("bare.csv: 0:08.0 at 25 Hz")
        expect(tab.locator("#questions")).to_be_hidden()


def test_the_firmware_that_is_downloaded_is_the_chosen_boards(serving, tab, tmp_path):
    with serving(phones.model()) as client:
        tab.goto(f"{client.url}#train")
        for board in ("esp32", "m5stickc-plus"):
            tab.locator("#board").select_option(board)
            expect(tab.locator("#build-result")).to_be_empty()
            assert "build it first" in client.get(f"/api/firmware.zip?board={board}")["error"]
            if board == "esp32":  # and the other is built for its download
                press(tab, "Build")
            with zipfile.ZipFile(path := download(tab, "Download the firmware", tmp_path)) as archive:
                assert path.name == f"firmware-{board}.zip" and board.encode() in b"".join(
                    map(archive.read, archive.namelist())
                )
            expect(tab.locator("#build-result")).to_contain_text(board)
        tab.get_by_label("Format").select_option("sketch")
        with zipfile.ZipFile(download(tab, "Download the source", tmp_path)) as archive:
            assert "m5st" in archive.read("har/sketch.yaml").decode().lower()
        assert "no board called" in client.get("/api/source.zip?to=arduino&board=mine.toml")["error"]


def test_a_connected_board_is_flashed_once_that_is_confirmed_and_then_validated(serving, tab, tmp_path):
    theirs = made_up.write(tmp_path / "board/main.py", "precious = 1\n").read_bytes()
    with serving(phones.model()) as client, repl_board(load_board("esp32"), tmp_path / "board") as port:
        (client.folder / "recordings/p1/walk").mkdir(parents=True)
        phones.export(client.folder / "recordings/p1/walk/1.csv", phones.moving(25, 6))
        tab.goto(f"{client.url}#train")
        tab.locator("#board").select_option("esp32")
        tab.locator("#connected [name=port]").fill(port)
        with tab.expect_event("dialog"):
            press(tab, "Flash the model")
        assert client.until(bool)[0]["job"] is None

        tab.agrees = True
        press(tab, "Flash the model")
        expect(tab.locator("#job")).to_be_visible()
        expect(tab.locator("#cancel-job")).to_be_hidden()
        assert "half written" in client.post("/api/jobs/cancel")["error"]
        assert "being flashed" in client.post("/api/live/connect", source="board", port=port)["error"]
        expect(tab.locator("#flash-result")).to_contain_text(f"Wrote model {phones.model().hash:08x} to esp32")

        client.post("/api/live/connect", source="board", port=port)  # which must give up the port
        press(tab, "Validate on the board")
        expect(tab.locator("#validate_board-result")).to_contain_text(f"0 mismatches in 5 windows on esp32, at {port}")
    assert [path.read_bytes() for path in (client.folder / "backups").rglob("*.py")] == [theirs]

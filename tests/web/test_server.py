"""The server, asked as its page asks it."""

import csv
import io
import re
import signal
import socket
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

import imuforge
from benchmarks import mock_phone
from imuforge.cli.main import main
from imuforge.device.live.sources import phone as phone_client
from imuforge.device.serial.protocol import Request
from imuforge.web import live, uploads
from support import fake_device, made_up, phones

SHEET = "/api/sheets/0"


def written(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.csv"))


def begin_take(client, phone):
    client.post("/api/live/connect", source="phone", address=phone.url)
    client.until(lambda state: state["live"]["phase"] == "on")
    client.post("/api/live/record", person="p1", activity="walk", seconds=3600, countdown=0)
    client.until(lambda state: state["live"]["take"]["taken_s"] > 1)


def test_only_its_own_page_may_ask(serving):
    with serving() as client:
        ours = {"Host": f"localhost:{client.port}", "Origin": f"http://localhost:{client.port}"}
        assert client.ask("POST", "/api/uploads", headers=ours).status == 200
        assert client.ask("GET", "/", headers={"Sec-Fetch-Site": "cross-site"}).status == 200
        for foreign in (
            {"Host": f"other.example:{client.port}"},
            {"Host": "127.0.0.1:1"},
            {"Origin": "http://other.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "same-site"},
        ):
            for method, path in (("GET", "/api/events"), ("POST", "/api/uploads"), ("GET", "/api/model.json")):
                assert client.ask(method, path, headers=foreign).status == 403, (foreign, path)


def test_uploads_are_limited_and_no_name_leads_out_of_the_project(serving, tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_BYTES", 20_000)
    file = phones.export(tmp_path / "walk.csv", phones.moving(25, 6))
    (tmp_path / "elsewhere").mkdir()
    with serving() as client:
        upload = "/api/uploads/" + client.post("/api/uploads")["upload"]
        assert client.ask("PUT", f"{upload}?name=a.csv", b"x" * 20_001).status == 413
        assert client.ask("PUT", f"{upload}?name=a.csv", iter([b"x" * 20_001])).status == 413
        assert client.ask("POST", "/api/jobs", b" " * 70_000).status == 413
        assert client.ask("PUT", f"{upload}?name=../../../out.csv", b"x").status == 200
        assert written(tmp_path)[0].startswith("project/.scratch/") and len(written(tmp_path)) == 2

        assert client.open(file) is None
        (client.folder / "recordings").mkdir()
        (client.folder / "recordings/linked").symlink_to(tmp_path / "elsewhere")
        for person, label, message in (
            ("..", "a", "cannot name"),
            ("p", "../a", "cannot name"),
            ("linked", "a", "out of"),
        ):
            stretch = {"start": 0, "end": 3, "label": label}
            assert message in client.post(f"{SHEET}/examples", person=person, stretch=stretch)["error"]
        assert "not a serial port" in client.post("/api/live/connect", source="board", port="spy://a?file=b")["error"]
        assert "no board called" in client.post("/api/jobs", kind="build", board="../mine.toml")["error"]
        monkeypatch.setattr(uploads, "MOST_VALUES", 100)
        assert "at most 100 values" in client.open(file)["error"]
    assert written(tmp_path) == ["walk.csv"]


def test_a_sheet_has_predicts_decisions_and_time_per_activity(serving, tmp_path, capsys):
    file = phones.export(tmp_path / "day.csv", np.delete(phones.moving(50, 30), slice(600, 700), axis=0))
    imuforge.save_model(phones.model(), tmp_path / "model.json")
    main(["predict", str(tmp_path / "model.json"), str(file)])
    with serving(phones.model()) as client:
        client.open(file)
        assert client.get(f"{SHEET}/decisions.csv").decode() == capsys.readouterr().out
        times = list(map(asdict, imuforge.summarise(imuforge.predict(phones.model(), file))))
        assert client.get(SHEET)["times"] == [pytest.approx(row) for row in times]
        assert "no stretch has a label" in client.post(f"{SHEET}/examples", person="p1")["error"]


def test_a_sheets_decisions_run_on_through_the_files_labels_and_the_users(serving, tmp_path):
    rows = phones.moving(50, 30)
    labels = np.repeat(["a", "b", "", "a", "c"], [333, 40, 427, 299, 401]).tolist()
    header = "time_s,phone.acc.x,phone.acc.y,phone.acc.z"
    plain = made_up.write(tmp_path / "plain/day.csv", made_up.table(header, *rows.T.tolist()))
    labelled = made_up.write(tmp_path / "labelled/day.csv", made_up.table(f"{header},label", *rows.T.tolist(), labels))
    with serving(phones.model()) as client:
        client.open(plain)
        unbroken = client.get(f"{SHEET}/decisions.csv"), list(map(pytest.approx, client.get(SHEET)["decided"]))
        client.open(labelled)
        client.post(f"{SHEET}/label", start=3.3, end=4.4, label="mine")
        assert len(client.get(SHEET)["stretches"]) == 5
        assert (client.get(f"{SHEET}/decisions.csv"), client.get(SHEET)["decided"]) == unbroken


def test_the_labelled_csv_reads_back_with_its_gaps_and_edits_and_labels_stay_text(serving, tmp_path):
    time_s = np.r_[np.arange(100), np.arange(100)] / 25
    file = made_up.write(tmp_path / "twice.csv", made_up.resting(time_s))
    with serving(phones.model()) as client:
        client.open(file)
        for start, end, label in ((0, 4, '=1+"1",'), (1, 2, ""), (2, 3, "undone")):
            client.post(f"{SHEET}/label", start=start, end=end, label=label)
        client.post(f"{SHEET}/undo")
        assert "no decisions" in client.get(SHEET)["error"]
        assert "holds no sample" in client.post(f"{SHEET}/label", start=50, end=60, label="a")["error"]
        text = client.get(f"{SHEET}/labelled.csv").decode()
    assert next(csv.DictReader(io.StringIO(text)))["label"] == '\'=1+"1",'
    again = imuforge.read_recordings(made_up.write(tmp_path / "again.csv", text))
    assert [(each.label, len(each.samples)) for each in again] == [
        ('=1+"1",', 25),
        (None, 25),
        ('=1+"1",', 50),
        (None, 100),
    ]
    np.testing.assert_allclose(np.vstack([each.samples for each in again])[:, 0], np.arange(200) / 1000)


def test_a_stretch_that_is_added_again_with_its_label_corrected_moves(serving, tmp_path):
    with serving() as client:
        client.open(phones.export(tmp_path / "day.csv", phones.moving(25, 6)))
        for label, outcome in (("wakl", "added"), ("walk", "moved"), ("walk", "known")):
            stretch = {"start": 0, "end": 3, "label": label}
            assert client.post(f"{SHEET}/examples", person="p1", stretch=stretch) == {outcome: 1}
    assert written(client.folder) == ["recordings/p1/walk/1.csv"]


def test_files_that_join_are_dropped_together_and_an_unclear_one_is_read_with_options(serving, tmp_path):
    acc = phones.export(tmp_path / "Accelerometer.csv", phones.moving(25, 3))
    gyro = phones.export(tmp_path / "Gyroscope.csv", phones.moving(25, 3), "gyroscope")
    bare = made_up.write(tmp_path / "bare.csv", made_up.table("a,b,c", *phones.moving(25, 3)[:, 1:].T.tolist()))
    with serving() as client:
        client.open(acc, gyro)
        assert client.open(bare)["error"].startswith("bare.csv ")
        assert client.get(SHEET)["sensors"] == ["phone.acc", "phone.gyro"]
        assert client.open(bare, columns="acc.x,acc.y,acc.z", units="acc=m/s2", rate=25) is None
        assert client.get(SHEET)["stretches"] == [[0, 25, 75]]


@pytest.mark.slow
def test_a_boards_samples_get_predicts_decisions_until_its_cable_is_pulled(serving, tmp_path):
    script = {(Request.STREAM, b"\1"): [fake_device.samples(*range(60)), fake_device.HANG_UP]}
    with serving(phones.model()) as client, fake_device.device(script) as port:
        client.post("/api/live/connect", source="board", port=port)
        state, events = client.until(lambda state: state["live"]["phase"] == "off")
    rows = np.array([row for event in events if event["kind"] == "samples" for row in event["rows"]])
    samples = np.float32(np.rint(rows * 2048 / 9.80665) * 9.80665 / 2048)
    expected = imuforge.predict(phones.model(), [imuforge.Recording("", None, None, 10.0, (phones.ACC,), samples)])
    decided = [tuple(event.values())[1:5] for event in events if event["kind"] == "decision"]
    assert decided == phones.plain(expected) and decided and "lost the link" in state["live"]["error"]


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["the phone goes", "the server ends"])
def test_a_take_is_kept_however_it_ends(serving, monkeypatch, ending):
    monkeypatch.setattr(phone_client, "RECONNECT_TIMEOUT_S", -1)
    phone = mock_phone.MockPhone({"accelerometer": phones.moving(25, 900)}, 1)
    with mock_phone.serving(phone), serving() as client:
        begin_take(client, phone)
        if ending == "the phone goes":
            phone.faults = ["hang up"] * 9
            assert "cannot reach" in client.until(lambda state: state["live"]["phase"] == "off")[0]["live"]["error"]
    (take,) = imuforge.read_recordings(client.folder / "recordings")
    assert (take.source, take.duration_s > 1) == ("p1/walk/1.csv", True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGHUP")
def test_a_take_is_kept_when_the_commands_terminal_is_closed(tmp_path, client_of):
    command = [sys.executable, "-m", "imuforge", "serve", "--no-browser", "--http-port", "0", "-o", tmp_path]
    usual = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # even if the tests are under nohup
    with (
        mock_phone.serving(mock_phone.MockPhone({"accelerometer": phones.moving(25, 900)}, 1)) as phone,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server,
    ):
        signal.signal(signal.SIGHUP, usual)
        try:
            begin_take(client_of(int(re.search(r":(\d+)/", server.stderr.readline())[1]), tmp_path), phone)
        finally:
            server.send_signal(signal.SIGHUP)
    assert (written(tmp_path), phone.commands) == (["recordings/p1/walk/1.csv"], ["start", "stop"])


@pytest.mark.slow
def test_a_paused_phone_has_no_current_activity(serving, monkeypatch):
    monkeypatch.setattr(live, "SILENCE_S", 0.2)
    phone = mock_phone.MockPhone({"accelerometer": phones.moving(25, 900)}, 1)
    with mock_phone.serving(phone), serving() as client:
        begin_take(client, phone)
        phone.measuring = False
        state, _ = client.until(lambda state: "paused" in state["live"]["notes"][-1] and state["live"]["phase"] != "on")
    assert (state["live"]["phase"], state["live"]["take"]["label"]) == ("waiting", "walk")


@pytest.mark.slow
def test_a_build_outlasts_the_server_but_not_its_model(serving):
    with serving(phones.model()) as client:
        assert "build it first" in client.get("/api/firmware.zip")["error"]
        assert "write it first" in client.get("/report.html")["error"]
        client.post("/api/jobs", kind="build", board="microbit")
        client.until(lambda state: state["job"]["phase"] != "running")
    with serving(phones.model()) as client:
        assert client.get("/api/firmware.zip").startswith(b"PK")
        assert "clips" in client.until(bool)[0]["results"]["build"]["warnings"][0]
    with serving(phones.model().replace(smoothing=None)) as client:
        assert "build it first" in client.get("/api/firmware.zip")["error"]


def test_a_damaged_model_in_the_project_is_refused_with_a_way_to_start(tmp_path, capsys):
    made_up.write(tmp_path / "model.json", "{")
    assert main(["serve", "--no-browser", "-o", str(tmp_path), "--http-port", "0"]) == 2
    assert "move it away" in capsys.readouterr().err


@pytest.mark.slow
def test_work_that_fails_says_why_and_leaves_the_model(serving):
    with serving(phones.model()) as client:
        assert "data set is empty" in client.post("/api/jobs", kind="train")["error"]
        assert client.post("/api/jobs", kind="train", window="soon")["error"].startswith("window: ")
        made_up.write(client.folder / "recordings/p1/walk/1.csv", "nothing")
        client.post("/api/jobs", kind="train")
        state, _ = client.until(lambda state: state["job"]["phase"] != "running")
    assert "holds no recording" in state["job"]["error"] and state["model"]["hash"] == f"{phones.model().hash:08x}"


def test_the_command_refuses_a_port_or_a_project_that_is_in_use(serving, tmp_path, capsys):
    with serving() as client, socket.create_server(("127.0.0.1", 0)) as busy:
        assert main(["serve", "--no-browser", "-o", str(client.folder), "--http-port", "0"]) == 2
        assert main(["serve", "--no-browser", "-o", str(tmp_path), "--http-port", str(busy.getsockname()[1])]) == 2
    assert [line.split()[1] for line in capsys.readouterr().err.splitlines()] == ["another", "cannot"]


@pytest.mark.slow
def test_other_commands_do_not_import_the_server():
    code = "import sys, imuforge.cli.main as m; m.main(['boards']); sys.exit('fastapi' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)

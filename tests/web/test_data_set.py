"""Adding stretches to the data set, relabelling them there, and removing takes."""

import numpy as np
import pytest

import imuforge
from imuforge.recordings.tables.csv_writing import timed_csv
from imuforge.reporter import Collector
from imuforge.web.verdicts import score
from support import made_up, phones

SHEET = "/api/sheets/0"


@pytest.fixture
def day(tmp_path):
    """20 s at 25 Hz, whose x is the number of its row in thousandths."""
    return made_up.write(tmp_path / "day.csv", made_up.resting(np.arange(500) / 25))


def add(client, start, end, label, person="p1"):
    return client.post(f"{SHEET}/examples", person=person, stretch={"start": start, "end": end, "label": label})


def held(client):
    """The label of each take, and from when to when of `day` its samples are."""
    takes = imuforge.read_recordings(client.folder / "recordings", reporter=Collector())
    rows = [(each.label, np.rint(each.samples[:, 0] * 1000)) for each in takes]
    assert all((np.diff(own) == 1).all() for _, own in rows)
    return sorted((own[0] / 25, (own[-1] + 1) / 25, label) for label, own in rows)


@pytest.mark.slow
def test_relabelling_part_of_a_stretch_replaces_the_old_label_even_after_a_restart(serving, day):
    with serving() as client:
        client.open(day)
        assert add(client, 0, 10, "walk") == {"added": 1}
        assert add(client, 4, 6, "run") == {"moved": 1}
        assert held(client) == [(0, 4, "walk"), (4, 6, "run"), (6, 10, "walk")]
        assert client.post(f"{SHEET}/examples", person="p1") == {"known": 3}
    with serving() as client:
        client.open(day)
        assert (add(client, 7, 9, "walk"), add(client, 8, 14, "walk")) == ({"known": 1}, {"added": 1})
        assert add(client, 5, 7, "hop") == {"moved": 1}
        assert held(client) == [(0, 4, "walk"), (4, 5, "run"), (5, 7, "hop"), (7, 14, "walk")]
        assert add(client, 2, 8, "walk") == {"moved": 1}
    assert held(client) == [(0, 14, "walk")]
    assert [path.name for path in (client.folder / "recordings/p1").iterdir()] == ["walk"]


@pytest.mark.slow
def test_any_series_of_labels_leaves_each_sample_once_with_its_last(serving, day):
    rng, expected = np.random.default_rng(0), [None] * 20
    with serving() as client:
        client.open(day)
        for label in rng.choice(["a", "b", "c"], 25).tolist():
            start, end = sorted(rng.choice(21, 2, replace=False).tolist())
            add(client, start, end, label)
            expected[start:end] = [label] * (end - start)
    found = [(second, label) for start, end, label in held(client) for second in range(int(start), int(end))]
    assert found == [(second, label) for second, label in enumerate(expected) if label]


def test_another_recording_of_the_same_times_and_a_users_own_file_are_left_alone(serving, day, tmp_path):
    other = made_up.write(tmp_path / "other.csv", made_up.resting(np.arange(500) / 25, gravity=9.81))
    with serving() as client:
        client.open(day)
        add(client, 0, 10, "walk")
        own = made_up.write(client.folder / "recordings/p1/walk/notes.csv", made_up.HEADER + "\n1,2\nthree\n")
        client.open(other)
        assert add(client, 0, 10, "run") == {"added": 1}
    own.unlink()
    assert held(client) == [(0, 10, "run"), (0, 10, "walk")]


def test_a_recorded_take_can_be_opened_and_part_of_it_relabelled(serving):
    samples = np.float32(np.random.default_rng(0).normal([0, 0, 9.8], 1, (1000, 3)))
    with serving() as client:
        text = timed_csv([phones.ACC], np.arange(1000) / 99.37, samples, digits=9)
        client.open(made_up.write(client.folder / "recordings/p1/walk/1.csv", text))
        assert add(client, 0, 2, "rest") == {"moved": 1}
    takes = imuforge.read_recordings(client.folder / "recordings", reporter=Collector())
    assert [(each.label, len(each.samples)) for each in takes] == [("rest", 199), ("walk", 801)]


def test_one_label_over_several_of_the_files_makes_one_take(serving, tmp_path):
    header, *rows = made_up.resting(np.arange(500) / 25).splitlines()
    text = made_up.table(f"{header},label", rows, ["a"] * 200 + ["b"] * 300)
    with serving() as client:
        client.open(made_up.write(tmp_path / "two.csv", text))
        assert add(client, 0, 20, "walk") == {"added": 1}
    assert held(client) == [(0, 20, "walk")]


def test_a_removed_take_is_kept_and_can_be_put_back_beside_a_new_one_of_its_name(serving, day):
    with serving() as client:
        client.open(day)
        add(client, 0, 4, "walk")
        for name in ("../.lock", "p1/walk", "p1/walk/2.csv", str(day)):
            assert "has no take" in client.post("/api/takes/remove", take=name)["error"]
        client.post("/api/takes/remove", take="p1/walk/1.csv")
        assert "data set is empty" in client.post("/api/jobs", kind="train")["error"]
        assert (client.folder / ".removed/p1/walk/1.csv").exists()
        add(client, 10, 14, "walk")
        client.post("/api/takes/put-back")
        assert "none to put back" in client.post("/api/takes/put-back")["error"]
        assert client.get("/api/takes/inspection")["seconds"] == {"p1/walk/1.csv": 4, "p1/walk/2.csv": 4}
    assert held(client) == [(0, 4, "walk"), (10, 14, "walk")]


@pytest.mark.slow
def test_training_is_scored_on_people_or_else_on_time_or_else_says_why_not():
    options = imuforge.TrainOptions(model="lda", window_s=2, smooth=True, jobs=1)
    recordings = made_up.body({"wrist.acc": ["kick"]}, seconds=12, subjects=("a", "b"))
    scored = score(recordings, options, Collector())
    expected = imuforge.evaluate(recordings, imuforge.TrainOptions(model="lda", window_s=2), reporter=Collector())
    assert (scored["split"], scored["verdict"]["figure"]) == ("subject", f"{expected.worn_accuracy:.1%} as worn")

    apart = [*made_up.study(["rest"], ["a"]), *made_up.study(["run"], ["b"])]
    scored = score(apart, options, Collector())
    assert scored["split"] == "time" and "no accuracy on people left out" in scored["caveats"][0]

    scored = score(made_up.study(subjects=["a"], seconds=3), options, Collector())
    assert scored["accuracy"] is None and "too short to split" in scored["caveats"][0]

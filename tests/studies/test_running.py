"""Each study end to end in its quick form, and what the command refuses."""

import csv
import json
import sys
from types import SimpleNamespace

import pytest

import imuforge
from imuforge.cli.main import main
from imuforge.recordings.formats import dsa
from imuforge.studies import STUDIES, datasets
from support import made_up, planted

ACTIVITIES = ["lying", "sitting", "walking", "vacuuming", "running", "rope jumping"]


@pytest.fixture(scope="module")
def like_pamap2(tmp_path_factory):
    return imuforge.read_recordings(planted.write_like_pamap2(tmp_path_factory.mktemp("generated"), ACTIVITIES))


@pytest.fixture
def run(tmp_path, capsys):
    def run(name, data, *flags, folder=tmp_path / "out"):
        status = main(["study", name, str(data), "-o", str(folder), *flags])
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return run


def rows(done):
    """Accuracies by name, and other results by metric."""
    return {result.name if result.metric == "accuracy" else result.metric: result for result in done.results}


def page_of(done, figures):
    page = done.report.read_text("utf-8").replace("\N{NO-BREAK SPACE}", " ")
    assert page.count("<img") == figures
    return page


class Tasks(imuforge.Reporter):
    def __init__(self):
        self.seen = []

    def track(self, items, task):
        self.seen.append(task)
        return items


@pytest.mark.slow
def test_personal_kmeans_keeps_the_one_telling_sensor_and_its_model_runs_on_a_board(tmp_path):
    recordings, tasks = planted.like_dsa(["p5"]), Tasks()
    done = imuforge.study("personal-kmeans", recordings, tmp_path, quick=True, reporter=tasks)
    found = rows(done)
    assert found["K-Means, torso only"].published == 0.8
    assert found["K-Means, after dropping"].measured == found["imuforge's own model, torso only"].measured == 1
    assert "<td>T.acc</td>" in page_of(done, figures=9) and len(tasks.seen) >= 3

    model, exported = imuforge.load_model(tmp_path / "kmeans.json"), found["K-Means, torso only, exported"]
    assert exported.measured > 0.95 and exported.flash == imuforge.footprint(model).flash
    checked = imuforge.validate(model, recordings[:1], emulate="microbit")
    assert checked.windows > 80 and checked.mismatches == 0


@pytest.mark.slow
def test_dsa_classifiers_all_find_the_planted_activities_and_their_sensor(tmp_path):
    recordings = planted.like_dsa(["p1", "p2"], dsa.ACTIVITIES[::2], seconds=30)
    with pytest.raises(imuforge.ImuforgeError, match="too few people"):
        imuforge.study("dsa-classifiers", recordings[:10], tmp_path)
    done = imuforge.study("dsa-classifiers", recordings, tmp_path, quick=True)
    published = [result for result in done.results if result.published]
    assert len(published) == 7 and all(result.measured >= 0.7 and result.leak_free >= 0.6 for result in done.results)
    assert "by sensor: T " in page_of(done, figures=5)
    assert imuforge.load_model(tmp_path / "logistic.json").method == "logistic"


@pytest.mark.slow
def test_pamap2_clusters_recovers_what_was_planted_and_does_not_call_it_pamap2(tmp_path, like_pamap2):
    done = imuforge.study("pamap2-clusters", like_pamap2, tmp_path, quick=True)
    assert rows(done)["coefficient"].measured == pytest.approx(planted.LYING_Z, abs=0.05)
    # Every intense sample outranks every light one, which leaves the statistic to the counts alone.
    each = 2 * 1300
    assert rows(done)["rank sum"].measured == pytest.approx((3 * (2 * each) ** 2 / (4 * each + 1)) ** 0.5, rel=0.01)
    assert all(result.measured > 0.99 for result in done.results if result.metric in ("accuracy", "F1"))

    page, table = page_of(done, figures=7), list(csv.DictReader((tmp_path / "results.csv").open(encoding="utf-8")))
    assert "no PAMAP2 results" in page and "Reiss" not in page
    assert len(table) == len(done.results) and all("no PAMAP2 results" in row["caveats"] for row in table)


@pytest.mark.slow
def test_pamap2_two_stage_recovers_the_planted_activities_and_heart_rate(tmp_path, like_pamap2):
    done = imuforge.study("pamap2-two-stage", like_pamap2, tmp_path, quick=True)
    assert all(result.measured > 0.85 for result in done.results) and rows(done)["R²"].measured > 0.99
    assert [result.published for result in done.results] == [0.987, 0.7593, 0.764, 0.83, 0.82, None]
    page = page_of(done, figures=4)
    assert "linear SVM, then kNN" in page and "no PAMAP2 results" in page and "have 6: add Optional/" in page


@pytest.mark.slow
def test_walk_jump_beats_its_published_figure_on_real_phones_and_says_whose_they_are(run, tmp_path, public_data):
    done = run("walk-jump", public_data("phyphox") / "without-g", "--quick", "--json")
    printed = json.loads(done.out)
    results = {result["name"]: result for result in printed["results"]}
    test = results["logistic regression, test"]
    assert done.status == 0 and test["measured"] >= test["published"] == 0.889
    assert results["imuforge's own model"]["flash"] > 0 and "other people's" in printed["caveats"][-1]
    stored = imuforge.read_recordings(tmp_path / "out/windows.h5")
    assert {recording.duration_s for recording in stored} == {5} and len({each.subject for each in stored}) == 2
    assert sum(recording.assignment == "test" for recording in stored) == len(stored) // 10
    assert "jumping" in (tmp_path / "out/labelled.csv").read_text("utf-8")


@pytest.mark.slow
def test_the_real_pamap2_file_is_read_and_recognised_but_is_too_little_to_study(run, public_data):
    (rope,) = (each for each in imuforge.read_recordings(public_data("pamap2"), subjects=["109"]) if each.label)
    others = [imuforge.Recording("", f"10{n}", "lying", 1, rope.sensors, rope.samples) for n in range(1, 9)]
    assert datasets._is_pamap2([rope, *others]) and not datasets._is_pamap2(others) and not datasets._is_pamap2([rope])
    for name in ("pamap2-clusters", "pamap2-two-stage"):
        done = run(name, public_data("pamap2") / "Protocol/subject109.dat")
        assert done.status == 2 and "imuforge fetch pamap2" in done.err


@pytest.mark.parametrize("flags", [[], ["--quick"]])
@pytest.mark.parametrize("name", STUDIES)
def test_another_data_set_gets_a_line_that_says_what_to_get(run, tmp_path, recordings, name, flags):
    done = run(name, made_up.write_tree(tmp_path / "data", recordings[:2]), *flags)
    remedy = "phyphox" if name == "walk-jump" else "fetch pamap2" if "pamap2" in name else "fetch dsa"
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1) and remedy in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "library"), [("dsa-classifiers", "xgboost"), ("pamap2-clusters", "statsmodels"), ("walk-jump", "imblearn")]
)
def test_a_missing_extra_is_named_before_any_reading(run, monkeypatch, name, library):
    monkeypatch.setitem(sys.modules, library, None)
    done = run(name, "nowhere")
    assert (done.status, done.err.count("\n")) == (2, 1) and library in done.err and "install '.[studies]'" in done.err


def test_a_bad_folder_or_subject_is_refused(run, tmp_path):
    file = made_up.write(tmp_path / "file", "mine")
    assert "is a file" in run("walk-jump", "nowhere", folder=file / "out").err
    assert "among the recordings" in run("walk-jump", tmp_path).err
    assert "of its own" in run("walk-jump", made_up.write(tmp_path / "out/windows.h5", "mine")).err
    assert "leave out --subject" in run("walk-jump", "nowhere", "--subject", "p1").err
    with pytest.raises(imuforge.ImuforgeError, match="no subject 'p9'; give --subject one of p1"):
        imuforge.study("personal-kmeans", planted.like_dsa(["p1"], seconds=5), tmp_path, subject="9")

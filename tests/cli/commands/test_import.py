"""`import`, and the other commands on the store that it makes."""

import json

import pytest

from support import made_up


@pytest.mark.slow
def test_import_extends_a_store_and_takes_each_file_once(run, project):
    made_up.write_tree(project / "more", made_up.study(subjects=["p4"], seed=1))

    def counts(data):
        done = json.loads(run(f"import {data} -o data.h5 --json").out)
        return done["added"], done["known"], done["total"]

    assert [counts(data) for data in ("data", "data more", "more data")] == [(9, 0, 9), (3, 9, 12), (0, 12, 12)]


@pytest.mark.slow
@pytest.mark.parametrize("line", ["inspect {}", "predict model.json {}", "train {} --model lda -o new.json"])
def test_a_store_gives_the_same_result_as_its_files(run, line):
    run("import data -o data.h5")
    from_files, from_store = (run(line.format(data) + " --json") for data in ("data", "data.h5"))
    assert from_store == from_files and from_files.status == 0


def test_no_command_writes_over_a_store(run, project):
    run("import data -o data.h5")
    before = (project / "data.h5").read_bytes()
    for line in ("train data -o data.h5", "predict model.json data -o data.h5", "inspect data --save-mapping data.h5"):
        assert run(line).status == 2
    assert (project / "data.h5").read_bytes() == before

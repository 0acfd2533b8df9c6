"""CreateAI's and SensiML's exports, acceleration in two parts, and WISDM's overlapping activities."""

import json

import numpy as np
import pytest

from imuforge import ImuforgeError
from support.exports import ACC, GYRO, LINACC, TIME, G, assert_true, lines, put, read, sensor_logger, triples, whole


def createai(**actions):
    def recording(values):
        return {"ID": 1, "data": dict(zip("xyz", (values / G).T.tolist(), strict=True))}

    return json.dumps([{"name": name, "recordings": list(map(recording, own))} for name, own in actions.items()])


def test_createai_gives_each_recording_of_each_action(tmp_path):
    recordings, said = read(put(tmp_path, {"a.json": createai(stir=[ACC[:30], ACC[30:60]], none=[], rest=[ACC[60:]])}))
    assert [(r.label, len(r.samples), r.rate_hz) for r in recordings] == [("stir", 30, 50)] * 2 + [("rest", 40, 50)]
    np.testing.assert_allclose(np.vstack([own.samples for own in recordings]), ACC, atol=1e-5)
    assert "no clock, so took the 50 Hz" in said


def test_a_damaged_createai_export_is_refused(tmp_path):
    with pytest.raises(ImuforgeError, match=r"not as CreateAI writes it \(it lacks 'z'"):
        read(put(tmp_path, {"a.json": createai(stir=[ACC]).replace('"z"', '"w"')}))


def test_sensimls_segments_label_by_sample(tmp_path):
    def session(name, *spans):
        return {
            "session_name": name,
            "segments": [{"name": "Label", "value": v, "start": a, "end": b} for v, a, b in spans],
        }

    sessions = [session("auto", ("x", 0, 5)), session("by hand", ("kick", 10, 40), ("pass", 40, 59))]
    listed = [{"file_name": "a.csv", "metadata": [{"name": "Subject", "value": "Ann"}], "sessions": sessions}]
    table = lines("sequence," + triples("Accelerometer{}"), range(500, 600), whole(ACC / G * 4096))
    recordings, said = read(
        put(tmp_path, {"a.csv": table, "p.dai": json.dumps(listed)}), rate_hz=50, units={"acc": "g/4096"}
    )
    assert [(own.label, len(own.samples)) for own in recordings] == [(None, 10), ("kick", 30), ("pass", 20), (None, 40)]
    assert (
        recordings[0].subject == "Ann" and "labels of by hand" in said and "p.dai" not in said.replace("of p.dai", "")
    )


@pytest.mark.parametrize(
    ("files", "sensors"),
    [
        (
            {
                "a.csv": lines(
                    "t," + triples("gravity.{}", "rotationRate.{}", "userAcceleration.{}"),
                    TIME,
                    (ACC - LINACC) / G,
                    GYRO,
                    LINACC / G,
                )
            },
            "imu acc linacc gyro",
        ),
        ({"Accelerometer.csv": sensor_logger(LINACC), "Gravity.csv": sensor_logger(ACC - LINACC)}, "phone acc linacc"),
        (
            {
                "Accelerometer.csv": sensor_logger(-LINACC),
                "Gravity.csv": sensor_logger(LINACC - ACC),
                "Metadata.csv": "platform,standardisation\nios,false\n",
            },
            "phone acc linacc",
        ),
    ],
)
def test_gravity_and_the_rest_add_up_to_acceleration(tmp_path, files, sensors):
    (recording,), said = read(put(tmp_path, files))
    assert_true(recording, sensors)
    assert "added gravity" in said


def test_a_renamed_sensor_logger_file_gets_a_guess(tmp_path):
    with pytest.raises(ImuforgeError, match=r"--columns time=2,linacc\.x=5,linacc\.y=4,linacc\.z=3 --units linacc="):
        read(put(tmp_path, {"walking.csv": sensor_logger(LINACC)}))


def test_wisdms_activities_may_overlap_in_time(tmp_path):
    stamps, labels = whole(5e13 + np.r_[TIME, TIME + 1] * 1e9), ["A"] * 100 + ["B"] * 100
    files = {
        f"data_1649_{name}_watch.txt": lines("", [1649] * 200, labels, stamps, np.vstack([own, -own]), end=";")
        for name, own in (("accel", ACC), ("gyro", GYRO))
    }
    (walking, jogging), _ = read(put(tmp_path, files))
    assert (walking.label, jogging.label) == ("walking", "jogging")
    np.testing.assert_allclose([walking.samples, -jogging.samples], [np.hstack([ACC, GYRO])] * 2, atol=1e-4)

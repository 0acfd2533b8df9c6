"""Columns called x, y and z, with no gravity to tell their sensor."""

import numpy as np
import pytest

from imuforge import ImuforgeError
from support.exports import TIME, lines, put, read

SWING = np.sin(np.outer(TIME, [15, 20, 25]))


@pytest.mark.parametrize(("values", "kind"), [(200 * SWING, "gyro"), (3 * SWING, "linacc")])
def test_one_refusal_guesses_the_sensor_and_the_rate(tmp_path, values, kind):
    with pytest.raises(ImuforgeError, match=rf"--columns {kind}\.x=x,{kind}\.y=y,{kind}\.z=z --data-rate"):
        read(put(tmp_path, {"wave.csv": lines("x,y,z", values)}))

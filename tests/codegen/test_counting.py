"""Counters give the same bits in NumPy, C and MicroPython, on every board, and a gap loses no count."""

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, Recording, Sensor
from imuforge.learning.counting.rhythms import counter_for
from imuforge.recordings.counts import counts_per_si
from imuforge_codegen import model_json, reference
from imuforge_codegen.c import emit_c
from imuforge_codegen.counting import Counter, Counting, Tally
from imuforge_codegen.micropython import emit_micropython
from support import built, generated_python, host_c, live, refined

EXTREME = Counter(swing=True, smoothing=256, baseline=1, following=256, floor=1, shortest=0, longest=254, kept=255)


def counting(model, shift, counters):
    counter_of = tuple(number % (len(counters) + 1) - 1 for number in range(len(model.labels)))
    own = Counting(sensor=model.inputs.sensors[-1].name, block_shift=shift, counters=counters, counter_of=counter_of)
    return model.replace(counting=own)


def mixed(kind="linear", shift=0, **refinements):
    counters = (counter_for(5 << shift, False, shift, 30), counter_for(8 << shift, True, shift), EXTREME)
    return counting(refined.model(kind, **refinements), shift, counters)


CASES = [mixed(), mixed("stages", 1, **refined.ALL), counting(refined.model("trees"), 0, (counter_for(4, False, 0),))]


@pytest.mark.slow
@pytest.mark.parametrize("model", CASES)
def test_the_back_ends_agree_on_the_hardest_samples(tmp_path, model):
    counts = refined.counts(model.inputs)
    assert reference.run(model, counts).counted.any()
    host_c.assert_c_equals_reference(tmp_path, model, counts)
    generated_python.assert_equals_reference(tmp_path, model, counts, [(32, "viper"), (32, "plain")])


def test_a_run_in_pieces_counts_as_it_does_whole():
    model = CASES[1]
    counts, shape = refined.counts(model.inputs), model.inputs
    whole, tally = reference.run(model, counts), Tally(model.counting, shape)
    ends = shape.window_starts(len(counts)) + shape.window
    pieces = [
        tally.follow(frames, [index]) for frames, index in zip(np.split(counts, ends), whole.classes, strict=False)
    ]
    np.testing.assert_array_equal(np.concatenate(pieces), whole.counted)


@pytest.mark.slow
@pytest.mark.parametrize("model", CASES[:2])
def test_a_restart_keeps_the_counts_and_clearing_ends_them(tmp_path, model):
    driver = """
    #include <stdio.h>
    #include "har.h"

    int main(void)
    {
        static har_state state;
        int16_t frame[HAR_CHANNELS];
        har_init(&state);
        for (int sample = 0; fread(frame, sizeof frame, 1, stdin); sample++) {
            if (sample == 333) har_restart(&state);
            har_push(&state, frame);
        }
        for (int index = -2; index <= HAR_CLASSES; index++) printf("%u ", (unsigned)har_count(&state, index));
        har_count_clear(&state);
        printf("%u", (unsigned)har_count(&state, 2));
        return 0;
    }
    """
    counts, wanted = refined.counts(model.inputs), np.zeros(len(model.labels) + 4, int)
    module = generated_python.imported(model).Model()
    for part in np.split(counts, [333]):
        made = reference.run(model, part)
        np.add.at(wanted, made.classes + 2, made.counted)
        module.reset()
        for frame in part.tolist():
            module.push(frame)
    program = host_c.compile_c(tmp_path, emit_c(model, "har") | {"main.c": driver})
    assert list(map(int, program(counts.tobytes()).split())) == wanted.tolist() and wanted[4] > 0
    assert list(module.counts) == wanted[2:-2].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("board", ["microbit", "esp32"])
def test_a_board_validates_its_counts_and_prints_them(board):
    model = counting(live.model_of("acc"), 0, (EXTREME,))
    sensor = model.inputs.sensors[0]
    samples = np.float32(np.random.default_rng(0).normal(0, 3000, (200, 3)) / counts_per_si(sensor))
    walk = Recording("walk", None, None, 25, (Sensor("wrist", "acc"),), samples)
    assert imuforge.validate(model, [walk], emulate=board).mismatches == 0

    parts = ["mpu6050@68" if board == "esp32" else "fxos8700@1e"]
    with live.watching(board, model, live.shaken(board, model, parts)) as device:
        counts = np.tile(device.streamed(), (2, 1))
        made, totals, expected = reference.run(model, counts), np.zeros(len(model.labels), int), []
        for index, added, line in zip(made.classes, made.counted, live.lines_for(model, counts), strict=True):
            totals[index] += added
            expected += [f"count {totals[index]} (+{added})"] * bool(added) + [line]
        device.until(lambda: len(device.lines) > len(expected))
    assert device.lines[1 : 1 + len(expected)] == expected and totals.any()


def test_nothing_is_generated_unless_asked_for():
    for text in (emit_c(built.model(), "har") | emit_micropython(built.model(), "har")).values():
        assert "counter" not in text.lower() and "har_count(" not in text


def test_a_model_file_keeps_its_counters_and_refuses_wrong_ones():
    model = CASES[0]
    text = model_json.dumps(model)
    assert model_json.loads(text.encode(), "m.json") == model != model.replace(counting=None)
    assert model.hash != model.replace(counting=None).hash
    with pytest.raises(ImuforgeError, match="not an input"):
        model_json.loads(text.replace('"sensor": "', '"sensor": "other ').encode(), "m.json")

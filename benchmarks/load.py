"""Prints how much of a micro:bit's 16 MHz core it takes to sample nine channels at 100 Hz and decide.

It counts the instructions of the whole image, in emulation, with simulated sensors on a 400 kHz bus and decisions going
out at 115200 baud. Needs IMUFORGE_DATA. Give the path of a model to skip training one.
"""

import os
import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import imuforge
from imuforge.device.building.image import build_firmware
from imuforge.emulation.emulator_client import measure_cost, run_script
from imuforge.emulation.scenario import AttachedPart, Scenario
from imuforge.hardware.boards import load_board
from imuforge.hardware.description import Board
from imuforge.recordings.counts import Run, counts_per_si, to_runs
from imuforge_codegen.inputs import Inputs

CLOCK_HZ = 16_000_000
SECONDS = 20
BOARD = """
base = "microbit"

[[imu]]
parts = [{ part = "lsm6ds3", address = 0x6A }, { part = "lsm303agr-mag", address = 0x1E }]
"""


def nine_axis_microbit() -> Board:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nine-axes.toml")
        path.write_text(BOARD)
        return load_board(path)


def moving(board: Board, inputs: Inputs, run: Run) -> Scenario:
    """Parts that feel what the model would have been given."""
    felt = {
        str(sensor.kind): (run.counts[:, 3 * index : 3 * index + 3] / counts_per_si(sensor)).tolist()
        for index, sensor in enumerate(inputs.sensors)
    }
    parts = [
        AttachedPart(**part.model_dump(), motion={kind: [(x, y, z) for x, y, z in felt[kind]] for kind in kinds})
        for part, kinds in zip(board.imu[0].parts, (("acc", "gyro"), ("mag",)), strict=True)
    ]
    return Scenario(parts=tuple(parts), rate_hz=inputs.rate_hz, repeat=True)


def main() -> None:
    warnings.simplefilter("ignore", imuforge.DataWarning)
    recordings = imuforge.read_recordings(Path(os.environ["IMUFORGE_DATA"], "dsa"))
    if len(sys.argv) > 1:
        model = imuforge.load_model(sys.argv[1])
    else:
        model = imuforge.train(recordings, imuforge.TrainOptions(sensors=["RL"], rate_hz=100, mounting="fixed"))
    inputs, board = model.inputs, nine_axis_microbit()
    firmware = build_firmware(model, board)
    print(f"{len(inputs.channels)} channels at {inputs.rate_hz:g} Hz; {len(model.features)} features; ", end="")
    print(f"the image takes {firmware.flash:,} bytes of flash and {firmware.ram:,} of RAM.\n")
    print("| Recording | Decisions | Instructions a second | Of them, the model's | Of a 16 MHz core |")
    print("|---|---|---|---|---|")
    for recording in recordings[:: len(recordings) // 4]:
        run = to_runs([recording], inputs, imuforge.Reporter())[0]
        run = replace(run, counts=run.counts[: round(SECONDS * inputs.rate_hz)])
        script = [(b"", 2 + inputs.window / inputs.rate_hz), (b"", SECONDS)]
        _, steady = run_script(board, firmware.files["firmware.elf"], moving(board, inputs, run), script)
        if b"imuforge:" in steady.output:
            sys.exit(f"the board did not keep up: {steady.output.decode()}")
        each_second = steady.instructions / SECONDS
        alone = measure_cost(model, [run]).instructions
        print(
            f"| {recording.label} | {len(steady.output.splitlines())} | {each_second:,.0f} "
            f"| {alone * inputs.rate_hz / inputs.hop:,.0f} | {each_second / CLOCK_HZ:.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()

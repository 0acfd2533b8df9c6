"""Measures the page in headless Chromium: a decision's delay, drawing and zooming an hour, and a long run's memory.

Name any of `delay`, `hour`, `memory` and `agreement` to measure only those. Needs a Unix, Chromium on the PATH,
and IMUFORGE_DATA for `agreement`, which compares live decisions with `predict`'s on real phones' exports.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from mock_phone import MockPhone, Table, serving
from playwright.sync_api import Browser, Page, sync_playwright

import imuforge
from imuforge.device.live.deciding import Decider
from imuforge.device.live.sources.clock import SteadyClock
from imuforge.recordings.tables.csv_writing import timed_csv
from imuforge.reporter import Collector

SENSORS = (imuforge.Sensor("phone", "acc"), imuforge.Sensor("phone", "gyro"))
MOVES = {"rest": (0.3, 0.05), "walk": (1.8, 2.0), "run": (2.9, 6.0)}
RATE_HZ, MODEL_HZ, BOUT_S = 100, 25, 30
WATCHED_S, HOURS = 64, 8

# Notes when each decision's frame has been drawn. It keeps nothing unless there is a `heard` to keep it in.
LISTEN = """
const Plain = EventSource;
EventSource = class extends Plain {
  constructor(address) {
    super(address);
    this.addEventListener("message", ({ data }) => {
      for (const { kind, end_s } of JSON.parse(data).filter((event) => event.end_s)) {
        window.reached = end_s;
        requestAnimationFrame(() => setTimeout(() => window.heard?.push([kind, end_s, Date.now() / 1000])));
      }
    });
  }
};"""

ZOOM = """async (canvas) => {
  const frames = [];
  for (let step = 0; step <= 240; step++) {
    frames.push(await new Promise(requestAnimationFrame));
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaY: step < 120 ? -25 : 25, clientX: 600 }));
  }
  return frames;
}"""


def motion(seconds: int, seed: int = 0) -> Table:
    """Rows of time and six channels, with each move in turn."""
    rng, time_s = np.random.default_rng(seed), np.arange(1, seconds * RATE_HZ + 1) / RATE_HZ
    pace_hz, size = np.array(list(MOVES.values()))[(time_s // BOUT_S).astype(int) % len(MOVES)].T
    swing = size[:, None] * np.sin((2 * np.pi * pace_hz * time_s)[:, None] + rng.uniform(0, 6, 6))
    return np.column_stack([time_s, swing + np.array([0, 0, 9.8, 0, 0, 0]) + rng.normal(0, 0.05, swing.shape)])


def train(path: Path) -> None:
    rows = BOUT_S * RATE_HZ
    recordings = [
        imuforge.Recording(label, f"p{person}", label, RATE_HZ, SENSORS, samples[at * rows : (at + 1) * rows - 1])
        for person in range(3)
        for samples in [motion(BOUT_S * len(MOVES), person)[:, 1:].astype(np.float32)]
        for at, label in enumerate(MOVES)
    ]
    options = imuforge.TrainOptions(model="lda", rate_hz=MODEL_HZ, smooth=True, mounting="fixed")
    imuforge.save_model(imuforge.train(recordings, options, reporter=Collector()), path)


@contextmanager
def page(browser: Browser, folder: Path) -> Iterator[tuple[Page, int]]:
    """A tab on a server that has just started, and that server's process."""
    command = [sys.executable, "-m", "imuforge", "serve", "model.json", "--http-port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            (url,) = re.findall(r"http://\S+", server.stderr.readline())
            with browser.new_page(viewport={"width": 1280, "height": 900}) as tab:
                tab.set_default_timeout(600_000)
                tab.add_init_script(LISTEN)
                tab.goto(url)
                tab.get_by_text("3 activities").wait_for()
                yield tab, server.pid
        finally:
            server.terminate()


@contextmanager
def watching(tab: Page, seconds: int, step_s: float | None) -> Iterator[MockPhone]:
    rows = motion(seconds)
    with serving(
        MockPhone({"accelerometer": rows[:, :4], "gyroscope": rows[:, [0, 4, 5, 6]]}, step_s, ios=True)
    ) as phone:
        tab.get_by_role("tab", name="Live").click()
        tab.get_by_label("Address").fill(phone.url)
        tab.get_by_role("button", name="Connect", exact=True).click()
        yield phone


def delay(tab: Page, _server: int, _folder: Path) -> None:
    tab.evaluate("window.heard = []")
    with watching(tab, WATCHED_S + 2, None) as phone:
        tab.wait_for_function(f"() => window.reached > {WATCHED_S}", polling=500)
        began = time.time() - (time.monotonic() - phone.began)
    shown: dict[float, float] = {}
    settled: dict[float, float] = {}
    for kind, end_s, when in tab.evaluate("window.heard"):
        late_s = when - (began + end_s - 1 / MODEL_HZ)  # from the window's last sample
        shown.setdefault(end_s, late_s)
        if kind == "decision":
            settled[end_s] = late_s
    for name, delays in (("shown", list(shown.values())), ("final", list(settled.values()))):
        print(f"{len(delays)} decisions {name} after {np.median(delays):.2f} s (median), {max(delays):.2f} s at most")


def hour(tab: Page, _server: int, folder: Path) -> None:
    rows, file = motion(3600), folder / "hour.csv"
    file.write_text(timed_csv(SENSORS, rows[:, 0], rows[:, 1:]))
    start = time.perf_counter()
    tab.locator("#files").set_input_files(file)
    tab.locator("#times tr").first.wait_for()
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    print(f"an hour ({file.stat().st_size / 2**20:.0f} MiB) decided and drawn in {time.perf_counter() - start:.1f} s")
    frames = np.diff(tab.locator("#sheet-plot").evaluate(ZOOM))
    print(f"a frame of zooming: {np.median(frames):.0f} ms (median), {np.percentile(frames, 95):.0f} ms (95th centile)")


def memory(tab: Page, server: int, _folder: Path) -> None:
    tools = tab.context.new_cdp_session(tab)
    with watching(tab, HOURS * 3600 + 5, 50):
        for hours in range(1, HOURS + 1):
            tab.wait_for_function(f"() => window.reached > {hours * 3600}", polling=500)
            tools.send("HeapProfiler.collectGarbage")
            heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 2**20
            resident = int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(server)])) / 2**10
            print(f"after {hours} h: the server holds {resident:.1f} MiB, and the page's heap {heap:.1f} MiB")


def agreement() -> None:
    folder, quiet = Path(os.environ["IMUFORGE_DATA"], "phyphox/with-g"), Collector()
    model = imuforge.train(folder, imuforge.TrainOptions(model="lda", rate_hz=50, mounting="fixed"), reporter=quiet)
    files = sorted(folder.glob("*/*/*.csv"))
    windows = labels = confidences = 0
    for file in files:
        rows, clock = np.loadtxt(file, delimiter=",", skiprows=1), SteadyClock(file.name)
        pieces = clock.push(SENSORS[:1], rows[:, 0], rows[:, 1:4].astype(np.float32)) + clock.cut()
        live, whole = list(Decider(model, quiet).follow([pieces])), imuforge.predict(model, file, reporter=quiet)
        windows += max(len(live), len(whole))
        for one, other in zip(live, whole, strict=False):
            labels += one.label == other.label
            confidences += (one.label, one.confidence) == (other.label, other.confidence)
    print(
        f"{len(files)} exports, {windows} windows: {labels} with predict's label, {confidences} with its confidence too"
    )


def main() -> None:
    wanted = sys.argv[1:] or ["delay", "hour", "memory", "agreement"]
    if "agreement" in wanted:
        agreement()
    with TemporaryDirectory() as name, sync_playwright() as playwright:
        train(Path(name, "model.json"))
        with playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser:
            for measure in (delay, hour, memory):
                if measure.__name__ in wanted:
                    with page(browser, Path(name)) as (tab, server):
                        measure(tab, server, Path(name))


if __name__ == "__main__":
    main()

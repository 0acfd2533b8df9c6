"""The fixtures and settings of all the tests."""

import os
import shutil
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings
from serial.tools import list_ports

from imuforge.device.flashing import drive
from imuforge.recordings.formats import watch
from imuforge.toolchain import compiler
from support import made_up, shared

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")

# `fetch` refuses this before it connects, so no test, and no process that one starts, can reach the real host.
os.environ["IMUFORGE_MIRROR"] = "none in tests"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With IMUFORGE_NO_SKIPS set, as in CI, a test that would skip fails."""
    report = yield
    if report.skipped and os.environ.get("IMUFORGE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipping is not allowed here: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _shared_builds(tmp_path_factory):
    """Has every build reuse the objects and images of earlier ones. Each xdist worker's folder is in the run's."""
    base = tmp_path_factory.getbasetemp()
    shared.folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "shared"
    shared.folder.mkdir(exist_ok=True)
    compiler._zig = partial(shared.once, compiler._zig)


@pytest.fixture
def fresh_builds(monkeypatch):
    """For a test of the compiler itself, which must really run."""
    monkeypatch.setattr(compiler, "_zig", compiler._zig.args[0])
    compiler._compile.cache_clear()


@pytest.fixture(autouse=True)
def usb(monkeypatch):
    """The USB ports that the code sees, which start as none, so that no test can reach a board on the desk."""
    ports = []
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    monkeypatch.setattr(drive, "drives", lambda volume: [])
    return ports


@pytest.fixture(scope="session")
def public_data():
    """Finds a data set in the folder that IMUFORGE_DATA names."""

    def find(name):
        path = Path(os.environ.get("IMUFORGE_DATA", ""), name)
        if not os.environ.get("IMUFORGE_DATA") or not path.exists():
            pytest.skip(f"needs {name} in the folder that IMUFORGE_DATA names (see docs/reference/figures.md)")
        return path

    return find


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, which can reach nothing but loopback."""
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, from the test extra")
    if not (program := next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)):
        pytest.skip("needs Chromium on the PATH")
    with api.sync_playwright() as playwright:
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        with playwright.chromium.launch(executable_path=program, args=[rules]) as launched:
            yield launched


@pytest.fixture(scope="session")
def smartwatch():
    if find_spec("seglearn") is None:
        pytest.skip("needs the demo extra, for its smartwatch recordings")
    return watch.read()


@pytest.fixture(scope="session")
def recordings():
    return made_up.study()


@pytest.fixture(scope="session")
def model(recordings):
    return shared.trained(recordings)

"""A server on a free port of loopback, and a client for it."""

import json
import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from imuforge.web import live
from imuforge.web.serving import make_server


class Client:
    """Asks a server as its page does."""

    def __init__(self, port, folder):
        self.port, self.folder, self.url = port, folder, f"http://127.0.0.1:{port}/"

    @contextmanager
    def _response(self, method, path, body=None, headers=()):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, dict(headers))
            with connection.getresponse() as response:
                yield response

    def ask(self, method, path, body=None, headers=()):
        with self._response(method, path, body, headers) as response:
            content = response.read() if response.getheader("content-type") != "text/event-stream" else b""
            is_json = response.getheader("content-type") == "application/json"
            return SimpleNamespace(status=response.status, body=json.loads(content) if is_json else content)

    def get(self, path):
        return self.ask("GET", path).body

    def post(self, path, **body):
        return self.ask("POST", path, json.dumps(body), {"Content-Type": "application/json"}).body

    def open(self, *files, **reading):
        upload = self.post("/api/uploads")["upload"]
        for file in files:
            assert self.ask("PUT", f"/api/uploads/{upload}?name={quote(file.name)}", file.read_bytes()).status == 200
        return self.post(f"/api/open/{upload}", **reading)

    def until(self, condition):
        """The first state that meets a condition, and the live run's events up to then."""
        heard, deadline = [], time.monotonic() + 120
        with self._response("GET", "/api/events") as response:
            for line in filter(bytes.strip, response):
                events = json.loads(line.removeprefix(b"data: "))
                heard += events
                if events[0]["kind"] == "state" and condition(events[0]):
                    return events[0], heard
                assert time.monotonic() < deadline, heard[-1]


@pytest.fixture
def client_of():
    return Client


@pytest.fixture
def serving(tmp_path):
    @contextmanager
    def serving(model=None, token=None):
        with make_server(model, tmp_path / "project", 0, token) as (server, listener):
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            try:
                yield Client(listener.getsockname()[1], tmp_path / "project")
            finally:
                server.should_exit = True
                thread.join()

    return serving


@pytest.fixture
def tab(browser, monkeypatch):
    """It must raise no error, show no alert and ask nothing of any other host. It confirms only if `tab.agrees`."""
    monkeypatch.setattr(live, "SILENCE_S", 1000)  # a mock phone soon runs out
    with browser.new_context(viewport={"width": 1100, "height": 900}) as context:
        tab, complaints = context.new_page(), []
        tab.set_default_timeout(120_000)
        tab.on("pageerror", complaints.append)
        tab.agrees = False
        tab.on("dialog", lambda asked: asked.type == "confirm" or complaints.append(asked))
        tab.on("dialog", lambda asked: asked.accept() if tab.agrees else asked.dismiss())
        tab.on("console", lambda said: "Security Policy" in said.text and complaints.append(said.text))
        tab.on(
            "request",
            lambda asked: asked.url.startswith(("http://127.0.0.1:", "data:", "file:")) or complaints.append(asked),
        )
        yield tab
    assert complaints == []

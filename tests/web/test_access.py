"""Other accounts on the computer stay out."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import imuforge
from imuforge.cli.commands.serve import _way_in
from imuforge.cli.main import main
from imuforge.web import accounts, serving
from support.browsing import expect, press
from support.fake_device import Listener

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's list of sockets")

AS_NOBODY = """
import encodings.idna, http.client, os, sys
os.setuid(65534)
connection = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]))
connection.request("GET", "/")
print(connection.getresponse().status)
"""


@pytest.mark.slow
@linux_only
def test_another_accounts_connection_is_refused(serving, monkeypatch):
    if os.geteuid() == 0:  # which can be another account too
        with serving() as client:
            assert client.ask("GET", "/").status == 200
            assert subprocess.check_output([sys.executable, "-c", AS_NOBODY, str(client.port)]) == b"403\n"
    monkeypatch.setattr(accounts, "own_accounts", lambda: {os.geteuid() + 1})
    with serving() as client:
        for method, path in (("GET", "/"), ("GET", "/api/events"), ("POST", "/api/uploads")):
            answer = client.ask(method, path)
            assert answer.status == 403 and "another account" in answer.body["error"]


@linux_only
def test_a_connection_has_an_owner_until_it_is_closed():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        with socket.create_connection(listener.getsockname()) as ours:
            ends = ours.getsockname(), listener.getsockname()
            assert accounts.owner_of(*ends) == os.geteuid()
        assert accounts.owner_of(*ends) is None


@linux_only
def test_under_sudo_the_account_that_started_it_is_its_own(monkeypatch):
    monkeypatch.setenv("SUDO_UID", "1234")
    for account, own in ((0, {0, 1234}), (7, {7})):
        monkeypatch.setattr(os, "geteuid", lambda account=account: account)
        assert accounts.own_accounts() == own


def test_with_a_token_only_those_who_have_it_are_answered(serving):
    with serving(token="s3cret") as client:
        cookie = f"imuforge-{client.port}"
        for query, headers, status in (
            ("", {}, 403),
            ("?token=s3cre", {}, 403),
            ("?token=%C3%A9", {"Cookie": f"{cookie}=; imuforge-1=s3cret", "Authorization": "token "}, 403),
            ("?token=s3cret", {"Origin": "http://other.example"}, 403),
            ("?token=s3cret", {}, 200),
            ("", {"Authorization": "token s3cret"}, 200),
            ("", {"Cookie": f"{cookie}=s3cret"}, 200),
        ):
            assert client.ask("POST", f"/api/uploads{query}", headers=headers).status == status, (query, headers)


@pytest.mark.slow
def test_where_the_system_does_not_tell_a_token_is_offered(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(accounts, "_TABLES", {})
    monkeypatch.setattr(serving._Server, "run", lambda *_: None)
    imuforge.serve(None, tmp_path, http_port=0, reporter=(listener := Listener()))
    assert "--token keeps them out" in listener.told[0]
    command = ["serve", "--no-browser", "-o", str(tmp_path), "--http-port", "0", "--token"]
    assert (main(command), main(command), main([*command, "model.json"])) == (0, 0, 2)
    first, second, refusal = capsys.readouterr().err.splitlines()
    assert len({line.partition("?token=")[2][:48] for line in (first, second)}) == 2 and "put it last" in refusal


@pytest.mark.slow
def test_a_browser_gets_the_token_by_a_private_file_and_then_keeps_it_out_of_sight(serving, tab):
    with serving(token="s3cret") as client, ExitStack() as stack:
        assert tab.goto(client.url).status == 403
        way_in = _way_in(f"{client.url}?token=s3cret", stack)
        assert "s3cret" not in way_in
        tab.goto(way_in)
        expect(tab).to_have_url(f"{client.url}#label")
        tab.reload()
        tab.get_by_role("tab", name="Train").click()
        expect(tab.locator("#model")).to_have_text("No model yet")
        press(tab, "Train")
        expect(tab.locator("#message")).to_contain_text("the data set is empty")

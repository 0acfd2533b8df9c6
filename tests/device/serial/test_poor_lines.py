"""Validation through a bridge that spoils long packets, and on a device that needs `--timeout`."""

import time
from itertools import chain, islice, pairwise
from types import SimpleNamespace

import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.cli.main import main
from imuforge.device.serial import link
from imuforge.device.serial.protocol import REPLY, Frame, Request
from support import fake_device, rigs
from support.enrolling import MODEL
from support.fake_device import Listener


@pytest.mark.slow
def test_a_bridge_that_spoils_every_packet_over_64_bytes_gets_none_after_three(model, recordings):
    spoilt, listener = [], Listener()

    def bridge(frame):
        return frame if len(frame) <= 64 else spoilt.append(frame) or frame[:64] + frame[70:]

    with rigs.tampered_board(rigs.firmware(model), bridge) as port:
        found = imuforge.validate(model, recordings[:3], port=port, reporter=listener)
    assert (found.windows, found.mismatches, len(spoilt)) == (51, 0, 3)
    assert "MSDDisable" in listener.told[-1]


def test_a_long_request_that_cannot_be_shortened_goes_in_pieces_with_time_for_each(monkeypatch):
    monkeypatch.setattr(link, "_FIRST_RETRY_S", 0.001)
    payload, pieces = bytes(range(1, 151)), []
    request = Frame(Request.SAMPLES, link._FIRST_SEQUENCE, payload)

    def write(packet):
        if len(packet) <= 64:
            pieces.append((time.perf_counter(), packet))

    def read(size):
        is_whole = b"".join(packet for _, packet in pieces) == request.encode()
        return Frame(request.type | REPLY, request.sequence, b"done").encode() if is_whole else b""

    port = SimpleNamespace(baudrate=115200, in_waiting=0, write=write, read=read)
    assert link.Link(port, "bridge").ask(Request.SAMPLES, payload) == b"done"
    assert all(after - before > 10 * len(packet) / 115200 for (before, packet), (after, _) in pairwise(pieces))


def test_a_device_that_is_only_slow_gets_long_requests_again(monkeypatch):
    monkeypatch.setattr(link, "_FIRST_RETRY_S", 0.001)

    def slow(connection):
        requests = (Frame.decode(sent[1:-1]) for sent in rigs.frames(connection))
        for request in chain(list(islice(requests, 4)), requests):
            connection.sendall(fake_device.reply_to(request))

    with rigs.serving(slow) as port, link.open_link(port, 115200) as line:
        line.try_long_request(200)
        assert line.short_packets
        line.ask(Request.RESET)
        assert not line.short_packets


@pytest.mark.slow
def test_timeout_waits_for_a_device_that_the_default_gives_up_on(monkeypatch):
    monkeypatch.setattr(link, "REQUEST_TIMEOUT_S", 0.2)

    def slow(connection):
        request = Frame.decode(next(rigs.frames(connection))[1:-1])
        time.sleep(1.5)
        connection.sendall(fake_device.reply_to(request, b"here"))
        list(rigs.frames(connection))

    with rigs.serving(slow) as port, link.open_link(port, 115200, 60) as patient:
        assert patient.ask(Request.HELLO) == b"here"
    with rigs.serving(slow) as port, link.open_link(port, 115200) as hasty, pytest.raises(ImuforgeError):
        hasty.ask(Request.HELLO)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    ["validate {0}/m.json {0}", "monitor", "record -o {0} --subject p --activities a", "enrol {0}/m.json --read"],
)
def test_each_serial_command_keeps_to_its_timeout_and_refuses_a_bad_one(tmp_path, capsys, line):
    imuforge.save_model(MODEL, tmp_path / "m.json")
    words = line.format(tmp_path).split()
    with rigs.serving(lambda connection: list(rigs.frames(connection))) as port:
        for bad in ("0", "nan", "1e9"):
            assert main([*words, "--port", port, "--timeout", bad]) == 2
            assert "--timeout cannot be" in capsys.readouterr().err
        assert main([*words, "--port", port, "--timeout", "0.05"]) == 2
    assert "in 0.05 s (it sent nothing)" in capsys.readouterr().err

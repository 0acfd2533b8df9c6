"""Tells which account on this computer is at the other end of a loopback connection, where the system says."""

import os
import platform
import socket
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

Address = tuple[str, int]

_TABLES = {Path("/proc/net/tcp"): b"", Path("/proc/net/tcp6"): bytes(10) + b"\xff\xff"}
"""Linux's lists of sockets, and what stands before an IPv4 address in each."""

_READS = 3
"""A list that changes while it is read may skip a row."""


def can_tell(listener: socket.socket) -> bool:
    """Whether this system names the owners of connections. Under WSL the browser is Windows's, and has no row."""
    if sys.platform != "linux" or "microsoft" in platform.release().lower():
        return False
    return owner_of(listener.getsockname(), ("0.0.0.0", 0)) == os.geteuid()


def own_accounts() -> set[int]:
    """This process's account and, under sudo, the one that started it, whose browser it is."""
    if sys.platform == "win32":
        return set()
    by_sudo = os.environ.get("SUDO_UID", "") if os.geteuid() == 0 else ""
    return {os.geteuid(), int(by_sudo)} if by_sudo.isdecimal() else {os.geteuid()}


def owner_of(local: Address, remote: Address) -> int | None:
    """The user id of the socket at `local` that is connected to `remote`. None if it is closed, or not listed."""
    return next((owner for _ in range(_READS) for owner in _owners(local, remote)), None)


def _owners(local: Address, remote: Address) -> Iterator[int]:
    for table, prefix in _TABLES.items():
        ends = f" {_as_listed(local, prefix)} {_as_listed(remote, prefix)} "
        with suppress(OSError), table.open() as rows:
            for cells in (row.split() for row in rows if ends in row):
                if cells[9] != "0":  # a socket that was closed has no inode, and is listed as root's
                    yield int(cells[7])


def _as_listed(address: Address, prefix: bytes) -> str:
    """The kernel prints an address as 32-bit words in the machine's own byte order."""
    words = memoryview(prefix + socket.inet_aton(address[0])).cast("I")
    return f"{''.join(f'{word:08X}' for word in words)}:{address[1]:04X}"

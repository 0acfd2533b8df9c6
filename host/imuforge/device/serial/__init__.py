"""The host's side of the serial protocol, from the bytes up: protocol, link, session, streaming."""

"""Boards, their chips and the forms that their firmware takes: what the device code and the emulators share."""

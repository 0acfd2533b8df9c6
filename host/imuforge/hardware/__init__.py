"""What imuforge knows of boards and their chips, which the device code and the emulators share."""

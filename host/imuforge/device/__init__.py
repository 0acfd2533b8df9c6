"""All that is done with a device: building its firmware, flashing, validating, enrolling and live runs."""

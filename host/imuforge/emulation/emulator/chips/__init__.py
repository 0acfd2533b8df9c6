"""The emulated chips. Each has a module of its name, whose `make(job, line)` gives a chip to `run`."""

"""One module for each bare-metal chip, with `run(job, line)`, which returns when the host hangs up."""

"""The faults and summaries that `inspect` reports."""

"""Learns how to count steps and repetitions: first each bout's rhythm, and from those the counters."""

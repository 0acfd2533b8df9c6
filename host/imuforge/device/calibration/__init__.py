"""Measures the offsets of a board's sensors, checks their axes, and keeps the result on the board."""

"""Reads recordings into SI units on a steady clock (`reading.py`), and turns them into a model's counts."""

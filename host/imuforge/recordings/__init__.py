"""Reads recordings into SI units on a steady clock, and turns them into a model's counts."""

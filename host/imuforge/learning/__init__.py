"""Trains, evaluates and runs models. `training.py` has the steps in order."""

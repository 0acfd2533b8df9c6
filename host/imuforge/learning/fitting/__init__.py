"""Tunes the hyperparameters, and fits a model of one stage or two within a budget."""

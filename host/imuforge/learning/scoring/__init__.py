"""Scores decisions against the true labels."""

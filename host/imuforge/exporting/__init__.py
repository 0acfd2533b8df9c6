"""Writes a model as source code for a user's own firmware."""

"""Proves that a device decides exactly as the reference does."""

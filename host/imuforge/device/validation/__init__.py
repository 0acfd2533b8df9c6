"""Proves that a device decides exactly as the reference does. `validating.py` has the steps."""

"""Learns to spot events, such as gestures and falls.

`marking` finds them in the recordings, `triggers` learns to find them as a device must, `templates` and `fitting`
learn to name them, and `evaluation` scores the whole on takes that none of that saw.
"""

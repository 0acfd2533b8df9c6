"""Live sources of samples: a board, a phone or a replay. `source.py` has their interface."""

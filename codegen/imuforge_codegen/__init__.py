"""A model as an integer program, and the three back ends that run it to the same bits: NumPy, C and MicroPython.

Start at `model.py` for what a model holds, and `reference.py` for what it computes. `features.py` builds each feature
as a `graph` of `operations`; a head and any refinements follow. Internal: the supported API is the `imuforge` package.
"""

"""The integer program: its schema, range analysis, NumPy reference and C emitter.

Internal to imuforge; the supported API is the `imuforge` package.
"""

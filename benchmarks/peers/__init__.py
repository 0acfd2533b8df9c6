"""imuforge beside emlearn and m2cgen. `benchmarks/bench.py` runs it, and docs/reference/benchmark.md has the method."""

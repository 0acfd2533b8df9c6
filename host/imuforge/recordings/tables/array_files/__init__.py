"""Makes tables of the files that hold arrays and not lines: MATLAB, NumPy, Parquet and JSON."""

"""One module for each format of recording, and the table of those that are CSV or other delimited text.

To add one (`tests/recordings/formats/test_csv_formats.py` names step 2 or 3 if it is missing):
1. Write a module here with `recognise(layout: Layout) -> Columns | None`. `physics_toolbox.py` is a short example.
2. Name it in `CSV_FORMATS`, above `generic`.
3. Add a made-up file to `EXPORTS` in `tests/support/exports.py`. `test_apps_and_loggers.py` then checks its values.
4. Give it a row under "Apps and loggers" in `docs/reference/formats.md`.

`recognise` only says what the columns mean: it parses no rows.

- It gets a `tables.layout.Layout`: one guess at a file's delimiter and header row, with the file's first lines.
  It is called for every guess at every file, so it must be quick and take only what is surely its own.
- It gives None if the table is not its own. Else it gives `tables.columns.Columns`, with a `Channel` for each axis
  of each sensor; `generic.with_roles` adds time, label and subject. Give a `Time` if the clock has an odd name.
- A unit is one of `units.TO_SI`, or a chip's counts, as in `g/16384`. One that it leaves as None is inferred.
- It raises `UnclearError` for a file that a folder's reader may skip with a warning, and `ImuforgeError` to stop.
"""

# The first to recognise a table takes it, so the more particular come first.
CSV_FORMATS = (
    "plain",
    "actigraph",
    "xsens",
    "sensor_logger",
    "physics_toolbox",
    "phyphox",
    "edge_impulse",
    "usc_had",
    "generic",
    "wisdm",
    "headerless",
)

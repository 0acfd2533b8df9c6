"""One module for each format of recording, and the table of those that are CSV or other delimited text.

To add one, write a module here with `recognise(layout: Layout) -> Columns | None`, and name it in `CSV_FORMATS`.
`physics_toolbox.py` is a short example. A format only says what the columns mean: it parses no rows.

- It gets a `tables.layout.Layout`: one guess at a file's delimiter and header row, with the file's first lines.
  It is called for every guess at every file, so it must be quick and take only what is surely its own.
- It gives None if the table is not its own. Else it gives `tables.columns.Columns`, with a `Channel` for each axis
  of each sensor; `generic.with_roles` adds time, label and subject. A unit that it leaves as None is inferred.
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
    "generic",
    "wisdm",
    "headerless",
)

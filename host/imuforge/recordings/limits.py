"""How much the readers take. Each is far above real use, and is checked before the work that it bounds."""

FILE_BYTES = 256 << 30
WHOLE_FILE_BYTES = 32 << 20
"""For JSON, CBOR and workbooks, which are parsed whole."""
DOCUMENT_ROWS = 1 << 21
"""Of three values each, in JSON or CBOR."""
WORKBOOK_XML_BYTES = 512 << 20
COLUMNS = 2048
LINE_BYTES = 1 << 16
FOLDER_DEPTH = 32
ARCHIVE_DEPTH = 3
ARCHIVE_FILES = 200_000
ARCHIVE_EXPANSION = 200
"""Of an archive's size, with all the archives in it. A still sensor's CSV shrinks about fiftyfold."""
ARCHIVE_FREE_BYTES = 16 << 20
"""So small an archive may expand by any factor."""
RESAMPLED_VALUES = 1 << 31
NAMES = 10_000
"""Distinct labels, or subjects, in one file."""
TITLE_LINES = 100
DAMAGED_SHARE = 0.1
"""Of a table's rows, which are dropped with a warning. One row always may be."""
WORKBOOK_CELLS = 1 << 24
NESTING = 32
"""Of JSON and CBOR."""
ARRAY_BYTES = 1 << 30
"""Of a MATLAB or NumPy file, unpacked, and of a row group of Parquet. `ARCHIVE_EXPANSION` holds for them too."""
TAKES = 200_000
"""Windows, cells or other arrays in one such file."""
DEVICES = 32
"""Devices and sensors whose rows share one table."""

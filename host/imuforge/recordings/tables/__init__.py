"""Parses delimited text, JSON and CBOR: encodings, headers, columns and numbers."""

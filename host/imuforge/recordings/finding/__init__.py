"""Finds the files under a path, and tells each one's format, subject and label."""

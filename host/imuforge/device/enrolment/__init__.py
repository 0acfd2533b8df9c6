"""Has a device learn its wearer."""

"""What a report works out, before any of it is put into words or pictures."""

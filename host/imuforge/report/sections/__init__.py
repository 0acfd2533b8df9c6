"""The report's sections. Each module's `section` turns the findings into words and plots."""

"""The routes of each tab. Like the command line, they parse, call the library and show."""

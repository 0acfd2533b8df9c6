"""The command line: parse, call the library, print. Each command is a file in `commands/`; here is what they share."""

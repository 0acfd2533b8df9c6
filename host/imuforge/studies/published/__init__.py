"""The five studies. Each module has `run`, and lists in `NEEDS` the optional libraries that it uses."""

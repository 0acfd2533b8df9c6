"""Virtual boards: a firmware image on Unicorn, or MicroPython files under a real interpreter.

Unicorn's core is under the GPL, so only a process of its own imports it. `launch` starts that process, and `__main__`
is its program: it runs one of `chips`, or the `meter`.
"""

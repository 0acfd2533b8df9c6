"""The emulator's process, which runs bare-metal code on Unicorn. `__main__` is its program.

Unicorn's core is under the GPL, so nothing outside this folder imports it, and nothing in the host's process imports
this folder.
"""

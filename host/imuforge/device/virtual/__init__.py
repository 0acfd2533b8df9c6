"""The virtual board: a firmware image running on Unicorn.

Unicorn's core is under the GPL, so only a process of its own imports it. `launch` starts that process;
`__main__`, `core`, `nrf51` and `meter` run inside it.
"""

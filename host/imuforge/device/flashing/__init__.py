"""Puts firmware on a board by its route (a drive, esptool, pyocd or mpremote), and checks that it runs."""

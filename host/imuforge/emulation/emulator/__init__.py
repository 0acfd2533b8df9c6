"""The emulator's process, which runs bare-metal code on Unicorn. The host starts it, and never imports it."""

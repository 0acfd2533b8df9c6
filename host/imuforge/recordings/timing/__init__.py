"""Turns timestamps into samples on a steady clock."""

"""Assembles parsed rows into recordings, with SI units and labels."""

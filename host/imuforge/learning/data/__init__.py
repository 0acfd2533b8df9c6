"""Labelled windows, and the ways to split and summarise them."""

"""Computes a report's figures, with no words or plots. `findings` collects them."""

"""The candidate features, their costs, and selection among them."""

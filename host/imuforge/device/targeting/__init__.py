"""`--board`: training, evaluating and selecting within what one board can run."""

"""The report on a model of events: `findings` works out what happened, and `sections` shows it."""

"""Made-up data, hand-built models and rigs that the tests share."""

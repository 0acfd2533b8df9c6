"""`record` and `monitor`: samples as they happen, from a board, a phone or a replay, and the decisions on them."""

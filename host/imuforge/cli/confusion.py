"""A confusion matrix on the terminal."""

from .layout import Row


def confusion_rows(labels: list[str], confusion: list[list[int]]) -> list[Row]:
    """The matrix as rows. Columns go by number, so that many long labels still fit across a screen."""
    numbers = [str(number) for number in range(1, len(labels) + 1)]
    cells = [numbers, *([str(count or ".") for count in row] for row in confusion)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    names = [f"{number:>{len(numbers[-1])}} {label}" for number, label in zip(numbers, labels, strict=True)]
    rows = zip(["True class, decided as", *names], cells, strict=True)
    return [(name, " ".join(map(str.rjust, row, widths))) for name, row in rows]

"""Tells which character separates the cells of a text file."""

import csv
import re
from collections import Counter

_CANDIDATES = ",;\t|"
_DECLARATION = re.compile(rb'"?sep=([^\r\n\w"\x80-\xff])"?[,;\t]*\r?\n', re.IGNORECASE)
_FIGURE = re.compile(r"[^\w;|\t]*\d[^a-zA-Z;|\t]*([eE][-+]?\d+)?")
_SAMPLE_BYTES = 100_000
_SAMPLE_LINES = 200


def find_delimiter(text: bytes) -> tuple[str, int]:
    """The delimiter of UTF-8 text, and the length in bytes of a first line "sep=;", or 0."""
    if declaration := _DECLARATION.match(text):
        return declaration[1].decode(), declaration.end()
    lines = text[:_SAMPLE_BYTES].decode(errors="replace").splitlines()[:_SAMPLE_LINES]
    return max(_CANDIDATES, key=lambda delimiter: _fit(lines, delimiter)), 0


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many figures come out whole, then how many rows come out equally long.

    Counting delimiters alone cannot tell "60;0,01" from a line with one comma.
    """
    rows = [row for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1]
    figures = sum(bool(_FIGURE.fullmatch(cell.strip()[:50])) for row in rows for cell in row)
    return figures, max(Counter(map(len, rows)).values(), default=0)

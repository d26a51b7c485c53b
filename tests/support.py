"""The right answers, and other people's data files where they are to hand."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")


def answers(name):
    """The rows of a file of right answers, with numbers as floats and blanks as None."""
    with (ROOT / "tests/reference/answers" / f"{name}.csv").open(newline="") as file:
        return [{key: _parsed(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def _parsed(cell):
    try:
        return float(cell)
    except ValueError:
        return {"": None, "True": True, "False": False}.get(cell, cell)

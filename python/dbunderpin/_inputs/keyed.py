"""Numbers keyed by whole years or by bands of them, one way or two."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dbunderpin._inputs.base import Check, Whole, shown
from dbunderpin._inputs.frozen import FrozenMapping

OLDEST = 150
WHOLE_YEARS = Whole(0, OLDEST)
CALENDAR_YEAR = Whole(1800, 2400)

_NUMBER = r"(\d{1,4})(?:\.0*)?"
_FROM_ZERO = re.compile(
    rf"(?:under|below|less than|up to|<=?|≤) ?{_NUMBER}"
    rf"|{_NUMBER} (?:and|or|&) (?:under|below|less|younger)"
)
_FROM_NUMBER = re.compile(
    rf"(?:over|above|more than|from|>=?|≥)? ?{_NUMBER}"
    r"(?: ?\+| ?plus| (?:and|or|&) (?:over|above|more|older|up|later))?"
)
_FROM_TO = re.compile(rf"{_NUMBER}(?: ?(?:to|[-\u2013\u2014]) ?| ){_NUMBER}")


def band_start(label: str) -> int | None:
    """The lowest number of a label such as 30, under_25, 25_to_29 or 55+. None if it is no band."""
    words = re.sub(r"\b(?:ages?|years?|yrs?)\b", " ", label.lower().replace("_", " "))
    words = " ".join(words.split())
    if _FROM_ZERO.fullmatch(words):
        return 0
    if band := _FROM_NUMBER.fullmatch(words):
        return int(band[1])
    band = _FROM_TO.fullmatch(words)
    return int(band[1]) if band and int(band[1]) <= int(band[2]) else None


def band_key(key: Any) -> int:
    """Checks a key that is a whole number of years, or a band of them."""
    start = band_start(key) if isinstance(key, str) else key
    if start is None:
        raise ValueError("is not a whole number or a band. Write it like 25, '25_to_29' or '55+'.")
    return WHOLE_YEARS(start)


@dataclass(frozen=True)
class Keyed(Check):
    """A mapping to numbers, in the order of its keys. With `column`, it may be one to mappings."""

    row: Callable[[Any], int]
    number: Callable[[Any], float]
    column: Callable[[Any], int] | None = None

    def __call__(self, value: Any) -> FrozenMapping[int, Any]:
        if not hasattr(value, "items"):  # A pandas series serves, though it is no Mapping.
            raise ValueError("is not a mapping. Give one like {60: 0.01, 61: 0.02}.")
        given = list(value.items())
        if not given:
            raise ValueError("is empty. Give at least one key and its number.")
        check: Callable[[Any], Any] = self.number
        if self.column and hasattr(given[0][1], "items"):
            check = Keyed(self.column, self.number)
        entries: dict[int, Any] = {}
        for key, entry in given:
            start = self._start(key)
            if start in entries:
                raise ValueError(f"has two keys that start at {start}. Keep one of them.")
            try:
                entries[start] = check(entry)
            except ValueError as error:
                raise ValueError(f"has {shown(entry)} at {shown(key)}, which {error}") from None
        return FrozenMapping(sorted(entries.items()))

    def _start(self, key: Any) -> int:
        try:
            return self.row(key)
        except ValueError as error:
            raise ValueError(f"has the key {shown(key)}, which {error}") from None


def is_two_way(values: Mapping[int, Any]) -> bool:
    """Whether a checked mapping holds mappings."""
    return isinstance(next(iter(values.values())), Mapping)

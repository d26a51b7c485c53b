"""The ways in which people write headings, numbers and dates."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

MISSING = frozenset({"", "-", "--", ".", "n/a", "na", "#n/a", "nd", "nan", "null", "none"})
"""Cells that hold no value, once cleaned and in lower case."""

SEXES = {
    **dict.fromkeys(["f", "female", "females", "woman", "women"], "F"),
    **dict.fromkeys(["m", "male", "males", "man", "men"], "M"),
}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
EXCEL_EPOCH = datetime.date(1899, 12, 30)

_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"}
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
)
_KEPT_AS_TEXT = re.compile(r"=\"(.*)\"|'([^']*)'?")
_NUMBER = {
    mark: re.compile(
        rf"([-+]?) ?([1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d*)(?:[{mark}](\d*))?"
        r"(e[-+]?\d{1,3})? ?([%‰]?)",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_LONGEST_FIGURE = 64
_TIME_OF_DAY = re.compile(r"[ t:]\d{1,2}:\d\d.*")


class Number(NamedTuple):
    """A number with any percent or per-mille sign applied, and whether it had one."""

    value: float
    has_unit: bool


@lru_cache(maxsize=4096)
def clean(cell: str) -> str:
    """A cell without padding, invisible characters or the marks that keep it text in Excel."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_LOOKALIKES))
    cell = " ".join(cell.split())
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return (kept[1] or kept[2] or "").strip() if kept else cell


def heading(cell: str) -> str:
    """A heading in one spelling: "Date of Birth" and "dateOfBirth" both give date_of_birth."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", clean(cell))
    return "_".join(re.findall(r"[^\W_]+", spaced.casefold()))


def senses(label: str, patterns: dict[str, str]) -> list[str]:
    """The keys of the patterns that match whole words of a label, spelt as a heading."""
    name = heading(label)
    return [key for key, words in patterns.items() if re.search(f"(^|_)({words})(_|$)", name)]


@lru_cache(maxsize=64)
def sex_named(label: str) -> str | None:
    """The one sex, "F" or "M", that a label such as "MP-2021 Male" names."""
    sexes = {SEXES[word] for word in heading(label).split("_") if word in SEXES}
    return sexes.pop() if len(sexes) == 1 else None


@lru_cache(maxsize=4096)
def parse_number(cell: str, decimal: str) -> Number | None:
    """A clean cell's number, given the decimal mark. Brackets make it negative."""
    if cell.startswith("(") and cell.endswith(")"):
        cell = f"-{cell[1:-1]}"
    parts = _NUMBER[decimal].fullmatch(cell) if len(cell) <= _LONGEST_FIGURE else None
    if not parts or not (parts[2] or parts[3]):
        return None
    sign, whole, fraction, exponent, unit = parts.groups("")
    power = int(exponent[1:] or 0) - {"": 0, "%": 2, "‰": 3}[unit]
    digits = re.sub(r"\D", "", whole)
    return Number(float(f"{sign}{digits}.{fraction}e{power}"), bool(unit))


def decimal_mark(cells: Sequence[str]) -> str:
    """The mark that reads more of these rates. No rate runs to thousands, so 1,234 is 1.234."""
    with_comma = [cell for cell in cells if "," in cell and parse_number(cell, ",")]
    if not with_comma:
        return "."
    with_point = [cell for cell in cells if "." in cell and parse_number(cell, ".")]
    return "," if len(with_comma) > len(with_point) else "."


def parse_date(cell: str, *, day_first: bool) -> datetime.date | None:
    """A clean cell's date. `day_first` settles 01/02/2024. Two-digit years run from 1970."""
    text = _TIME_OF_DAY.sub("", cell.lower()[:_LONGEST_FIGURE])
    if re.fullmatch(r"[2-7]\d{4}(\.\d*)?", text):
        return EXCEL_EPOCH + datetime.timedelta(int(text[:5]))
    if re.fullmatch(r"\d{8}", text):
        # No month is 19 or 20, so the century shows which end the year is at.
        cuts = (2, 4) if text[4:6] in ("19", "20") else (4, 6)
        text = f"{text[: cuts[0]]}-{text[cuts[0] : cuts[1]]}-{text[cuts[1] :]}"
    figures = re.findall(r"\d+", text)
    months = [number for number, name in enumerate(MONTHS, 1) if name in text]
    if len(months) == 1 and len(figures) == 2:
        figures.insert(1, str(months[0]))
        day_first = True
    elif len(figures) != 3 or re.search(r"[a-z]", text):
        return None
    first, second, third = figures
    if len(first) == 4:
        year, month, day = first, second, third
    else:
        year, month, day = (third, second, first) if day_first else (third, first, second)
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    try:
        full_year = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
        return datetime.date(full_year, int(month), int(day))
    except ValueError:
        return None

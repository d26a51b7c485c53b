"""Reads columns of dates, in the order of day and month that the file itself shows."""

import datetime
import re
from collections.abc import Mapping
from functools import cache

import polars as pl

from dbunderpin._census.cells import DATE_FIELDS, ROW, Cells
from dbunderpin._census.faults import WHERE_OPTIONS_GO
from dbunderpin._census.options import CensusOptions
from dbunderpin._errors import InputError
from dbunderpin._inputs.base import shown
from dbunderpin._readers.spelling import clean, parse_date

_TWO_DIGIT_YEAR = re.compile(r"(\D*\d{1,2}\D+(?:\d{1,2}\D+)?)(\d\d)((?:[ T]\d{1,2}:.*)?)")
_ORDER_IN_HEADER = re.compile(r"(?:(dd\W?mm)|mm\W?dd)\W?yy", re.IGNORECASE)
_SERIAL = re.compile(r"(\d{4,5})(?:[.,]\d*)?")
# A smaller number is more likely a year on its own than a day in 1906 or before.
_FIRST_SERIAL = 2500
_LONGEST_DATE = 64

Reading = Mapping[str, datetime.date | None]


def read_dates(cells: Cells, options: CensusOptions) -> dict[str, pl.Series]:
    """Each date field, with null where a cell is not a date."""
    fields = [field for field in DATE_FIELDS if field in cells.headers]
    if not fields:
        return {}
    # A census of any size has only some thousands of different dates.
    texts = pl.concat([cells.table[field].unique(maintain_order=True) for field in fields])
    in_full = {text: _in_full(text, cells, options) for text in texts.drop_nulls()}

    @cache
    def reading(day_first: bool | None) -> Reading:
        if day_first is None:
            return _settled(reading(True), reading(False), cells)
        return {text: _date(full, day_first, cells.epoch) for text, full in in_full.items()}

    orders = _stated_orders({field: cells.headers[field] for field in fields}, options)
    return {field: _looked_up(cells.table[field], reading(orders[field])) for field in fields}


def completed_years(start: pl.Series, end: datetime.date) -> pl.Series:
    """The years from each date to `end` in completed months, as Excel's DATEDIF counts them."""
    month = start.dt.year() * 12 + start.dt.month() + (start.dt.day() > end.day).cast(pl.Int32)
    months = (end.year * 12 + end.month - month).cast(pl.Float64)
    # Polars would multiply by a twelfth, which can differ in the last bit.
    return pl.Series(months.to_numpy() / 12).fill_nan(None)


def _stated_orders(headers: Mapping[str, str], options: CensusOptions) -> dict[str, bool | None]:
    """Whether each field has the day first, by the option, its own header or the other's."""
    if options.day_first is not None:
        return dict.fromkeys(headers, options.day_first)
    stated = {
        field: bool(order[1])
        for field, header in headers.items()
        if (order := _ORDER_IN_HEADER.search(header))
    }
    usual = next(iter(stated.values()), None)
    return {field: stated.get(field, usual) for field in headers}


def _looked_up(texts: pl.Series, dates: Reading) -> pl.Series:
    known = pl.Series(list(dates), dtype=pl.String), pl.Series(list(dates.values()), dtype=pl.Date)
    return texts.replace_strict(*known, default=None)


def _in_full(text: str, cells: Cells, options: CensusOptions) -> str:
    """A cell with its century, if it had none."""
    cell = clean(text[:_LONGEST_DATE])
    parts = _TWO_DIGIT_YEAR.fullmatch(cell)
    if not parts or not (parse_date(cell, day_first=True) or parse_date(cell, day_first=False)):
        return cell
    start = options.century_start
    if start is None:
        latest = (options.valuation_date or datetime.date.today()).year
        raise InputError(
            f"{cells.source}: {_cell(cells, text)} is ambiguous, as it has a two-digit year. Write "
            f"years in full, or set the option century_start: century_start = {latest - 99} reads "
            f"them as {latest - 99} to {latest}. {WHERE_OPTIONS_GO}"
        )
    return f"{parts[1]}{start + (int(parts[2]) - start) % 100}{parts[3]}"


def _date(cell: str, day_first: bool, epoch: datetime.date) -> datetime.date | None:
    if serial := _SERIAL.fullmatch(cell):
        days = int(serial[1])
        return epoch + datetime.timedelta(days) if days >= _FIRST_SERIAL else None
    return parse_date(cell, day_first=day_first)


def _settled(by_day: Reading, by_month: Reading, cells: Cells) -> Reading:
    """The reading that some date shows to be right, or either if they agree."""
    differing = [text for text in by_day if by_day[text] != by_month[text]]
    needs_day = next((text for text in differing if by_month[text] is None), None)
    needs_month = next((text for text in differing if by_day[text] is None), None)
    if needs_day and needs_month:
        raise InputError(
            f"{cells.source} mixes orders of date: {_cell(cells, needs_day)} has the day first, "
            f"and {_cell(cells, needs_month)} has the month first. Mend one, or set the option "
            f"day_first to true or false so that the others count as bad rows. {WHERE_OPTIONS_GO}"
        )
    if differing and not (needs_day or needs_month):
        text = differing[0]
        raise InputError(
            f"{cells.source}: {_cell(cells, text)} is ambiguous, as either the day or the month "
            f"may be first. Set the option day_first to true for {by_day[text]:%d %B %Y}, or to "
            f"false for {by_month[text]:%d %B %Y}. {WHERE_OPTIONS_GO}"
        )
    return by_day if needs_day else by_month


def _cell(cells: Cells, text: str) -> str:
    field, rows = next(
        (field, rows)
        for field in DATE_FIELDS
        if field in cells.headers and len(rows := cells.table.filter(pl.col(field) == text)[ROW])
    )
    return f"{cells.headers[field]} = {shown(text)} in row {rows[0]}"

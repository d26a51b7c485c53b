"""The cells of a census in a polars or pandas table. Neither needs pyarrow."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from dbunderpin._census.cells import (
    NUMBER_FIELDS,
    OTHER,
    OVERFLOW,
    ROW,
    Cells,
    first_filled,
    stored_numbers,
    trimmed,
)
from dbunderpin._census.headers import likeliest_header, places
from dbunderpin._errors import InputError


def table_cells(table: pl.LazyFrame, source: str, mapped: Mapping[str, str]) -> Cells:
    """The cells of a polars table."""
    names = table.collect_schema().names()
    found = places(likeliest_header([names], mapped), mapped, source)
    chosen = table.select(pl.nth(place).alias(field) for field, place in found.items()).collect()
    # The other columns matter only for telling what a row with no id is.
    if chosen["id"].has_nulls():
        unread = (pl.nth(place).alias(str(place)) for place in _unread(names, found))
        chosen = _with_other(chosen, table.select(unread).select(pl.col(pl.String)).collect())
    return _cells(source, names, found, chosen)


def pandas_cells(table: Any, source: str, mapped: Mapping[str, str]) -> Cells:
    """The cells of a pandas table, in which a named index counts as a column."""
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    if levels:
        table = table.reset_index(levels)
    names = [str(name) for name in table.columns]
    found = places(likeliest_header([names], mapped), mapped, source)
    columns = [
        column
        for field, place in found.items()
        for column in _from_pandas(field, table.iloc[:, place])
    ]
    chosen = pl.DataFrame(columns)
    if table.iloc[:, found["id"]].isna().any():
        unread = _unread(names, found)
        others = [_from_pandas(str(place), table.iloc[:, place])[0] for place in unread]
        chosen = _with_other(chosen, pl.DataFrame(others).select(pl.col(pl.String)))
    return _cells(source, names, found, chosen)


def _unread(names: list[str], found: Mapping[str, int]) -> list[int]:
    return [place for place in range(len(names)) if place not in found.values()]


def _with_other(chosen: pl.DataFrame, words: pl.DataFrame) -> pl.DataFrame:
    if not words.width:
        return chosen
    return chosen.with_columns(words.select(first_filled(words.columns).alias(OTHER)).to_series())


def _from_pandas(field: str, column: Any) -> list[pl.Series]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return [pl.Series(field, column.to_numpy())]
    cells = column.to_numpy(dtype=object).copy()
    cells[column.isna().to_numpy()] = None
    if column.dtype.kind in "iu":
        return [pl.Series(field, cells.tolist())]
    text = pl.Series(field, [cell if cell is None else str(cell) for cell in cells], pl.String)
    if field not in NUMBER_FIELDS:
        return [text]
    is_number = [isinstance(cell, numbers.Number) for cell in cells]
    stored = text.cast(pl.Float64, strict=False).set(~pl.Series(is_number, dtype=pl.Boolean), None)
    return [text, stored.alias(stored_numbers(field))]


def _cells(source: str, names: list[str], found: Mapping[str, int], table: pl.DataFrame) -> Cells:
    nothing = pl.lit(None, pl.String)
    plain = [_plain(table[field], names[place], source) for field, place in found.items()]
    absent = (nothing.alias(name) for name in (OTHER, OVERFLOW) if name not in table)
    table = table.with_columns(*plain, *absent)
    return Cells(source, names, found, table.with_row_index(ROW, 1))


def _plain(column: pl.Series, header: str, source: str) -> pl.Expr:
    """A column as text or, where it is to be a number or an id, as the numbers that it holds."""
    field, dtype = column.name, column.dtype
    cells = pl.col(field)
    if dtype.is_nested() or dtype in (pl.Object, pl.Binary, pl.Duration, pl.Time):
        raise InputError(f"{source}: column {header!r} holds {dtype}. Give numbers, dates or text.")
    if dtype.is_float():
        cells = cells.fill_nan(None)
    if dtype.is_numeric() and field in NUMBER_FIELDS:
        return cells.cast(pl.Float64)
    if dtype.is_integer() and field == "id":
        return cells
    if dtype == pl.Datetime:
        cells = cells.dt.date()
    text = cells.cast(pl.String)
    # One blank turns a column of whole numbers into floats.
    return trimmed(text.str.strip_suffix(".0") if dtype.is_float() else text).alias(field)

"""Reads mortality tables and scales of improvement."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise

import numpy as np

from dbunderpin._inputs.base import TrueOrFalse
from dbunderpin._inputs.improvement import IMPROVEMENT_RATE, Improvement
from dbunderpin._inputs.keyed import CALENDAR_YEAR, WHOLE_YEARS
from dbunderpin._inputs.mortality import DEATH_RATE, Mortality
from dbunderpin._readers.cell import Cell
from dbunderpin._readers.files import FilePath
from dbunderpin._readers.layouts import find_tables
from dbunderpin._readers.rate_table import Entry, RateTable, choose, nested, read_key
from dbunderpin._readers.spelling import heading, sex_named
from dbunderpin._readers.units import Unit, decimals, unit_unknown

# What a heading, or the SOA's content type, says that rates are. The first to match decides.
_KINDS = {
    "improvement": r"improvement|projection|scale(?<!salary_scale)",
    "another": r"termination|turnover|lapse|withdrawal|exit|salary|growth|claim|incidence"
    r"|recovery|remarriage|factors?|persistency|retirement_rate|expectancy|survivors|survival"
    r"|exposures?|population$|count|force|^deaths$|^[ldmpet]_?x|^mu",
    "mortality": r"mortality|death|q_?x|^q|cso|life_table",
}
# No table of the last century has as many as this die in a year, between these ages.
_WORKING_AGES = range(10, 61)
_HIGHEST_WORKING_RATE = 0.1


def read_mortality(
    path: FilePath,
    *,
    table: str | int | None = None,
    sheet: str | int | None = None,
    unit: Unit | None = None,
    interpolate: bool = False,
) -> Mortality:
    """Reads one-year chances of dying. A select-and-ultimate file gives its ultimate rates.

    Args:
        path: The Society of Actuaries' XTbML or export, or a CSV file or workbook of age and rate.
        table: Which of several tables or columns, by place from 1 or by words from its name.
        sheet: Which of a workbook's sheets, by name or by place from 1.
        unit: What figures with no % sign are in, if the file leaves that in doubt.
        interpolate: Fills in ages that are left out, linearly in the logarithm of the rate.
    """
    interpolate = TrueOrFalse().named("interpolate", interpolate)
    tables = _of_kind("mortality", find_tables(path, sheet, ("age",)))
    chosen = choose(_without_select(tables) if table is None else tables, table)
    _check_axes(chosen, ("age",), "Give a table of one rate for each age, such as an ultimate one.")
    entries = chosen.filled()
    cells = [entry.rate for entry in entries]
    rates = decimals(cells, DEATH_RATE, unit=unit, stated=chosen.power, largest=1)
    by_age = nested(entries, rates, WHOLE_YEARS)
    if unit is None and max(rates) < 1:
        _check_believable(entries, rates)
    if interpolate:
        return Mortality(rates=_interpolated(entries, by_age))
    for _, cell, left_out in _gaps((entry.keys[0] for entry in entries), WHOLE_YEARS):
        raise cell.error(
            f"follows a gap, which starts at age {left_out}. Give every age or, if these are "
            "one-year rates at sample ages, interpolate = true."
        )
    return Mortality(rates=by_age)


def read_improvement(
    path: FilePath,
    *,
    table: str | int | None = None,
    sheet: str | int | None = None,
    unit: Unit | None = None,
) -> Improvement | Mapping[str, Improvement]:
    """Reads a scale of mortality improvement, by age or by age and calendar year.

    A file with a scale for each sex gives a mapping from "F" and "M", as `LifeAnnuity` takes.

    Args:
        path: The Society of Actuaries' XTbML or export, or a CSV file or workbook. Years are a
            column of their own, or the headings of the columns.
        table: Which of several tables or columns, by place from 1 or by words from its name.
        sheet: Which of a workbook's sheets, by name or by place from 1.
        unit: What figures with no % sign are in, if the file leaves that in doubt.
    """
    tables = _of_kind("improvement", find_tables(path, sheet, ("age", "year")))
    by_sex = {sex_named(each.name): each for each in tables}
    if table is None and len(tables) == 2 and by_sex.keys() == {"F", "M"}:
        return {sex: _scale(by_sex[sex], unit) for sex in "FM"}
    return _scale(choose(tables, table), unit)


def _scale(table: RateTable, unit: Unit | None) -> Improvement:
    _check_axes(table, ("age", "year"), "Give a scale by age, or by age and then calendar year.")
    entries = table.filled() if len(table.axes) == 1 else table.entries
    cells = [entry.rate for entry in entries]
    largest = IMPROVEMENT_RATE.high
    rates = decimals(cells, IMPROVEMENT_RATE, unit=unit, stated=table.power, largest=largest)
    checks = (WHOLE_YEARS, CALENDAR_YEAR)
    by_age = nested(entries, rates, *checks)
    for axis, check in enumerate(checks[: len(table.axes)]):
        for before, cell, left_out in _gaps((entry.keys[axis] for entry in entries), check):
            if before.number:
                raise cell.error(
                    f"follows a gap, which starts at {left_out}. Fill it in, or write bands such "
                    f"as {before.text}_to_{read_key(cell, check) - 1}."
                )
    try:
        return Improvement(rates=by_age)
    except ValueError as error:
        raise table.origin.error(str(error)) from None


def _kind(table: RateTable) -> str | None:
    name = heading(table.kind)
    matches = (kind for kind, words in _KINDS.items() if re.search(f"(^|_)({words})(_|$)", name))
    return next(matches, None)


def _of_kind(wanted: str, tables: list[RateTable]) -> list[RateTable]:
    """The tables that the file does not say are something else."""
    if fitting := [table for table in tables if _kind(table) in (wanted, None)]:
        return fitting
    kind = _kind(tables[0])
    remedy = "Check the file." if kind == "another" else f"Use read_{kind}, or check the file."
    raise tables[0].origin.error(f"holds {tables[0].kind[:60]!r}, not {wanted} rates. {remedy}")


def _without_select(tables: list[RateTable]) -> list[RateTable]:
    ultimate = [table for table in tables if table.axes[1:] != ("duration",)]
    return ultimate if len(ultimate) == 1 else tables


def _check_axes(table: RateTable, wanted: tuple[str, ...], remedy: str) -> None:
    fits = all(axis in (None, key) for axis, key in zip(table.axes, wanted, strict=False))
    if not fits or len(table.axes) > len(wanted):
        keys = " and ".join(axis or "another key" for axis in table.axes)
        raise table.origin.error(f"has rates by {keys}. {remedy}")


def _check_believable(entries: list[Entry], rates: list[float]) -> None:
    """A table that stops early may be in percent, or of another kind, with no rate above 1."""
    for entry, rate in zip(entries, rates, strict=True):
        age = read_key(entry.keys[0])
        if age in _WORKING_AGES and rate > _HIGHEST_WORKING_RATE:
            raise unit_unknown(entry.rate, f"is high for the chance of dying at {age}")


def _gaps(keys: Iterable[Cell], check: Callable[[int], int]) -> list[tuple[Cell, Cell, int]]:
    """For each gap, the keys on either side and the first number left out."""
    cells = {read_key(cell, check): cell for cell in dict.fromkeys(keys)}
    return [
        (cells[before], cells[after], before + 1)
        for before, after in pairwise(sorted(cells))
        if after > before + 1
    ]


def _interpolated(entries: list[Entry], rates: dict[int, float]) -> dict[int, float]:
    filled = dict(rates)
    for before, after, _ in _gaps((entry.keys[0] for entry in entries), WHOLE_YEARS):
        if not before.number:
            raise before.error("is a band, so its rate is for no one age. Give single ages.")
        low, high = read_key(before), read_key(after)
        if not (rates[low] and rates[high]):
            raise before.error("starts a gap that has a rate of 0 at one end. Give every age.")
        between = np.geomspace(rates[low], rates[high], high - low + 1)[1:-1]
        filled.update(zip(range(low + 1, high), between, strict=True))
    return filled

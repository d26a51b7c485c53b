"""The paper's tables for the terminal, and as records."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from dbunderpin._outputs.digits import aligned, amount, to_common_decimals
from dbunderpin._outputs.frontiers import frontier_at
from dbunderpin._outputs.records import Record
from dbunderpin._outputs.terminal import Column, print_table, say
from dbunderpin._paper.differences import REASONS, difference
from dbunderpin._paper.figure import CAPTION
from dbunderpin._paper.tables import TITLES, Cell, Result
from dbunderpin._valuing.results import Frontier

_FIGURE_YEARS = (0, 5, 10, 15, 20, 25, 29)
_NOTES = {
    1: "Random salary has salary_volatility 0.04, which the paper does not state.",
    2: "LSM is the textbook method. Standard errors are in brackets.",
    4: "The rows by salary_correlation have salary_volatility 0.04.",
}


def record(result: Result) -> Record:
    """A cell as a row of CSV or JSON."""
    cell, simulated = result.cell, result.simulated
    printed_error = cell.printed_standard_error
    return {
        "table": cell.table,
        "design": cell.inputs["design"],
        "timing": cell.inputs["timing"],
        "salary_volatility": float(cell.inputs.get("salary_volatility", 0)),
        "field": cell.field,
        "value": cell.inputs[cell.field],
        "printed": float(cell.printed),
        "printed_standard_error": printed_error and float(printed_error),
        "computed": result.computed,
        "error": result.error,
        "lsm": simulated and simulated.option_value,
        "lsm_standard_error": simulated and simulated.standard_error,
        "difference": difference(result),
    }


def show_tables(results: Sequence[Result]) -> None:
    """Prints each table, with the meaning of its marks."""
    say('Zhu, Hardy and Saunders, "Valuation of a Bermudan DB Underpin hybrid pension benefit"')
    say(
        "Per unit of starting salary: the cost of db and dc, and each hybrid's cost above db. "
        "A letter marks a printed figure that differs from the computed one."
    )
    for table, group in groupby(results, lambda result: result.cell.table):
        cells = list(group)
        for field, block in groupby(cells, lambda result: result.cell.field):
            say()
            say(f"Table {table}. {TITLES[table]}: by {field}", bold=True)
            say()
            _show_block(list(block))
        say()
        found = {difference(result) for result in cells}
        for reason, meaning in REASONS.items():
            if reason in found:
                say(f"{reason[0]}  {meaning}", hang=3)
        if table in _NOTES:
            say(_NOTES[table])


def show_figure(frontier: Frontier) -> None:
    """Prints a few points of the figure."""
    say()
    say("Figure. The balance over salary from which switching is best", bold=True)
    say(CAPTION)
    say()
    points = frontier_at(frontier, np.array(_FIGURE_YEARS, dtype=float))
    levels = [f"{level:.2f}".replace("inf", "none") for level in points.switch_above]
    print_table([Column("years", list(map(str, _FIGURE_YEARS))), Column("switch above", levels)])


def _show_block(block: Sequence[Result]) -> None:
    series = [list(group) for _, group in groupby(block, lambda result: result.cell.series)]
    values = [result.cell.inputs[result.cell.field] for result in series[0]]
    print_table([Column("", to_common_decimals(values)), *map(_series_column, series)])


def _series_column(series: Sequence[Result]) -> Column:
    """Printed and computed figures share a column, so that a narrow terminal never parts them."""
    parts = {"printed": _printed(series)}
    if series[0].simulated:
        simulations = [result.simulated for result in series if result.simulated]
        parts["LSM"] = [f"{s.option_value:.4f} ({s.standard_error:.4f})" for s in simulations]
    name = "quadrature" if series[0].simulated else "computed"
    parts[name] = [amount(result.computed, 4) for result in series]
    padded = [_right_justified([heading, *texts]) for heading, texts in parts.items()]
    headings, *cells = map(" ".join, zip(*padded, strict=True))
    return Column(f"{_label(series[0].cell)}\n{headings}", cells)


def _printed(series: Sequence[Result]) -> list[str]:
    figures = aligned(result.cell.printed for result in series)
    if series[0].cell.printed_standard_error:
        errors = [result.cell.printed_standard_error for result in series]
        figures = [f"{figure} ({error})" for figure, error in zip(figures, errors, strict=True)]
    marks = [(difference(result) or " ")[0] for result in series]
    if not "".join(marks).strip():
        return figures
    return [f"{figure} {mark}" for figure, mark in zip(figures, marks, strict=True)]


def _label(cell: Cell) -> str:
    is_random = cell.table == 1 and "salary_volatility" in cell.inputs
    return f"{cell.inputs['design']}" + ("\nwith random salary" if is_random else "")


def _right_justified(texts: Sequence[str]) -> list[str]:
    width = max(map(len, texts))
    return [text.rjust(width) for text in texts]

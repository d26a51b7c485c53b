"""The paper's four tables: each cell's inputs and printed figure, and its value here."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dbunderpin._inputs.methods import LSM
from dbunderpin._valuing.case import Case, changed
from dbunderpin._valuing.results import Valuation
from dbunderpin._valuing.valuation import value_many

TITLES = {
    1: "Continuous timing",
    2: "Annual timing",
    3: "Sensitivity tests, with certain salary",
    4: "Sensitivity tests, with random salary",
}


@dataclass(frozen=True)
class Cell:
    """One figure in one of the paper's tables."""

    table: int
    field: str
    """The input that varies along the cell's series."""
    series: int
    """Which series of that field it is in."""
    inputs: Mapping[str, Any]
    """What differs from the benchmark, `design` and `field` included."""
    printed: str
    printed_standard_error: str | None


@dataclass(frozen=True)
class Result:
    """A cell's value by the best method, and by simulation where the paper simulated it."""

    cell: Cell
    computed: float
    error: float
    simulated: Valuation | None = None


def printed_cells() -> list[Cell]:
    """All the cells, in the paper's order."""
    text = Path(__file__).with_name("printed.toml").read_text(encoding="utf-8")
    return [
        cell
        for block in tomllib.loads(text)["block"]
        for index in range(len(block["series"]))
        for cell in _series_cells(block, index)
    ]


def _series_cells(block: Mapping[str, Any], index: int) -> list[Cell]:
    series, field, values = block["series"][index], block["field"], block["values"]
    inputs = {"design": series["design"], **block["changes"], **series.get("changes", {})}
    errors = series.get("standard_errors", "").split() or [None] * len(values)
    return [
        Cell(block["table"], field, index, {**inputs, field: value}, printed, error)
        for value, printed, error in zip(values, series["printed"].split(), errors, strict=True)
    ]


def compute(cells: Sequence[Cell], benchmark: Case, threads: int | None) -> list[Result]:
    """The cells' values. Simulation is by the textbook method, which is the paper's."""
    cases = [changed(benchmark, **cell.inputs) for cell in cells]
    valuations = value_many(cases, threads=threads, frontiers=False)
    results = [
        Result(cell, _tabulated(cell, valuation), valuation.error)
        for cell, valuation in zip(cells, valuations, strict=True)
    ]
    sampled = [index for index, cell in enumerate(cells) if cell.printed_standard_error]
    simulations = value_many(
        [cases[index] for index in sampled], LSM(plain=True), threads=threads, frontiers=False
    )
    for index, simulated in zip(sampled, simulations, strict=True):
        results[index] = replace(results[index], simulated=simulated)
    return results


def _tabulated(cell: Cell, valuation: Valuation) -> float:
    """The paper gives a plain plan's whole cost, and a hybrid's cost above the DB plan."""
    return valuation.cost if cell.inputs["design"] in ("db", "dc") else valuation.option_value

"""The paper's figure: a switching frontier, as balance over salary."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dbunderpin._valuing.case import Case, changed
from dbunderpin._valuing.results import Frontier
from dbunderpin._valuing.valuation import value_many

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CAPTION = (
    "rate 0.06, fund_volatility 0.15, salary_volatility 0.04, sponsor_contribution_rate 0.16; "
    "continuous timing, hedgeable salary, no correlation, 30 years"
)
_RATE = 0.06


def frontier_over_salary(benchmark: Case, threads: int | None) -> Frontier:
    """The frontier for the inputs in the paper's caption."""
    case = changed(
        benchmark,
        timing="continuous",
        rate=_RATE,
        salary_growth=None,
        salary_volatility=0.04,
        sponsor_contribution_rate=0.16,
    )
    frontier = value_many([case], threads=threads)[0].frontier
    assert frontier is not None
    salary = np.exp(_RATE * frontier.times)
    return replace(
        frontier,
        switch_above=frontier.switch_above / salary,
        switch_below=frontier.switch_below / salary,
    )


def draw(frontier: Frontier) -> "Figure":
    """The figure, with its inputs beneath."""
    from dbunderpin._outputs.plots import new_figure

    figure = new_figure()
    frontier.plot(figure.subplots()).set_ylabel("DC account balance over salary")
    figure.supxlabel(CAPTION.replace("; ", ";\n"), fontsize="small", color="dimgray")
    return figure

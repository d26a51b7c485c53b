"""Values computed elsewhere, by other methods."""

import pytest

import dbunderpin as dbu
from cases import benchmark, case_from
from support import answers

AMOUNTS = ("option_value", "cost", "db_cost", "dc_cost")
CLOSED_FORMS = ("db", "dc", "second-election")
MEMBERS = answers("member_cases") + answers("plan_cases")


def tolerance(row):
    if row["design"] in CLOSED_FORMS:
        return 1e-9
    return 1e-5 if row["timing"] == "continuous" else 1e-8


def is_simulated(row):
    return row["timing"] != "continuous" and row["design"] not in CLOSED_FORMS


def test_every_cell_of_the_paper():
    cells = answers("paper_tables")
    assert len(cells) == 262
    for cell in cells:
        amount = {"db": "db_cost", "dc": "dc_cost"}.get(cell["design"], "option_value")
        computed = getattr(dbu.value(*case_from(cell)), amount)
        assert computed == pytest.approx(cell["converged"], abs=tolerance(cell)), cell


@pytest.mark.parametrize("row", MEMBERS)
def test_members_in_mid_career(row):
    valuation = dbu.value(*case_from(row))
    for amount in AMOUNTS:
        per_salary = getattr(valuation, amount) / row["salary"]
        assert per_salary == pytest.approx(row[amount], abs=tolerance(row)), amount
    assert valuation.guarantee_cost == pytest.approx(
        valuation.cost - valuation.dc_cost, abs=1e-12 * row["salary"]
    )


@pytest.mark.parametrize("row", list(filter(is_simulated, MEMBERS)))
def test_lsm_brackets_members_in_mid_career(row):
    valuation = dbu.value(*case_from(row), dbu.LSM(paths=10_000))
    answer, its_error = row["option_value"] * row["salary"], 1e-9 * row["salary"]
    assert valuation.lower - its_error <= answer <= valuation.upper + its_error
    assert valuation.error < 2e-3 * row["salary"]


def test_the_benchmarks_frontier():
    frontier = dbu.value(*benchmark(salary=1000)).frontier
    rows = answers("benchmark_frontier")
    assert list(frontier.times) == [row["time"] for row in rows]
    assert frontier.switch_above / 1000 == pytest.approx([row["balance"] for row in rows], abs=1e-5)
    assert not frontier.switch_below.any()


@pytest.mark.parametrize("call", answers("linetsky2004_continuous_asian"))
def test_linetskys_asian_calls_as_underpins(call):
    salary = 10
    case = benchmark(
        design="underpin",
        timing="continuous",
        years_to_retirement=call["T"],
        salary=salary,
        sponsor_contribution_rate=call["S0"] / call["T"] / salary,
        accrual_rate=call["K"] / call["T"] / salary / 14.75,
        rate=call["r"],
        fund_volatility=call["sigma"],
        salary_growth=0,
    )
    valuation = dbu.value(*case, dbu.PDE(tolerance=1e-7))
    assert abs(valuation.option_value - call["call"]) <= valuation.error + 1e-9
    assert valuation.error <= 1e-6

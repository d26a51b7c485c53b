"""The limits at which pricing libraries fail, by every method that serves the model."""

import math

import numpy as np
import pytest

import dbunderpin as dbu
from cases import BENCHMARK, HYBRIDS, benchmark

METHODS = {
    "quadrature": ("annual", dbu.Quadrature()),
    "monthly": ("monthly", dbu.Quadrature()),
    "pde": ("continuous", dbu.PDE()),
    "lsm": ("annual", dbu.LSM(paths=5000)),
    "plain": ("annual", dbu.LSM(paths=20_000, plain=True)),
}
UNDERPINS = ("underpin", "bermudan-underpin")


@pytest.fixture(params=METHODS)
def engine(request):
    return METHODS[request.param]


def valued(engine, **changes):
    timing, method = engine
    return dbu.value(*benchmark(timing=timing, **changes), method)


def gains_on_the_mean_path(timing, **changes):
    """The discounted account less the buy-in at each date, from the paper's formulas."""
    terms = {"balance": 0, "service": 0} | BENCHMARK | changes
    years, rate, growth = terms["years_to_retirement"], terms["rate"], terms["salary_growth"]
    lag = {"annual": 1, "monthly": 1 / 12, "continuous": 0}[timing]
    step = lag or years / 100_000
    times = np.maximum(years - step * np.arange(math.ceil(years / step - 1e-9), -1, -1), 0)
    paid_at = times[:-1] if lag else times[:-1] + step / 2
    deposits = terms["sponsor_contribution_rate"] * np.exp((growth - rate) * paid_at)
    account = terms["balance"] + np.r_[0, np.cumsum(deposits * np.diff(times))]
    pension = terms["accrual_rate"] * (terms["service"] + times) * np.exp(growth * (times - lag))
    return account - pension * terms["annuity_factor"] * math.exp(-rate * years)


def assert_certain(engine, design, slack=1e-9, *, besides=None, **changes):
    """The option is worth what it would be if the fund earned its mean."""
    gains = gains_on_the_mean_path(engine[0], **changes)
    expected = max(gains[-1] if design == "underpin" else gains.max(), 0)
    valuation = valued(engine, design=design, **changes, **besides or {})
    assert abs(valuation.option_value - expected) <= valuation.error + slack
    return valuation


@pytest.mark.parametrize("design", UNDERPINS)
@pytest.mark.parametrize("balance", [0, 5])
@pytest.mark.parametrize("volatility", [0, 0.001])
def test_no_fund_volatility(engine, design, balance, volatility):
    valuation = assert_certain(
        engine, design, 1e-9 + 1e-2 * volatility, fund_volatility=volatility, balance=balance
    )
    assert valuation.error < 1e-3


def test_a_certain_switch_has_a_time(engine):
    certain = valued(engine, fund_volatility=0)
    sure = valued(engine, design="second-election")
    assert certain.switch_time == pytest.approx(sure.switch_time, abs=1e-6)
    assert valued(engine).switch_time is None


@pytest.mark.parametrize("design", UNDERPINS)
def test_salary_that_moves_with_the_fund_leaves_no_risk(design):
    hedged = {"salary_volatility": 0.15, "salary_correlation": 1}
    assert_certain(METHODS["pde"], design, besides=hedged, balance=4)


@pytest.mark.parametrize("design", HYBRIDS)
@pytest.mark.parametrize("rate", [0, -0.02, 0.04])
def test_rates_at_and_next_to_salary_growth(engine, design, rate):
    at = valued(engine, design=design, rate=rate, salary_growth=rate)
    for nudge in (-1e-12, 1e-12):
        beside = valued(engine, design=design, rate=rate + nudge, salary_growth=rate)
        assert abs(beside.cost - at.cost) <= at.error + beside.error + 1e-9
    assert at.dc_cost == pytest.approx(3.75, abs=1e-12)


@pytest.mark.parametrize("design", UNDERPINS)
@pytest.mark.parametrize(
    "changes",
    [
        {"rate": 0, "salary_growth": 0.01},
        {"rate": -0.02, "salary_growth": -0.02, "balance": 3},
        {"years_to_retirement": 60},
        {"years_to_retirement": 1, "service": 20, "balance": 4.5},
        {"years_to_retirement": 1 / 365, "service": 20, "balance": 4.71},
        {"sponsor_contribution_rate": 0, "balance": 3},
    ],
    ids=str,
)
def test_simulation_meets_quadrature_and_monthly_meets_the_pde(design, changes):
    values = {name: valued(METHODS[name], design=design, **changes) for name in METHODS}
    exact = values["quadrature"].option_value
    assert values["lsm"].lower - 1e-8 <= exact <= values["lsm"].upper + 1e-8
    assert abs(values["plain"].option_value - exact) <= values["plain"].error + 1e-8

    # The step from annual to monthly is about eleven times that from monthly to continuous.
    monthly = values["monthly"].option_value
    assert abs(values["pde"].option_value - monthly) <= abs(monthly - exact) / 5 + 2e-3


@pytest.mark.parametrize("design", HYBRIDS)
@pytest.mark.parametrize("balance", [0, 3, 9])
def test_retiring_today(engine, design, balance):
    valuation = valued(engine, design=design, years_to_retirement=0, service=20, balance=balance)
    lag = {"annual": 1, "monthly": 1 / 12, "continuous": 0}[engine[0]]
    benefit = 0.016 * 20 * 14.75 * math.exp(-0.04 * lag)
    expected = 0 if design == "second-election" else max(benefit - balance, 0)
    assert (valuation.cost, valuation.db_cost) == pytest.approx((expected, benefit), abs=1e-12)
    assert valuation.switch_now == (design != "underpin")


@pytest.mark.parametrize("design", UNDERPINS)
@pytest.mark.parametrize(
    "changes",
    [
        {"sponsor_contribution_rate": 0},
        {"accrual_rate": 0, "balance": 1},
        {"accrual_rate": 0, "sponsor_contribution_rate": 0},
        {"balance": 1000},
        {"years_to_retirement": 1 / 365, "service": 20, "balance": 9},
        {
            "years_to_retirement": 3,
            "service": 30,
            "balance": 0.1,
            "sponsor_contribution_rate": 0.01,
        },
    ],
    ids=str,
)
def test_every_path_on_one_side_of_the_money(engine, design, changes):
    assert_certain(engine, design, **changes)


def test_a_salary_of_a_billion(engine):
    unit = valued(engine, service=5, balance=0.75)
    large = valued(engine, service=5, balance=0.75e9, salary=1e9)
    assert (large.cost, large.error) == pytest.approx(
        (1e9 * unit.cost, 1e9 * unit.error), rel=1e-12
    )


@pytest.mark.parametrize("plain", [False, True])
def test_seed_0_and_its_neighbour_are_different_and_both_right(plain):
    first, second = (
        dbu.value(*benchmark(), dbu.LSM(paths=20_000, seed=seed, plain=plain)) for seed in (0, 1)
    )
    assert first.option_value != second.option_value
    for valuation in (first, second):
        assert abs(valuation.option_value - 0.376767264) <= valuation.error

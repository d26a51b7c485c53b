"""The paper's propositions. Where one fails as printed, the true statement is tested."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import dbunderpin as dbu
from cases import benchmark

ACCRUAL, RATE, YEARS = 0.016 * 14.75, 0.04, 30
LEAST_CONTRIBUTION_TO_WAIT = ACCRUAL * math.exp(-RATE * YEARS)
TIMINGS = {"annual": {}, "continuous": {"timing": "continuous", "salary_volatility": 0.04}}


def at_service(service, **changes):
    return benchmark(years_to_retirement=YEARS - service, service=service, **changes)


def buy_in(service, timing):
    salary = math.exp(-RATE) if timing == "annual" else 1
    return ACCRUAL * service * salary * math.exp(-RATE * (YEARS - service))


def switch_above(**changes):
    return dbu.value(*benchmark(**changes)).frontier.switch_above


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("service", [0, 12, 25])
def test_1_and_4_the_value_is_positive_rising_convex_and_continuous(timing, service):
    step = 0.5
    table = dbu.sweep(*at_service(service, **TIMINGS[timing]), balance=step * np.arange(17))
    values, error = table["option_value"].to_numpy(), table["error"].max()
    if service < 25:  # Later, an empty account is worth too little to tell from 0.
        assert values.min() > error
    assert np.diff(values).min() >= -2 * error
    assert np.diff(values).max() <= step + 2 * error
    assert np.diff(values, 2).min() >= -4 * error


@pytest.mark.parametrize("timing", TIMINGS)
def test_1_and_4_are_not_strict_at_retirement(timing):
    assert dbu.value(
        *at_service(YEARS, balance=1, **TIMINGS[timing])
    ).option_value == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("timing", TIMINGS)
def test_2_and_5_one_threshold_parts_switching_from_holding(timing):
    case = at_service(15, **TIMINGS[timing])
    threshold = dbu.value(*case).frontier.switch_above[0]
    balances = threshold * np.array([0, 0.3, 0.6, 0.95, 1.05, 2, 20])
    table = dbu.sweep(*case, balance=balances)

    gain = table["option_value"].to_numpy() - np.maximum(balances - buy_in(15, timing), 0)
    switches = balances >= threshold
    assert table["switch_now"].to_list() == list(switches)
    assert np.abs(gain[switches]).max() <= table["error"].max()
    assert gain[~switches].min() > table["error"].max()


def test_3_i_low_contributions_leave_every_threshold_finite():
    assert np.isfinite(
        switch_above(sponsor_contribution_rate=0.99 * LEAST_CONTRIBUTION_TO_WAIT)
    ).all()


def test_3_i_fails_when_salary_falls():
    thresholds = switch_above(
        sponsor_contribution_rate=0.99 * LEAST_CONTRIBUTION_TO_WAIT, salary_growth=-0.05
    )
    assert np.isinf(thresholds).all()


def gain_from_switching_a_large_account(t, contribution):
    return ACCRUAL * math.exp(-RATE * (YEARS - t)) * (t + 1 - t * math.exp(-RATE)) - contribution


@pytest.mark.parametrize("contribution", [0.08, 0.125, 0.2, 0.4])
def test_3_ii_and_iii_thresholds_are_infinite_up_to_the_root(contribution):
    last = math.floor(brentq(gain_from_switching_a_large_account, 0, YEARS, args=(contribution,)))
    thresholds = switch_above(sponsor_contribution_rate=contribution)
    assert np.isinf(thresholds[: last + 1]).all()
    assert np.isfinite(thresholds[last + 1 :]).all()


def test_3_v_at_the_critical_contribution_only_today_has_no_threshold():
    thresholds = switch_above(sponsor_contribution_rate=LEAST_CONTRIBUTION_TO_WAIT)
    assert np.isinf(thresholds[0])
    assert np.isfinite(thresholds[1:]).all()


@pytest.mark.parametrize(
    ("timing", "contribution"),
    [
        ("annual", ACCRUAL * ((1 - math.exp(-RATE)) * YEARS + math.exp(-RATE)) * math.exp(-RATE)),
        ("continuous", ACCRUAL * (1 + RATE * YEARS)),
    ],
)
def test_3_iv_high_contributions_leave_the_plain_underpin(timing, contribution):
    high = {"sponsor_contribution_rate": 1.001 * contribution, **TIMINGS[timing]}
    bermudan = dbu.value(*benchmark(**high))
    underpin = dbu.value(*benchmark(design="underpin", **high))
    assert np.isinf(bermudan.frontier.switch_above).all()
    assert bermudan.cost == pytest.approx(underpin.cost, abs=bermudan.error + underpin.error)

    lower = high | {"sponsor_contribution_rate": 0.95 * contribution}
    assert np.isfinite(switch_above(**lower)[-1])


def test_4_the_value_per_salary_falls_with_time():
    values = [
        dbu.value(*at_service(service, balance=2, **TIMINGS["continuous"])).option_value
        for service in range(0, 26, 5)
    ]
    assert np.diff(values).max() < -1e-4


def test_5_the_continuous_threshold_is_infinite_until_accrual_outruns_contributions():
    frontier = dbu.value(*benchmark(**TIMINGS["continuous"])).frontier
    first = brentq(
        lambda t: ACCRUAL * math.exp(-RATE * (YEARS - t)) * (1 + RATE * t) - 0.125, 0, YEARS
    )
    assert np.isinf(frontier.switch_above[frontier.times < first - 1e-6]).all()
    assert np.isfinite(frontier.switch_above[frontier.times > first + 1e-6]).all()


@pytest.mark.parametrize("balance", [0.5, 5, 6.5, 7, 12])
def test_a_year_from_retirement_holding_is_a_black_scholes_call(balance):
    spot, strike, volatility = balance + 0.125, ACCRUAL * YEARS, 0.15
    d1 = (math.log(spot / strike) + RATE) / volatility + volatility / 2
    holding = spot * norm.cdf(d1) - strike * math.exp(-RATE) * norm.cdf(d1 - volatility)
    expected = max(holding, balance - buy_in(YEARS - 1, "annual"))
    valuation = dbu.value(*at_service(YEARS - 1, balance=balance))
    assert valuation.option_value == pytest.approx(expected, abs=1e-8)

"""Hull-White rates: no arbitrage on simulated paths, and bond options in closed form."""

import math
from statistics import NormalDist

import numpy as np
import pytest

import dbunderpin as dbu
from cases import benchmark

CURVE = dbu.Curve.from_zero_rates([1, 5, 10, 30], [0.05, 0.04, 0.045, 0.035], compounding="annual")
RISKS = {"rate_volatility": 0.012, "rate_correlation": -0.4, "salary_volatility": 0.05}


def assert_means(samples, expected):
    standard_errors = samples.std(axis=0) / math.sqrt(len(samples))
    assert np.all(np.abs(samples.mean(axis=0) - expected) <= 4 * standard_errors + 1e-11)


@pytest.mark.parametrize("mean_reversion", [0, 0.1])
@pytest.mark.parametrize(("timing", "years"), [("annual", 24.3), ("monthly", 4.3)])
def test_bonds_the_fund_and_hedgeable_salary_are_repriced(timing, years, mean_reversion):
    case = benchmark(
        timing=timing,
        years_to_retirement=years,
        rate=CURVE,
        mean_reversion=mean_reversion,
        salary_growth=None,
        sponsor_contribution_rate=0,
        balance=2,
        **RISKS,
    )
    paths = dbu.simulate(*case, paths=50_000)

    assert_means(paths.discount, [CURVE.discount(time) for time in paths.times])
    assert_means(paths.discount * paths.balance, 2)
    assert_means(paths.discount * paths.salary, 1)


def test_mean_salary_grows_as_stated_less_its_premium_for_risk():
    case = benchmark(salary_correlation=0.6, equity_premium=0.03, **RISKS)
    paths = dbu.simulate(*case, paths=50_000)
    assert_means(paths.salary, np.exp((0.04 - 0.6 * 0.05 * 0.03 / 0.15) * paths.times))


EXPIRY, RATE, VOLATILITY, COUPONS, STRIKE_RATE = 8, 0.04, 0.015, np.arange(1, 11), 0.045
STRIKE = np.exp(-STRIKE_RATE * COUPONS).sum()


def bond_option(mean_reversion):
    """The second election as a call on a bond.

    The member is sure to draw eleven payments of 1, and may buy them at a fixed rate. Contributions
    are so high that it never pays to do so early.
    """
    sure_life = dbu.Mortality(rates=dict.fromkeys(range(65, 75), 0.0) | {75: 1.0})
    return dbu.value(
        *benchmark(
            design="second-election",
            years_to_retirement=EXPIRY,
            retirement_age=65,
            service=20,
            max_service=20,
            accrual_rate=0.05,
            sponsor_contribution_rate=1,
            salary_growth=0,
            annuity_factor=dbu.LifeAnnuity(mortality=sure_life, payments_per_year=1),
            abo_rate=STRIKE_RATE,
            rate_volatility=VOLATILITY,
            mean_reversion=mean_reversion,
        ),
        dbu.LSM(paths=20_000),
    )


def jamshidian(bond_price, zero_coupon_call):
    """The call on all the coupons, as calls on each that come into the money at the same rate."""
    low, high = -1, 1
    for _ in range(60):
        middle = (low + high) / 2
        is_low = sum(bond_price(k, middle) for k in COUPONS) > STRIKE
        low, high = (middle, high) if is_low else (low, middle)
    return sum(zero_coupon_call(k, bond_price(k, low)) for k in COUPONS)


def assert_is_worth(valuation, price):
    assert valuation.standard_error < 1e-3 * price
    assert valuation.guarantee_cost == pytest.approx(price, abs=4 * valuation.standard_error)


@pytest.mark.parametrize("reversion", [0, 0.1])
def test_a_bond_option_has_its_closed_form(reversion):
    def duration(speed, years):
        return -math.expm1(-speed * years) / speed if speed else years

    rate_deviation = VOLATILITY * math.sqrt(duration(2 * reversion, EXPIRY))

    def bond_price(k, rate):
        loading = duration(reversion, k)
        return math.exp(-RATE * k - loading * (rate - RATE) - (loading * rate_deviation) ** 2 / 2)

    def call(k, strike):
        forward, deviation = math.exp(-RATE * k), duration(reversion, k) * rate_deviation
        d1 = math.log(forward / strike) / deviation + deviation / 2
        cdf = NormalDist().cdf
        return math.exp(-RATE * EXPIRY) * (forward * cdf(d1) - strike * cdf(d1 - deviation))

    assert_is_worth(bond_option(reversion), jamshidian(bond_price, call))


def test_a_bond_option_agrees_with_quantlib():
    ql = pytest.importorskip("QuantLib")
    curve = ql.FlatForward(0, ql.NullCalendar(), RATE, ql.Actual365Fixed())
    model = ql.HullWhite(ql.YieldTermStructureHandle(curve), 0.05, VOLATILITY)

    price = jamshidian(
        lambda k, rate: model.discountBond(EXPIRY, float(EXPIRY + k), rate),
        lambda k, strike: model.discountBondOption(
            ql.Option.Call, strike, EXPIRY, float(EXPIRY + k)
        ),
    )

    assert_is_worth(bond_option(0.05), price)

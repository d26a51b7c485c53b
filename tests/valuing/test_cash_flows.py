"""The product against members followed one cash flow at a time, with every term in play."""

import datetime

import numpy as np
import pytest

import dbunderpin as dbu
from cases import DESIGNS, career_terms
from reference import members as reference

RETIREMENT_AGE, VALUATION_DATE, COLA, ABO_RATE, IMPROVEMENT = 65, (2024, 4, 1), 0.015, 0.055, 0.01
TIMES, FACTORS = [1, 4, 12], [0.955, 0.85, 0.6]
GROWTH_BY_SERVICE = {0: 0.07, 3: 0.045, 9: 0.025}
VOLATILITY_BY_YEARS_LEFT = {1: 0.07, 3: 0.13, 8: 0.2}
EXITS_BY_SERVICE_AND_AGE = {0: {20: 0.12, 55: 0.09}, 6: {20: 0.06, 55: 0.03}}
DEATH_RATES = {age: min(1.0, 0.008 * 1.1 ** (age - 65)) for age in range(60, 117)}


def product_inputs(design, timing, age, underpin_on_exit):
    plan = dbu.Plan(
        design=design,
        timing=timing,
        accrual_rate=0.015,
        sponsor_contribution_rate=0.14,
        member_contribution_rate=0.04,
        average_years=3.5,
        vesting_years=4,
        max_service=14,
        underpin_on_exit=underpin_on_exit,
        retirement_age=RETIREMENT_AGE,
        cola=COLA,
    )
    assumptions = dbu.Assumptions(
        compounding="annual",
        valuation_date=datetime.date(*VALUATION_DATE),
        rate=dbu.Curve.from_discount_factors(TIMES, FACTORS),
        abo_rate=ABO_RATE,
        fund_fee=0.006,
        fund_volatility=dbu.Table(by="years_to_retirement", values=VOLATILITY_BY_YEARS_LEFT),
        salary_growth=dbu.Table(by="service", values=GROWTH_BY_SERVICE),
        exit_rate=dbu.Table(by=("service", "age"), values=EXITS_BY_SERVICE_AND_AGE),
        annuity_factor=dbu.LifeAnnuity(
            mortality=dbu.Mortality(rates=DEATH_RATES),
            improvement=dbu.Improvement(
                rates=dict.fromkeys(range(60, 116), IMPROVEMENT) | {116: 0}
            ),
            base_year=2015,
        ),
    )
    return plan, dbu.Member(age=age, service=2.3, balance=0.45), assumptions


def reference_career(plan, member):
    years = RETIREMENT_AGE - member.age
    discount = reference.discount_function(TIMES, FACTORS)
    ages = np.arange(RETIREMENT_AGE, 116)
    calendar_years = round(2024 + 91 / 365.25 + years) + ages - RETIREMENT_AGE
    improved = [DEATH_RATES[age] for age in ages] * (1 - IMPROVEMENT) ** (calendar_years - 2015)
    death_rates = np.r_[improved, 1]

    def exit_rate(t):
        early, late = (
            reference.steps(row, member.age + t) for row in EXITS_BY_SERVICE_AND_AGE.values()
        )
        return np.where(member.service + t < 6, early, late)

    return reference.Career(
        years=years,
        **career_terms(plan, member),
        fund_fee=0.006,
        abo_rate=np.log1p(ABO_RATE),
        annuity_factor=reference.monthly_annuity(
            death_rates, lambda k: discount(years + k) / discount(years), COLA
        ),
        abo_annuity_factor=reference.monthly_annuity(
            death_rates, lambda k: (1 + ABO_RATE) ** -k, COLA
        ),
        discount=discount,
        salary_growth=lambda t: np.log1p(reference.steps(GROWTH_BY_SERVICE, member.service + t)),
        fund_volatility=lambda t: reference.steps(VOLATILITY_BY_YEARS_LEFT, np.ceil(years - t)),
        exit_rate=exit_rate,
    )


def switching_rule(valuation):
    if valuation.frontier is not None:
        above, below = valuation.frontier.switch_above, valuation.frontier.switch_below
        return lambda j, _, balance: (balance >= above[j]) | (balance < below[j])
    best_time = np.inf if valuation.switch_time is None else valuation.switch_time
    return lambda _, t, balance: np.full(balance.shape, t >= best_time - 1e-9)


@pytest.mark.parametrize(
    ("design", "timing", "age", "underpin_on_exit"),
    [
        *((design, "annual", 48.6, True) for design in DESIGNS),
        ("underpin", "annual", 48.6, False),
        ("bermudan-underpin", "annual", 41.3, False),
        ("bermudan-underpin", "monthly", 61.45, True),
    ],
)
def test_following_members_reproduces_the_cost(design, timing, age, underpin_on_exit):
    plan, member, assumptions = product_inputs(design, timing, age, underpin_on_exit)
    valuation = dbu.value(plan, member, assumptions)

    cost, standard_error = reference.sponsor_cost(
        reference_career(plan, member), switching_rule(valuation), members=200_000, seed=1
    )

    assert standard_error < 0.004
    assert valuation.cost == pytest.approx(cost, abs=3 * standard_error)

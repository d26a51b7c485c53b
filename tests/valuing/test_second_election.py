import math

import numpy as np
import pytest
from scipy.optimize import brentq

import dbunderpin as dbu
from cases import benchmark

ACCRUAL = 0.016 * 14.75


def second_election(**changes):
    return dbu.value(*benchmark(**{"design": "second-election", "timing": "continuous"} | changes))


@pytest.mark.parametrize(("growth", "abo_rate"), [(0.04, 0.04), (0.02, 0.04), (0.04, 0.08)])
def test_an_interior_best_time_meets_the_first_order_condition(growth, abo_rate):
    def marginal_gain(t):
        return 0.125 - ACCRUAL * math.exp(-abo_rate * (30 - t)) * (
            1 + t * (growth - 0.04 + abo_rate)
        )

    valuation = second_election(salary_growth=growth, abo_rate=abo_rate)
    assert valuation.switch_time == pytest.approx(brentq(marginal_gain, 0, 30), abs=1e-6)
    assert not valuation.switch_now
    assert valuation.method == "closed form"


@pytest.mark.parametrize("timing", ["annual", "monthly", "continuous"])
def test_the_best_time_can_be_either_end(timing):
    at_once = second_election(timing=timing, years_to_retirement=10)
    assert (at_once.switch_now, at_once.switch_time, at_once.option_value) == (True, 0, 0)
    assert second_election(timing=timing, sponsor_contribution_rate=0.6).switch_time == 30


def test_the_first_order_condition_can_find_a_minimum():
    """Falling real pay makes the gain dip and then recover, so retirement is best."""
    changes = {"salary_growth": -0.04, "abo_rate": 0.0, "sponsor_contribution_rate": 0.1}
    times = np.linspace(0, 30, 30_001)
    gains = 0.1 * -np.expm1(-0.08 * times) / 0.08 - ACCRUAL * times * np.exp(-0.08 * times)
    assert 0 < gains.argmin() < gains.argmax()

    valuation = second_election(**changes)
    assert valuation.switch_time == 30
    assert valuation.option_value == pytest.approx(gains.max(), abs=1e-12)


@pytest.mark.parametrize("timing", ["annual", "monthly", "continuous"])
def test_ties_switch_at_once(timing):
    valuation = second_election(
        timing=timing, rate=0, salary_growth=0, sponsor_contribution_rate=ACCRUAL
    )
    assert (valuation.switch_now, valuation.switch_time) == (True, 0)


@pytest.mark.parametrize("timing", ["annual", "continuous"])
def test_a_member_who_never_vests_never_switches(timing):
    valuation = second_election(timing=timing, years_to_retirement=5, vesting_years=8)
    assert valuation.switch_time == math.inf
    assert valuation.guarantee_cost == 0


def test_the_best_time_can_be_a_kink():
    """Accrual gets dearer at once when salary growth steps up."""
    growth = dbu.Table(by="service", values={0: 0.0, 9: 0.2, 10: 0.06})
    assert second_election(salary_growth=growth).switch_time == 9


def test_continuous_salary_risk_leaves_it_unchanged():
    risky = second_election(salary_growth=None, salary_volatility=0.08, salary_correlation=-0.5)
    assert risky.cost == pytest.approx(second_election().cost, abs=1e-12)

"""Follows members through every cash flow of their plan. It knows nothing of schedules.

Assumptions are plain functions of time, and are integrated by brute force.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


def integral(function, start, end):
    """The midpoint rule, fine enough that a step function's jumps do not show."""
    edges = np.linspace(start, end, 20_001)
    return float(np.sum(function((edges[1:] + edges[:-1]) / 2) * np.diff(edges)))


def steps(rows, keys):
    """A table's values: each row holds from its key to the next, and the end rows hold beyond."""
    starts = sorted(rows)
    position = np.maximum(np.searchsorted(starts, keys, side="right") - 1, 0)
    return np.array([rows[start] for start in starts])[position]


def discount_function(times, factors):
    """Log-linear between the points, with the last forward rate beyond them."""
    times, logs = np.r_[0, times], np.r_[0, np.log(factors)]
    last_forward = (logs[-2] - logs[-1]) / (times[-1] - times[-2])
    return lambda t: np.exp(np.interp(t, times, logs) - last_forward * np.maximum(t - times[-1], 0))


def monthly_annuity(death_rates, discount, cola):
    """An annuity-due, from each year's death rate and the discount over k years."""
    years = np.arange(len(death_rates) + 1)
    endowment = np.r_[1, np.cumprod(1 - death_rates)] * discount(years)
    in_year = endowment[:-1] - 11 / 24 * (endowment[:-1] - endowment[1:])
    return float(np.sum((1 + cola) ** years[:-1] * in_year))


@dataclass(frozen=True, kw_only=True)
class Career:
    design: str
    period: float
    years: float
    service: float
    balance: float
    accrual_rate: float
    sponsor_rate: float
    member_rate: float
    average_years: float
    vesting_years: float
    max_service: float
    underpin_on_exit: bool
    fund_fee: float
    abo_rate: float
    annuity_factor: float
    abo_annuity_factor: float
    discount: Callable
    salary_growth: Callable
    fund_volatility: Callable
    exit_rate: Callable

    def dates(self):
        count = int(np.ceil(self.years / self.period - 1e-9))
        return np.r_[0, self.years - self.period * np.arange(count)[::-1]]

    def salary(self, t):
        return np.exp(integral(self.salary_growth, 0, t))

    def pension(self, t):
        served = self.service + t
        periods = max(1, min(self.average_years, served) / self.period)
        lags = np.arange(1, np.ceil(periods) + 1)
        salaries = [self.salary(t - lag * self.period) for lag in lags]
        final_average = np.average(salaries, weights=np.minimum(1, periods - lags + 1))
        return self.accrual_rate * min(served, self.max_service) * final_average

    def benefit(self, t):
        vested = self.service + t >= self.vesting_years - 1e-9
        deferral = self.discount(self.years) / self.discount(t)
        return vested * self.pension(t) * self.annuity_factor * deferral

    def buy_in(self, t):
        return self.pension(t) * self.abo_annuity_factor * np.exp(-self.abo_rate * (self.years - t))


def sponsor_cost(career, switches, members, seed):
    """The mean present cost and its standard error, if `switches(date, time, balances)` rules."""
    random = np.random.default_rng(seed)
    underpinned = career.design in ("underpin", "bermudan-underpin")
    dates = career.dates()
    cost = np.zeros(members)
    balance = np.full(members, career.balance)
    working = np.ones(members, dtype=bool)
    in_db = np.full(members, career.design == "db")

    for j, t in enumerate(dates[:-1]):
        paid = np.zeros(members)
        if j > 0:
            force = integral(lambda u: -np.log1p(-career.exit_rate(u)), dates[j - 1], t)
            leaves = working & (random.random(members) > np.exp(-force))
            working &= ~leaves
            benefit = career.benefit(t)
            paid += (leaves & in_db) * benefit
            if underpinned and career.underpin_on_exit:
                paid += (leaves & ~in_db) * np.maximum(benefit - balance, 0)

        switching = working & ~in_db & switches(j, t, balance)
        price = career.buy_in(t)
        paid -= switching * (np.minimum(price, balance) if underpinned else price)
        in_db |= switching

        end = dates[j + 1]
        pay = career.salary(t) * (end - t)
        paid += working * pay * np.where(in_db, -career.member_rate, career.sponsor_rate)
        cost += career.discount(t) * paid

        variance = integral(lambda u: career.fund_volatility(u) ** 2, t, end)
        shock = np.sqrt(variance) * random.standard_normal(members) - variance / 2
        growth = career.discount(t) / career.discount(end) * np.exp(-career.fund_fee * (end - t))
        balance = (balance + (career.sponsor_rate + career.member_rate) * pay) * growth
        balance *= np.exp(shock)

    benefit, price = career.benefit(career.years), career.buy_in(career.years)
    still_in_dc = {
        "underpin": np.maximum(benefit - balance, 0),
        "second-election": max(benefit - price, 0),
        "bermudan-underpin": benefit - np.minimum(balance, min(price, benefit)),
    }.get(career.design, 0)
    cost += career.discount(career.years) * working * np.where(in_db, benefit, still_in_dc)
    return cost.mean(), cost.std(ddof=1) / np.sqrt(members)

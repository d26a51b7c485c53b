"""The two underpin designs in annual or monthly timing, by backward induction on a dense grid.

Amounts are nominal, per unit of today's salary. Assumptions are flat, and the fund's volatility
must be positive. Each expectation is a Gauss-Legendre sum over the log balance, in panels that end
at every kink. The grid covers the balances that this one member could reach.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

REACH = 9
"""How far the grid goes from the expected balance, in standard deviations."""
PANEL = 3
"""The width of a panel, in standard deviations of one period."""


@dataclass(frozen=True, kw_only=True)
class Model:
    design: str
    years_to_retirement: float
    accrual_rate: float
    sponsor_contribution_rate: float
    annuity_factor: float
    rate: float
    salary_growth: float
    fund_volatility: float
    timing: str = "annual"
    service: float = 0
    balance: float = 0
    abo_rate: float | None = None
    member_contribution_rate: float = 0
    fund_fee: float = 0
    exit_rate: float = 0
    underpin_on_exit: bool = True
    average_years: float = 0
    vesting_years: float = 0
    max_service: float = np.inf

    @classmethod
    def from_row(cls, row):
        terms = {f.name: row[f.name] for f in fields(cls) if row.get(f.name) is not None}
        return cls(**terms | {"balance": row.get("balance", 0) / row.get("salary", 1)})

    @property
    def step(self):
        return {"annual": 1, "monthly": 1 / 12}[self.timing]

    @cached_property
    def times(self):
        count = int(np.ceil(self.years_to_retirement / self.step - 1e-9))
        return np.r_[0, self.years_to_retirement - self.step * np.arange(count)[::-1]]

    def period(self, j):
        return self.times[j + 1] - self.times[j]

    def pay(self, j):
        return np.exp(self.salary_growth * self.times[j]) * self.period(j)

    def leaving(self, j):
        """The chance of leaving at a date before retirement."""
        return 1 - (1 - self.exit_rate) ** self.period(j - 1) if j > 0 else 0

    def pension_value(self, j, rate):
        served = self.service + self.times[j]
        periods = max(1, min(self.average_years, served) / self.step)
        lags = np.arange(1, np.ceil(periods) + 1)
        salaries = np.exp(self.salary_growth * (self.times[j] - lags * self.step))
        final_salary = np.average(salaries, weights=np.minimum(1, periods + 1 - lags))
        pension = self.accrual_rate * min(served, self.max_service) * final_salary
        return pension * self.annuity_factor * np.exp(-rate * (self.times[-1] - self.times[j]))

    def benefit(self, j):
        vested = self.service + self.times[j] >= self.vesting_years - 1e-9
        return vested * self.pension_value(j, self.rate)

    def price(self, j):
        return self.pension_value(j, self.rate if self.abo_rate is None else self.abo_rate)

    def mean_balance(self, j, balance):
        """At date j + 1, given the balance at date j."""
        deposit = (self.sponsor_contribution_rate + self.member_contribution_rate) * self.pay(j)
        return (balance + deposit) * np.exp((self.rate - self.fund_fee) * self.period(j))

    def panel_edges(self, j):
        """Log balances that span the member's reach at a date after today."""
        mean = self.balance
        for earlier in range(j):
            mean = self.mean_balance(earlier, mean)
        spread = self.fund_volatility * np.sqrt(self.times[j])
        low, high = -REACH * spread - spread**2 / 2, REACH * spread
        width = PANEL * self.fund_volatility * np.sqrt(self.period(j - 1))
        return np.log(mean) + np.linspace(low, high, int((high - low) / width) + 2)


@dataclass(frozen=True)
class Result:
    option_value: float
    switch_now: bool
    switch_levels: dict[int, np.ndarray]
    """By date, the balances at which the better choice changes. Doubt any at the grid's ends."""


def with_kinks(edges, kinks):
    logs = np.log([kink for kink in kinks if kink > 0])
    return np.union1d(edges, logs[(logs > edges[0]) & (logs < edges[-1])])


def sign_changes(function, edges):
    """The balances between these log balances at which a function changes sign, by bisection."""
    positive = function(np.exp(edges)) > 0
    changes = np.flatnonzero(positive[1:] != positive[:-1])
    low, high = edges[changes], edges[changes + 1]
    for _ in range(30):
        middle = (low + high) / 2
        same = (function(np.exp(middle)) > 0) == positive[changes]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return np.exp(low)


def holding_cost(model, j, cost_on_arrival, edges, rule):
    """The cost of staying in the DC plan over period j, as a function of the balance."""
    nodes, weights = rule
    half = np.diff(edges)[:, None] / 2
    logs = (edges[:-1, None] + half * (1 + nodes)).ravel()
    amounts = (half * weights).ravel() * cost_on_arrival(np.exp(logs))
    deviation = model.fund_volatility * np.sqrt(model.period(j))
    scale = np.exp(-model.rate * model.period(j)) / (deviation * np.sqrt(2 * np.pi))

    def cost(balance):
        median = np.log(model.mean_balance(j, balance)) - deviation**2 / 2
        z = (logs - median[:, None]) / deviation
        later = scale * np.exp(-np.minimum(z * z, 200) / 2) @ amounts
        return model.sponsor_contribution_rate * model.pay(j) + later

    return cost


def switching_cost(model, j, cost_in_db):
    """The sponsor gets the buy-in price, or the whole account if that is less."""
    price = model.price(j)
    if model.design == "underpin":
        return lambda balance: np.full_like(balance, -np.inf)
    return lambda balance: cost_in_db - np.minimum(balance, price)


def arrival_cost(model, j, hold, switch):
    def cost(balance):
        top_up = model.underpin_on_exit * np.maximum(model.benefit(j) - balance, 0)
        staying = np.maximum(hold(balance), switch(balance))
        return model.leaving(j) * top_up + (1 - model.leaving(j)) * staying

    return cost


def solve(model, points=12):
    """For a member with time to go. Each panel has this many points."""
    rule = np.polynomial.legendre.leggauss(points)
    last = len(model.times) - 1
    db_cost = benefit = model.benefit(last)
    price = benefit if model.design == "underpin" else min(benefit, model.price(last))
    edges = with_kinks(model.panel_edges(last), [price])
    levels = {}

    def cost(balance):
        return benefit - np.minimum(balance, price)

    for j in reversed(range(last)):
        discount = np.exp(-model.rate * model.period(j))
        cost_in_db = discount * db_cost - model.member_contribution_rate * model.pay(j)
        db_cost = model.leaving(j) * model.benefit(j) + (1 - model.leaving(j)) * cost_in_db
        hold = holding_cost(model, j, cost, edges, rule)
        switch = switching_cost(model, j, cost_in_db)
        cost = arrival_cost(model, j, hold, switch)
        if j > 0:
            edges = with_kinks(model.panel_edges(j), [model.price(j), model.benefit(j)])
            levels[j] = sign_changes(lambda w, hold=hold, switch=switch: hold(w) - switch(w), edges)
            edges = with_kinks(edges, levels[j])

    today = np.array([float(model.balance)])
    option_value = cost(today)[0] - db_cost + model.balance
    return Result(float(option_value), bool(switch(today)[0] >= hold(today)[0]), levels)

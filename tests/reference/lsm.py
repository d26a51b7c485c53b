"""Longstaff and Schwartz's method, for a put and for the paper's plans, written for reading."""

from dataclasses import dataclass

import numpy as np

from reference.paths import VALUATION, account_paths, normals


def least_squares_cash(payoffs, in_the_money, variables, degree=3):
    """Each path's discounted cash. The arrays are paths by dates, and nobody stops today."""
    cash = payoffs[:, -1].copy()
    for j in reversed(range(1, payoffs.shape[1] - 1)):
        (chosen,) = np.nonzero(in_the_money[:, j])
        powers = np.vander(variables[chosen, j], degree + 1)
        holding = powers @ np.linalg.lstsq(powers, cash[chosen])[0]
        stopping = chosen[payoffs[chosen, j] >= holding]
        cash[stopping] = payoffs[stopping, j]
    return cash


def mean_and_standard_error(cash):
    return cash.mean(), cash.std(ddof=1) / np.sqrt(len(cash))


def put_on_paths(prices, times, strike, rate, degree=3):
    payoffs = np.exp(-rate * times) * np.maximum(strike - prices, 0)
    cash = least_squares_cash(payoffs, payoffs > 0, prices / strike, degree)
    return mean_and_standard_error(cash)


def bermudan_put(*, spot, strike, rate, volatility, maturity, exercise_count, paths, seed):
    times = np.linspace(0, maturity, exercise_count + 1)
    shocks = normals(seed, VALUATION, 0, paths, exercise_count)
    prices = account_paths(spot, np.zeros(exercise_count), rate, volatility, times, shocks)
    return put_on_paths(prices, times, strike, rate)


@dataclass(frozen=True)
class AnnualPlan:
    """The paper's model with annual dates, per unit of today's salary."""

    design: str
    years_to_retirement: int
    accrual_rate: float
    sponsor_contribution_rate: float
    annuity_factor: float
    rate: float
    fund_volatility: float
    salary_growth: float
    service: float = 0.0
    balance: float = 0.0

    def cost(self, paths, seed):
        """The sponsor's cost, and its standard error."""
        times = np.arange(self.years_to_retirement + 1)
        discount = np.exp(-self.rate * times)
        deposits = self.sponsor_contribution_rate * np.exp(self.salary_growth * times)
        shocks = normals(seed, VALUATION, 0, paths, self.years_to_retirement)
        accounts = discount * account_paths(
            self.balance, deposits, self.rate, self.fund_volatility, times, shocks
        )

        # From here on, every amount is a present value.
        last_salary = np.exp(self.salary_growth * (times - 1))
        pension = self.accrual_rate * (self.service + times) * last_salary
        buy_in = pension * self.annuity_factor * discount[-1]
        contributed = np.append(0, np.cumsum(discount * deposits)[:-1])

        def cost_of_switching(j, account):
            return contributed[j] + buy_in[-1] - buy_in[j] + np.maximum(buy_in[j] - account, 0)

        payoffs = cost_of_switching(times, accounts)
        if self.design == "underpin":
            return mean_and_standard_error(payoffs[:, -1])

        # A path is in the money if switching beats every later date with the fund at its mean.
        in_the_money = np.zeros(accounts.shape, dtype=bool)
        for j in times[:-1]:
            later = times[j + 1 :]
            mean_accounts = accounts[:, [j]] + contributed[later] - contributed[j]
            waiting = cost_of_switching(later, mean_accounts).max(axis=1)
            in_the_money[:, j] = payoffs[:, j] > waiting + 1e-12

        pivot = np.array([buy_in[j:].max() for j in times])
        cash = least_squares_cash(payoffs, in_the_money, pivot / (accounts + pivot))
        holding, standard_error = mean_and_standard_error(cash)
        return max(holding, payoffs[0, 0]) if in_the_money[0, 0] else holding, standard_error

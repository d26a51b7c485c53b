"""Random salary and Hull-White rates, straight from the model's formulas.

The log of every salary and discount factor is linear in the periods' normal variates. So any price
at any date is a lognormal's conditional mean, and no bond formula is needed.
"""

from dataclasses import dataclass

import numpy as np

from reference.paths import VALUATION, normals

FUND, SALARY, RATE_INTEGRAL, RATE = SHOCKS = range(4)


@dataclass(frozen=True, kw_only=True)
class Risks:
    salary_volatility: float = 0.0
    salary_correlation: float = 0.0
    rate_volatility: float = 0.0
    mean_reversion: float = 0.05
    rate_correlation: float = 0.0

    def duration(self, years):
        if self.mean_reversion == 0:
            return years
        return -np.expm1(-self.mean_reversion * years) / self.mean_reversion


@dataclass(frozen=True)
class Lognormal:
    """exp(level + loadings . variates), with four variates for each period."""

    level: float
    loadings: np.ndarray

    @classmethod
    def with_mean(cls, mean, loadings):
        return cls(np.log(mean) - np.sum(loadings**2) / 2, loadings)

    def __mul__(self, other):
        return Lognormal(self.level + other.level, self.loadings + other.loadings)

    def __truediv__(self, other):
        return Lognormal(self.level - other.level, self.loadings - other.loadings)

    def mean_given(self, variates):
        """Given the first periods' variates, as paths by periods by four."""
        seen = variates.shape[1]
        known = np.tensordot(variates, self.loadings[:seen])
        return np.exp(self.level + known + np.sum(self.loadings[seen:] ** 2) / 2)


def gauss_points(start, end):
    """Exact to rounding, if the integrand jumps only at twentieths of the way."""
    points, weights = np.polynomial.legendre.leggauss(4)
    cell = (end - start) / 20
    times = start + cell * (np.arange(20)[:, None] + (points + 1) / 2)
    return times.ravel(), np.tile(weights * cell / 2, 20)


class Market:
    """The career's dates, and then a date for each later year in which a pension is paid."""

    def __init__(self, career, risks, *, hedgeable, pension_years):
        self.career, self.risks, self.hedgeable = career, risks, hedgeable
        self.dates = career.dates()
        self.times = np.r_[self.dates, career.years + np.arange(1, pension_years)]
        self.roots = np.array(list(map(self.root, self.times[:-1], self.times[1:])))

    def root(self, start, end):
        """Turns a period's variates into its shocks, each an integral against a Brownian motion."""
        risks = self.risks
        times, weights = gauss_points(start, end)
        integrands = np.array(
            [
                self.career.fund_volatility(times),
                np.ones_like(times),
                risks.duration(end - times),
                np.exp(-risks.mean_reversion * (end - times)),
            ]
        )
        with_fund = [1, risks.salary_correlation, risks.rate_correlation, risks.rate_correlation]
        correlations = np.outer(with_fund, with_fund)
        correlations[SALARY, SALARY] = correlations[RATE_INTEGRAL:, RATE_INTEGRAL:] = 1
        root = np.linalg.cholesky(correlations * ((integrands * weights) @ integrands.T))
        volatilities = [1, risks.salary_volatility, risks.rate_volatility, risks.rate_volatility]
        return np.c_[volatilities] * root

    def variates(self, paths, seed):
        periods = len(self.dates) - 1
        return np.stack([normals(seed, VALUATION, k, paths, periods) for k in SHOCKS], axis=2)

    def ended_by(self, time):
        return (self.times[1:] < time + 1e-9)[:, None]

    def rate_loadings(self, time):
        fading = np.exp(-self.risks.mean_reversion * np.maximum(time - self.times[1:], 0))
        return self.ended_by(time) * fading[:, None] * self.roots[:, RATE]

    def rate_over_forward(self, variates):
        """The short rate less today's forward rate, at the date that the variates reach."""
        seen = variates.shape[1]
        time = self.dates[seen]
        convexity = (self.risks.rate_volatility * self.risks.duration(time)) ** 2 / 2
        return convexity + np.tensordot(variates, self.rate_loadings(time)[:seen])

    def discount(self, time):
        """Fitted to the curve. A period's shock to the rate goes on adding to the integral."""
        after = self.risks.duration(np.maximum(time - self.times[1:], 0))[:, None]
        integral = self.roots[:, RATE_INTEGRAL] + after * self.roots[:, RATE]
        return Lognormal.with_mean(
            self.career.discount(time), -1.0 * self.ended_by(time) * integral
        )

    def usual_salary(self, time):
        grows_at_rate = self.hedgeable and time > 0
        return 1 / self.career.discount(time) if grows_at_rate else self.career.salary(time)

    def salary(self, time):
        own_risk = self.ended_by(time) * self.roots[:, SALARY]
        if self.hedgeable and time > 0:
            return Lognormal.with_mean(1, own_risk) / self.discount(time)
        return Lognormal.with_mean(self.career.salary(time), own_risk)

    def fund_growth(self, j):
        start, end = self.dates[j : j + 2]
        loadings = np.zeros_like(self.roots[:, FUND])
        loadings[j] = self.roots[j, FUND]
        after_fee = Lognormal.with_mean(np.exp(-self.career.fund_fee * (end - start)), loadings)
        return after_fee * self.discount(start) / self.discount(end)

    def paths(self, variates):
        """Balances, salaries and discount factors, each as paths by dates."""
        career = self.career
        salaries = np.array([self.salary(t).mean_given(variates) for t in self.dates])
        discounts = np.array([self.discount(t).mean_given(variates) for t in self.dates])
        balances = [np.full(len(variates), career.balance)]
        for j, length in enumerate(np.diff(self.dates)):
            deposit = (career.sponsor_rate + career.member_rate) * salaries[j] * length
            balances.append((balances[-1] + deposit) * self.fund_growth(j).mean_given(variates))
        return np.array(balances).T, salaries.T, discounts.T

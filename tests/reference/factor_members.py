"""Follows members through every cash flow, with random salary and rates, in small steps of time.

It uses the textbook's formulas for Hull-White, random numbers of its own and no change of measure.
"""

import numpy as np

from reference.factors import cubic, fitted
from reference.lsm import mean_and_standard_error
from reference.members import integral

STEPS_PER_PERIOD = 5


class Members:
    """Each array is dates by members. The short rate is x plus a function of time."""

    def __init__(self, career, risks, payments, *, hedgeable, count):
        self.career, self.risks, self.dates = career, risks, career.dates()
        random = np.random.default_rng(1)
        self.x, self.discount, self.salary, self.balance = self.paths(random, hedgeable, count)

        forces = [integral(lambda u: -np.log1p(-career.exit_rate(u)), 0, t) for t in self.dates]
        leaves = np.searchsorted(forces, random.exponential(size=count))
        self.last_date = np.minimum(leaves, len(self.dates) - 1)
        self.benefit, self.buy_in = np.stack(
            [self.benefit_and_buy_in(j, payments) for j in range(len(self.dates))], axis=1
        )

    def integral_variance(self, years):
        a, duration = self.risks.mean_reversion, self.risks.duration(years)
        return (self.risks.rate_volatility / a) ** 2 * (years - duration - a * duration**2 / 2)

    def paths(self, random, hedgeable, count):
        career, risks = self.career, self.risks
        x, x_integral, salary_noise = np.zeros((3, count))
        rows = [(x, np.ones(count), np.ones(count), np.full(count, career.balance))]
        for start, end in zip(self.dates[:-1], self.dates[1:], strict=True):
            _, discount, salary, balance = rows[-1]
            deposit = (career.sponsor_rate + career.member_rate) * salary * (end - start)
            worth = discount * (balance + deposit)
            step = (end - start) / STEPS_PER_PERIOD
            for t in start + step * (np.arange(STEPS_PER_PERIOD) + 0.5):
                fund, *own = np.sqrt(step) * random.standard_normal((3, count))
                to_salary, to_rate = (
                    rho * fund + np.sqrt(1 - rho**2) * rest
                    for rho, rest in zip(
                        (risks.salary_correlation, risks.rate_correlation), own, strict=True
                    )
                )
                volatility = career.fund_volatility(t)
                worth *= np.exp(volatility * fund - (volatility**2 / 2 + career.fund_fee) * step)
                salary_noise += risks.salary_volatility * to_salary
                fading = np.exp(-risks.mean_reversion * step / 2)
                before, x = x, fading * (fading * x + risks.rate_volatility * to_rate)
                x_integral += (before + x) * step / 2
            discount = career.discount(end) * np.exp(-x_integral - self.integral_variance(end) / 2)
            salary = np.exp(salary_noise - risks.salary_volatility**2 * end / 2)
            salary *= 1 / discount if hedgeable else career.salary(end)
            rows.append((x, discount, salary, worth / discount))
        return np.stack(rows, axis=1)

    def benefit_and_buy_in(self, j, payments):
        career, t, variance = self.career, self.dates[j], self.integral_variance
        served = career.service + t
        periods = max(1, min(career.average_years, served) / career.period)
        average = sum(
            min(1, periods - lag + 1)
            / periods
            * (self.salary[j - lag] if lag < j else career.salary(t - lag * career.period))
            for lag in range(1, int(np.ceil(periods)) + 1)
        )
        pension = career.accrual_rate * min(served, career.max_service) * average

        due = career.years + np.arange(len(payments))
        convexity = (variance(due - t) - variance(due) + variance(t)) / 2
        bonds = np.exp(convexity - np.outer(self.x[j], self.risks.duration(due - t)))
        market = pension * (bonds @ (payments * career.discount(due) / career.discount(t)))
        benefit = market * (served >= career.vesting_years - 1e-9)
        if career.abo_rate is None:
            return benefit, market
        factor = payments @ np.exp(-career.abo_rate * (due - t))
        return benefit, np.broadcast_to(pension * factor, benefit.shape)

    def cost(self, design):
        """Each member's present cost. A regression on the members says when each switches."""
        career, last = self.career, len(self.dates) - 1
        benefit, balance = self.benefit, self.balance
        price = np.minimum(self.buy_in, balance) if design == "bermudan-underpin" else self.buy_in
        top_up = np.maximum(benefit - balance, 0) * ("underpin" in design)
        may_switch = design in ("second-election", "bermudan-underpin")

        in_db = self.discount[last] * benefit[last]
        in_dc = np.maximum(benefit[last] - price[last], 0) if may_switch else top_up[last]
        in_dc = self.discount[last] * in_dc
        for j in reversed(range(last)):
            discount = self.discount[j]
            pay = discount * self.salary[j] * (self.dates[j + 1] - self.dates[j])
            in_db = in_db - career.member_rate * pay
            in_dc = in_dc + career.sponsor_rate * pay
            if may_switch:
                switched = in_db - discount * price[j]
                pays = self.expected((switched - in_dc) / pay, j, price[j]) > 0
                in_dc = np.where(pays, switched, in_dc)
            leaves = self.last_date == j
            in_db = np.where(leaves, discount * benefit[j], in_db)
            in_dc = np.where(leaves, discount * top_up[j] * career.underpin_on_exit, in_dc)
        return in_db if design == "db" else in_dc

    def expected(self, gain, j, price):
        salary = self.salary[j]
        account = salary / (salary + self.balance[j])
        variables = [np.ones_like(gain), account, self.x[j], self.buy_in[j] / salary]
        return fitted(gain, [price / salary, *cubic(variables)], self.last_date > j)

    def guarantee_cost(self, design):
        return mean_and_standard_error(self.cost(design) - self.cost("dc"))

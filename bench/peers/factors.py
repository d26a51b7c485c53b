"""Random salary and rates: paths beside a Numba loop, and the bounds on the 30-year Bermudan."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
from harness import Figure, Finding, Race, best_of_both, best_seconds, duration
from numpy.typing import NDArray

import dbunderpin as dbu

Array = NDArray[np.float64]

YEARS, RATE, CONTRIBUTION, FUND_VOLATILITY = 30, 0.04, 0.125, 0.15
SALARY_VOLATILITY, SALARY_CORRELATION = 0.04, 0.3
RATE_VOLATILITY, REVERSION, RATE_CORRELATION = 0.01, 0.05, -0.2

PLAN = dbu.Plan(
    design="bermudan-underpin",
    accrual_rate=0.016,
    sponsor_contribution_rate=CONTRIBUTION,
    retirement_age=65,
)
MEMBER = dbu.Member(years_to_retirement=YEARS)
ASSUMPTIONS = dbu.Assumptions(
    rate=RATE, fund_volatility=FUND_VOLATILITY, salary_growth=RATE, annuity_factor=14.75
)
BOTH = {"salary_volatility": SALARY_VOLATILITY, "rate_volatility": RATE_VOLATILITY}
ANNUITY = dbu.LifeAnnuity(mortality=dbu.Mortality.makeham(a=0.00022, b=2.7e-6, c=1.124))
MODELS: dict[str, dict[str, Any]] = {
    "salary volatility 4%": {"salary_volatility": SALARY_VOLATILITY},
    "rate volatility 1%": {"rate_volatility": RATE_VOLATILITY},
    "both, with a life annuity": {**BOTH, "annuity_factor": ANNUITY},
}


def duration_of(years: Array) -> Array:
    return -np.expm1(-REVERSION * years) / REVERSION


def year_root() -> Array:
    """From four normals to a year's shocks to the fund, salary, the rate's integral and itself."""
    points, weights = np.polynomial.legendre.leggauss(8)
    left = (points + 1) / 2
    integrands = np.array([left**0, left**0, duration_of(left), np.exp(-REVERSION * left)])
    integrands *= np.c_[[FUND_VOLATILITY, SALARY_VOLATILITY, RATE_VOLATILITY, RATE_VOLATILITY]]
    with_fund = [1, SALARY_CORRELATION, RATE_CORRELATION, RATE_CORRELATION]
    correlations = np.outer(with_fund, with_fund)
    correlations[1, 1] = correlations[2:, 2:] = 1
    return np.linalg.cholesky(correlations * ((integrands * weights / 2) @ integrands.T))


def fitted_drifts() -> Array:
    """Each year's integral of the short rate's mean, which reprices the flat curve."""
    times = np.arange(YEARS + 1.0)
    durations = duration_of(times)
    variances = times - durations - REVERSION * durations**2 / 2
    return RATE + np.diff(variances) * (RATE_VOLATILITY / REVERSION) ** 2 / 2


@numba.njit(fastmath=True)
def numba_loop(random: np.random.Generator, root: Array, drifts: Array, out: Array) -> None:
    """Each path stays in registers, and is written once and in order."""
    decay = math.exp(-REVERSION)
    loading = (1 - decay) / REVERSION
    for path in range(out.shape[1]):
        balance, salary, discount, rate = 0.0, 1.0, 1.0, 0.0
        out[0, path, 0], out[1, path, 0], out[2, path, 0] = balance, salary, discount
        for year in range(YEARS):
            a, b = random.standard_normal(), random.standard_normal()
            c, d = random.standard_normal(), random.standard_normal()
            interest = drifts[year] + loading * rate + root[2, 0] * a + root[2, 2] * c
            rate = decay * rate + root[3, 0] * a + root[3, 2] * c + root[3, 3] * d
            growth = interest + root[0, 0] * a - FUND_VOLATILITY**2 / 2
            balance = (balance + CONTRIBUTION * salary) * math.exp(growth)
            salary *= math.exp(RATE + root[1, 0] * a + root[1, 1] * b - SALARY_VOLATILITY**2 / 2)
            discount *= math.exp(-interest)
            out[0, path, year + 1] = balance
            out[1, path, year + 1] = salary
            out[2, path, year + 1] = discount


def numba_paths(count: int) -> tuple[Array, Array]:
    """From NumPy's fastest generator, into memory for which it asks huge pages."""
    out = np.empty((3, count, YEARS + 1))
    numba_loop(np.random.Generator(np.random.SFC64(0)), year_root(), fitted_drifts(), out)
    return out[0], out[2]


def our_paths(count: int) -> tuple[Array, Array]:
    assumptions = ASSUMPTIONS.replace(
        **BOTH, salary_correlation=SALARY_CORRELATION, rate_correlation=RATE_CORRELATION
    )
    paths = dbu.simulate(PLAN, MEMBER, assumptions, paths=count, threads=1)
    return paths.balance, paths.discount


def path_race(count: int) -> Finding:
    ours, theirs = (
        float(np.mean(balance[:, -1] * discount[:, -1]))
        for balance, discount in (our_paths(count), numba_paths(count))
    )
    return Race(
        f"Paths of fund, salary and rates, {count:,} over {YEARS} years",
        "Numba",
        *best_of_both(partial(our_paths, count), partial(numba_paths, count)),
        f"mean discounted account {ours:.2f} and {theirs:.2f}",
    )


def bounds(work: str, plan: dbu.Plan, changes: dict[str, Any], runs: int) -> Finding:
    valued = partial(dbu.value, plan, MEMBER, ASSUMPTIONS.replace(**changes), threads=2)
    found = valued()
    assert found.lower is not None
    assert found.upper is not None
    return Figure(
        f"{work}, two threads",
        duration(best_seconds(valued, least_runs=runs)),
        f"standard error {found.standard_error:.1e}, bounds {found.upper - found.lower:.1e} apart",
    )


def findings() -> Iterator[Finding]:
    # The smaller result stays in the cache. For the larger, both sides also wait on memory.
    yield from map(path_race, (10_000, 100_000))
    for name, changes in MODELS.items():
        yield bounds(f"The annual Bermudan with {name}", PLAN, changes, runs=3)
    monthly = PLAN.replace(timing="monthly", average_years=8)
    yield bounds("The same, monthly with eight-year averages", monthly, changes, runs=1)

"""The quadrature against QuantLib's Asian engine, and its time as the dates multiply."""

import math
from collections.abc import Iterator
from functools import partial

import QuantLib as ql  # noqa: N813
from harness import Figure, Finding, Race, best_of_both, best_seconds, duration

import dbunderpin as dbu

YEARS, RATE, GROWTH, VOLATILITY = 30, 0.04, 0.04, 0.15
ACCRUAL, CONTRIBUTION, ANNUITY = 0.016, 0.125, 14.75

ASSUMPTIONS = dbu.Assumptions(
    rate=RATE, fund_volatility=VOLATILITY, salary_growth=GROWTH, annuity_factor=ANNUITY
)
BERMUDAN = dbu.Plan(
    design="bermudan-underpin", accrual_rate=ACCRUAL, sponsor_contribution_rate=CONTRIBUTION
)
MEMBER = dbu.Member(years_to_retirement=YEARS)

ASIAN_GRID = (30, 50, 100)
"""Time steps, spot nodes and average nodes: the quickest of some twenty grids that reaches 1e-5."""


def asian_call(steps: int, spots: int, averages: int) -> float:
    """The underpin is a call on the account, which is an average of a stock with time reversed."""
    today = ql.Date(1, 1, 2001)
    ql.Settings.instance().evaluationDate = today
    days = ql.Actual365Fixed()
    process = ql.BlackScholesMertonProcess(
        ql.makeQuoteHandle(CONTRIBUTION * YEARS * math.exp(GROWTH * YEARS)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, GROWTH, days)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, days)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), VOLATILITY, days)
        ),
    )
    fixings = [today + 365 * year for year in range(1, YEARS + 1)]
    strike = ACCRUAL * YEARS * ANNUITY * math.exp(GROWTH * (YEARS - 1))
    option = ql.DiscreteAveragingAsianOption(
        ql.Average.Arithmetic,
        0.0,
        0,
        fixings,
        ql.PlainVanillaPayoff(ql.Option.Call, strike),
        ql.EuropeanExercise(fixings[-1]),
    )
    option.setPricingEngine(ql.FdBlackScholesAsianEngine(process, steps, spots, averages))
    return float(option.NPV())


def extrapolated_asian_call(grid: tuple[int, ...] = ASIAN_GRID) -> float:
    coarse, fine = (asian_call(*(scale * size for size in grid)) for scale in (1, 2))
    return fine + (fine - coarse) / 3


def underpin() -> Race:
    ours = partial(dbu.value, BERMUDAN.replace(design="underpin"), MEMBER, ASSUMPTIONS, threads=1)
    truth = ours(method=dbu.Quadrature(tolerance=1e-11)).option_value
    return Race(
        "30-year annual underpin, to 1e-8",
        "QuantLib's finite-difference Asian engine with Richardson extrapolation",
        *best_of_both(ours, extrapolated_asian_call),
        f"errors {abs(ours().option_value - truth):.0e} "
        f"and {abs(extrapolated_asian_call() - truth):.0e}",
    )


def bermudan(work: str, plan: dbu.Plan, member: dbu.Member, tolerance: float) -> Figure:
    method = dbu.Quadrature(tolerance=tolerance)
    ours = partial(dbu.value, plan, member, ASSUMPTIONS, method, threads=1)
    return Figure(work, duration(best_seconds(ours)), f"`error` {ours().error:.0e}")


def scaling(work: str, few: float, many: float) -> Figure:
    growth = f"time grows as dates^{math.log10(many / few):.2f}"
    return Figure(work, f"{duration(few)} and {duration(many)}", growth)


def put_seconds(dates: int) -> float:
    put = dbu.Schedule.put(
        spot=36, strike=40, rate=0.06, volatility=0.2, maturity=1, exercise_count=dates
    )
    return best_seconds(partial(dbu.solve, put, dbu.Quadrature(), threads=1))


def career_seconds(timing: str, years: float) -> float:
    plan, member = BERMUDAN.replace(timing=timing), MEMBER.replace(years_to_retirement=years)
    return best_seconds(partial(dbu.value, plan, member, ASSUMPTIONS, threads=1))


def findings() -> Iterator[Finding]:
    yield underpin()
    yield bermudan("30-year annual Bermudan, to 1e-8", BERMUDAN, MEMBER, 1e-8)
    yield bermudan(
        "40-year monthly Bermudan, to 1e-7",
        BERMUDAN.replace(timing="monthly"),
        MEMBER.replace(years_to_retirement=40),
        1e-7,
    )
    yield scaling(
        "Bermudan with 30 annual and 300 monthly dates",
        career_seconds("annual", 30),
        career_seconds("monthly", 25),
    )
    for dates in (50, 500):
        work = f"Bermudan put with {dates:,} and {10 * dates:,} dates"
        yield scaling(work, put_seconds(dates), put_seconds(10 * dates))

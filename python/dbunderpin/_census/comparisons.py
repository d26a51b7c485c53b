"""The further valuations behind a report: other designs, moved assumptions and frontiers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

import numpy as np
import polars as pl

from dbunderpin._census.parts import Floats, Terms
from dbunderpin._census.run import Run
from dbunderpin._census.totals import Totals, counted_in, totals_of
from dbunderpin._census.valuing import Workers, census_terms, valued
from dbunderpin._errors import InputError
from dbunderpin._inputs.curve import Curve
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.methods import LSM
from dbunderpin._inputs.plan import Design
from dbunderpin._valuing.derivatives import shifted_case
from dbunderpin._valuing.valuation import value
from dbunderpin._valuing.working import working

SHIFTS = {"rate": 0.01, "fund_volatility": 0.05, "salary_growth": 0.01}

# Up to this many careers, the sensitivities revalue everyone. Beyond it they revalue a sample, of
# a size at which all six together take about half as long as the valuation itself.
_MOST_QUICK_CAREERS = 5000
_MOST_SLOW_CAREERS = 200
_CAREERS_PER_SAMPLED = 12
_STANDARD_ERRORS = 3


class Change(NamedTuple):
    """What a shift does to the total `guarantee_cost`."""

    amount: float
    error: float


@dataclass(frozen=True)
class Sensitivities:
    by_field: dict[str, tuple[Change | None, Change | None]]
    """For a shift down and a shift up. None where the input cannot move that way."""
    sample_size: int | None


@dataclass(frozen=True)
class EntrantFrontier:
    """A new entrant's switching levels in salaries, against age or else years of service."""

    entrant: Member
    years: Floats
    switch_above: Floats
    switch_below: Floats
    slice: str | None


def other_designs(run: Run, workers: Workers) -> dict[str, Totals | None]:
    """Every member under each design. None where the method cannot serve one."""
    return {design: _under_design(run, design, workers) for design in get_args(Design)}


def _under_design(run: Run, design: str, workers: Workers) -> Totals | None:
    if design == run.terms.plan.design:
        return run.totals
    plan = run.terms.plan.replace(design=design)
    try:
        terms = census_terms(plan, run.terms.assumptions, run.file.method, None)
    except InputError:
        return None
    return totals_of(valued(run.valued, terms, workers, f"Comparing {design}"))


def sensitivities(run: Run, workers: Workers) -> Sensitivities:
    """Balances stay as they are, estimated ones included: the past does not move."""
    size = _sample_size(run)
    base = run.valued if size is None else _sample(run.valued, size)

    def change(field: str, by: float) -> Change | None:
        terms = _shifted(run, field, by)
        if terms is None:
            return None
        moved = valued(base, terms, workers, f"Moving {field}")
        before, after = totals_of(base), totals_of(moved)
        error = before.error + after.error
        if size is not None:
            each = (moved["guarantee_cost"] - base["guarantee_cost"]) * base["count"]
            error += _STANDARD_ERRORS * _standard_error(each.to_numpy())
        return Change(after.guarantee_cost - before.guarantee_cost, error)

    by_field = {field: (change(field, -by), change(field, by)) for field, by in SHIFTS.items()}
    return Sensitivities(by_field, size)


def _sample_size(run: Run) -> int | None:
    is_quick = run.terms.plan.timing == "annual" and not isinstance(run.terms.method, LSM)
    most = _MOST_QUICK_CAREERS if is_quick else _MOST_SLOW_CAREERS
    careers = run.valued.select(_career_columns(run.valued)).n_unique()
    return None if careers <= most else max(most, careers // _CAREERS_PER_SAMPLED)


def _sample(members: pl.DataFrame, size: int) -> pl.DataFrame:
    """Members at equal steps of payroll, in order of career, each counted for its whole step."""
    ordered = counted_in(members).sort(*_career_columns(members), "salary", "balance", "count")
    payroll = (ordered["salary"] * ordered["count"]).cum_sum().to_numpy()
    step = payroll[-1] / size
    chosen = ordered.select(pl.all().gather(np.searchsorted(payroll, np.arange(0.5, size) * step)))
    return chosen.with_columns(count=step / pl.col("salary"))


def _standard_error(terms: Floats) -> float:
    """Of the sum of a systematic sample, from the differences between neighbours."""
    return math.sqrt(np.mean(np.diff(terms) ** 2) * len(terms) / 2)


def _career_columns(members: pl.DataFrame) -> list[str]:
    return [name for name in ("age", "years_to_retirement", "service", "sex") if name in members]


def _shifted(run: Run, field: str, by: float) -> Terms | None:
    plan, assumptions = run.terms.plan, run.terms.assumptions
    if field == "salary_growth" and assumptions.salary_growth is None:
        # Growing at the rate is the same as growing at a number only if the rate is one.
        if isinstance(assumptions.rate, Curve) or assumptions.rate_volatility:
            return None
        assumptions = assumptions.replace(salary_growth=assumptions.rate)
    try:
        *_, assumptions = shifted_case((plan, Member(age=0), assumptions), field, by)
    except InputError:
        return None
    return replace(run.terms, assumptions=assumptions)


def frontiers(run: Run, workers: Workers) -> Iterator[EntrantFrontier]:
    """The Bermudan underpin's frontier for those who joined early, in the middle and late."""
    plan, assumptions = run.terms.plan, run.terms.assumptions
    for entrant in _typical_entrants(run) if plan.design == "bermudan-underpin" else ():
        found = value(plan, entrant, assumptions, run.file.method, threads=workers.threads).frontier
        assert found is not None
        career = working(plan, entrant, assumptions)
        salary = np.exp(np.interp(found.times, career["time"], np.log(career["salary"])))
        years = found.times + career.get("age", career["service"])[0]
        above, below = found.switch_above / salary, found.switch_below / salary
        yield EntrantFrontier(entrant, years, above, below, found.slice)


def _typical_entrants(run: Run) -> list[Member]:
    """By whole careers' lengths at three points of the payroll, and of the commoner sex."""
    members, retirement_age = counted_in(run.valued), run.terms.plan.retirement_age
    if "years_to_retirement" in members:
        length = members["years_to_retirement"] + members["service"]
    else:
        assert retirement_age is not None
        length = retirement_age - members["age"] + members["service"]
    payroll = (members["salary"] * members["count"]).to_numpy()
    marks = np.quantile(length, [0.85, 0.5, 0.15], weights=payroll, method="inverted_cdf")
    longest = min(100, retirement_age or 100)
    lengths = dict.fromkeys(min(max(round(mark), 2), longest) for mark in marks)
    sex = members["sex"].drop_nulls().mode().min() if "sex" in members else None
    return [Member(years_to_retirement=years, sex=sex) for years in lengths]

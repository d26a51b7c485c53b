"""Resolves the inputs to the plain numbers that the core takes."""

import datetime
import math
from functools import lru_cache

from dbunderpin import _core
from dbunderpin._errors import InputError
from dbunderpin._inputs.annuity import LifeAnnuity, expected_payments
from dbunderpin._inputs.assumptions import (
    Assumptions,
    Compounding,
    continuous_rate,
    highest,
)
from dbunderpin._inputs.curve import Curve, knots
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.plan import Plan
from dbunderpin._inputs.table import Table, grid

_TABLE_FIELDS = ("salary_growth", "exit_rate", "fund_volatility")


def core_case(plan: Plan, member: Member, assumptions: Assumptions) -> _core.Case:
    return _core.Case(
        core_basis(plan, assumptions),
        core_career(plan, member, assumptions),
        [member.balance / member.salary],
    )


@lru_cache(maxsize=32)
def core_basis(plan: Plan, assumptions: Assumptions) -> _core.Basis:
    """Everything that does not depend on the member."""
    _require_compatible(plan, assumptions)
    return _core.Basis(_core_plan(plan), _core_assumptions(assumptions))


def core_career(plan: Plan, member: Member, assumptions: Assumptions) -> _core.Career:
    years = years_to_retirement(plan, member)
    age = age_today(plan, member)
    if (age is None or age < 0) and (field := field_by_age(assumptions)):
        raise InputError(_no_age_message(field, plan, years))

    annuity = assumptions.annuity_factor
    if isinstance(annuity, LifeAnnuity):
        assert age is not None
        assert plan.retirement_age is not None
        payments = expected_payments(
            annuity,
            age=max(age, plan.retirement_age),
            year=retirement_year(assumptions.valuation_date, years),
            sex=member.sex,
            cola=plan.cola,
        ).tolist()
    else:
        payments = [annuity]
    return _core.Career(years, age or 0.0, member.service, payments)


def years_to_retirement(plan: Plan, member: Member) -> float:
    if member.years_to_retirement is not None:
        return member.years_to_retirement
    assert member.age is not None
    if plan.retirement_age is None:
        raise InputError(
            f"age = {member.age:g} needs the plan's retirement_age. "
            "Set it, or give the member's years_to_retirement."
        )
    return max(plan.retirement_age - member.age, 0.0)


def age_today(plan: Plan, member: Member) -> float | None:
    if member.years_to_retirement is None or plan.retirement_age is None:
        return member.age
    return plan.retirement_age - member.years_to_retirement


def retirement_year(valuation_date: datetime.date | None, years: float) -> int | None:
    """The calendar year for which an annuity is priced."""
    if valuation_date is None:
        return None
    days = valuation_date.timetuple().tm_yday - 1
    return math.floor(valuation_date.year + days / 365.25 + years + 0.5)


def field_by_age(assumptions: Assumptions) -> str | None:
    """An assumption that depends on age, if there is one."""
    if isinstance(assumptions.annuity_factor, LifeAnnuity):
        return "annuity_factor"
    for field in _TABLE_FIELDS:
        term = getattr(assumptions, field)
        if isinstance(term, Table) and "age" in grid(term).keys:
            return field
    return None


def _no_age_message(field: str, plan: Plan, years: float) -> str:
    if plan.retirement_age is None:
        return f"{field} depends on age, which is not known. Set the plan's retirement_age."
    return (
        f"{field} depends on age, but years_to_retirement = {years:g} is more than "
        f"retirement_age = {plan.retirement_age:g}. Correct one of them."
    )


def _require_compatible(plan: Plan, assumptions: Assumptions) -> None:
    if plan.cola != 0 and not isinstance(assumptions.annuity_factor, LifeAnnuity):
        raise InputError(
            f"cola = {plan.cola:g} cannot change annuity_factor = {assumptions.annuity_factor:g}, "
            "which is a fixed number. Give a LifeAnnuity, or build the increases into the factor "
            "and leave cola out."
        )
    if plan.timing == "continuous" and highest(assumptions.exit_rate) > 0.99:
        raise InputError(
            f"exit_rate reaches {highest(assumptions.exit_rate):g}, which in continuous timing "
            'means leaving at once. Keep it to 0.99, or use timing = "monthly".'
        )


@lru_cache(maxsize=32)
def _core_plan(plan: Plan) -> _core.Plan:
    return _core.Plan(
        design=_core.Design[plan.design.replace("-", "_")],
        timing=_core.Timing[plan.timing],
        accrual_rate=plan.accrual_rate,
        sponsor_contribution_rate=plan.sponsor_contribution_rate,
        member_contribution_rate=plan.member_contribution_rate,
        average_years=plan.average_years or 0.0,
        vesting_years=plan.vesting_years,
        max_service=math.inf if plan.max_service is None else plan.max_service,
        underpin_on_exit=plan.underpin_on_exit,
    )


def _core_assumptions(assumed: Assumptions) -> _core.Assumptions:
    quoted, growth, abo_rate = assumed.compounding, assumed.salary_growth, assumed.abo_rate
    return _core.Assumptions(
        curve=_core_curve(assumed.rate, quoted),
        abo_rate=None if abo_rate is None else continuous_rate(abo_rate, quoted),
        fund_volatility=_core_table(assumed.fund_volatility),
        fund_fee=assumed.fund_fee,
        salary_growth=None if growth is None else _core_table(growth, quoted),
        salary_volatility=assumed.salary_volatility,
        salary_correlation=assumed.salary_correlation,
        equity_premium=assumed.equity_premium,
        exit_rate=_core_table(assumed.exit_rate),
        rate_volatility=assumed.rate_volatility,
        mean_reversion=assumed.mean_reversion,
        rate_correlation=assumed.rate_correlation,
    )


@lru_cache(maxsize=32)
def _core_curve(rate: float | Curve, compounding: Compounding) -> _core.Curve:
    if isinstance(rate, Curve):
        return _core.Curve(*knots(rate))
    return _core.Curve(continuous_rate(rate, compounding))


@lru_cache(maxsize=32)
def _core_table(term: float | Table, compounding: Compounding = "continuous") -> _core.Table:
    if not isinstance(term, Table):
        return _core.Table(continuous_rate(term, compounding))
    keys, row_starts, column_starts, values = grid(term)
    row_key, column_key, *_ = (*keys, "none")
    return _core.Table(
        _core.Key[row_key],
        _core.Key[column_key],
        row_starts,
        column_starts,
        [continuous_rate(value, compounding) for value in values],
    )

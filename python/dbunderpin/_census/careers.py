"""What the plan and the assumptions ask of each member, and each member's career under them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dbunderpin._census.parts import Members
from dbunderpin._census.screen import Screen
from dbunderpin._errors import InputError
from dbunderpin._inputs.annuity import LifeAnnuity, expected_payments, needs_sex, needs_year
from dbunderpin._inputs.assumptions import Assumptions
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.plan import Plan
from dbunderpin._valuing.terms import core_career, field_by_age, retirement_year


@dataclass(frozen=True)
class _Annuities:
    """The distinct annuities that members retire on. One that cannot be priced is its refusal."""

    place: pl.Series
    payments: list[NDArray[np.float64] | InputError]


def flag_unservable(screen: Screen, plan: Plan, assumptions: Assumptions) -> None:
    """Flags each member whom `value` would refuse. A fault of the plan's is raised instead."""
    members = screen.members
    retirement_age = plan.retirement_age
    if retirement_age is None and "years_to_retirement" not in members.columns:
        raise InputError(
            f"{screen.source} gives ages, which need the plan's retirement_age. Set it."
        )
    ages = _ages(members, plan)
    if retirement_age is not None and "years_to_retirement" in members.columns:
        stated = members["years_to_retirement"]
        apart = (stated - ages["years_to_retirement"]).abs() >= 1
        against = f"retirement_age = {retirement_age:g}."
        screen.flag("years_to_retirement", apart, f"disagrees with the age and {against}")
        if field_by_age(assumptions) and "age" not in members.columns:
            screen.flag("years_to_retirement", ages["age"] < 0, f"is more than {against}")

    annuity = assumptions.annuity_factor
    _require_servable_retiree(plan, assumptions)
    if isinstance(annuity, LifeAnnuity):
        if needs_sex(annuity):
            _flag_sexes(screen, plan, assumptions)
        _flag_ages(screen, ages, plan, assumptions)


def core_members(members: pl.DataFrame, plan: Plan, assumptions: Assumptions) -> Members:
    """Good members as the columns that the core takes."""
    ages = _ages(members, plan)
    annuities = _annuities(members, ages, plan, assumptions)
    payments = [found for found in annuities.payments if not isinstance(found, InputError)]
    assert len(payments) == len(annuities.payments)
    return Members(
        years_to_retirement=ages["years_to_retirement"].to_numpy(),
        age=ages["age"].to_numpy(),
        service=members["service"].to_numpy(),
        annuity=annuities.place.to_numpy(),
        salary=members["salary"].to_numpy(),
        balance=members["balance"].to_numpy(),
        annuities=payments,
    )


def _ages(members: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """`age` and `years_to_retirement`. An age that is not known is 0, and nothing asks for it."""
    if plan.retirement_age is None:
        return members.select("years_to_retirement").with_columns(age=pl.lit(0.0))
    if "age" in members.columns:
        years = (plan.retirement_age - pl.col("age")).clip(lower_bound=0)
        return members.select("age", years_to_retirement=years)
    age = plan.retirement_age - pl.col("years_to_retirement")
    return members.select("years_to_retirement", age=age)


def _refusal(plan: Plan, assumptions: Assumptions, sex: str) -> InputError | None:
    """Why a member of this sex who retires today cannot be valued, if that is so."""
    try:
        core_career(plan, Member(years_to_retirement=0, sex=sex), assumptions)
    except InputError as refusal:
        return refusal
    return None


def _require_servable_retiree(plan: Plan, assumptions: Assumptions) -> None:
    women, men = (_refusal(plan, assumptions, sex) for sex in "FM")
    if women and men:
        raise men if "has no table" in str(women) else women


def _flag_sexes(screen: Screen, plan: Plan, assumptions: Assumptions) -> None:
    if not screen.has_column("sex"):
        raise InputError(
            f"{screen.source} has no column for sex, and the annuity's tables are by sex. Add the "
            "column, or give the annuity one table for everyone."
        )
    sexes = screen.members["sex"]
    screen.flag("sex", sexes.is_null(), "is not given, and the annuity's tables are by sex.")
    for sex in "FM":
        if refusal := _refusal(plan, assumptions, sex):
            screen.flag("sex", sexes == sex, f"cannot be valued. {refusal}")


def _flag_ages(screen: Screen, ages: pl.DataFrame, plan: Plan, assumptions: Assumptions) -> None:
    """Those with a bad sex, or with no age, are at fault already."""
    annuity = assumptions.annuity_factor
    sound = ages["age"].is_between(0, 120).fill_null(False)
    if isinstance(annuity, LifeAnnuity) and needs_sex(annuity):
        served = [sex for sex in "FM" if not _refusal(plan, assumptions, sex)]
        sound &= screen.members["sex"].is_in(served).fill_null(False)
    annuities = _annuities(screen.members.filter(sound), ages.filter(sound), plan, assumptions)
    reasons = {
        place: f"cannot be valued. {found}"
        for place, found in enumerate(annuities.payments)
        if isinstance(found, InputError)
    }
    if reasons:
        why = pl.repeat(None, len(sound), dtype=pl.String, eager=True)
        why.scatter(sound.arg_true(), annuities.place.replace_strict(reasons, default=None))
        field = "age" if "age" in screen.members.columns else "years_to_retirement"
        screen.flag(field, why.is_not_null(), why)


def _annuities(
    members: pl.DataFrame, ages: pl.DataFrame, plan: Plan, assumptions: Assumptions
) -> _Annuities:
    annuity = assumptions.annuity_factor
    if not isinstance(annuity, LifeAnnuity):
        return _Annuities(pl.zeros(members.height, pl.UInt32, eager=True), [np.array([annuity])])

    payments: list[NDArray[np.float64] | InputError] = []

    @cache
    def place_of(age: float, year: int | None, sex: str | None) -> int:
        try:
            payments.append(expected_payments(annuity, age=age, year=year, sex=sex, cola=plan.cola))
        except InputError as refusal:
            payments.append(refusal)
        return len(payments) - 1

    today = assumptions.valuation_date if needs_year(annuity) else None
    earliest = plan.retirement_age or 0.0
    is_female = members["sex"] == "F" if needs_sex(annuity) else pl.lit(False)
    keys = ages.select("age", "years_to_retirement").with_columns(is_female=is_female)
    distinct = keys.unique().sort(keys.columns)
    places = [
        place_of(max(age, earliest), retirement_year(today, years), "F" if female else "M")
        for age, years, female in distinct.iter_rows()
    ]
    distinct = distinct.with_columns(place=pl.Series(places, dtype=pl.UInt32))
    joined = keys.join(distinct, on=keys.columns, how="left", maintain_order="left")
    return _Annuities(joined["place"], payments)

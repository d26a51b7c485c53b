"""The working behind a value, date by date, for checking in a spreadsheet."""

import numpy as np
from numpy.typing import NDArray

from dbunderpin import _core
from dbunderpin._inputs.assumptions import Assumptions
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.plan import Plan
from dbunderpin._valuing.terms import age_today, core_basis, core_career


def working(plan: Plan, member: Member, assumptions: Assumptions) -> dict[str, NDArray[np.float64]]:
    """Columns from today to retirement, along the expected salary path and in its currency.

    A deposit is for the period that starts at its date. Continuous timing is shown a year at a
    time. `age` is left out where it is not known.
    """
    rows = _core.working(core_basis(plan, assumptions), core_career(plan, member, assumptions))

    def column(name: str, unit: float = 1.0) -> NDArray[np.float64]:
        return np.array([unit * getattr(row, name) for row in rows])

    age = age_today(plan, member)
    contribution_rate = plan.sponsor_contribution_rate + plan.member_contribution_rate
    return {
        "time": column("time"),
        **({} if age is None else {"age": age + column("time")}),
        "service": member.service + column("time"),
        "salary": column("salary", member.salary),
        "pensionable_salary": column("pensionable_salary", member.salary),
        "deposit": column("pay", contribution_rate * member.salary),
        "abo": column("buy_in", member.salary),
        "benefit": column("benefit", member.salary),
        "staying": column("staying"),
        "discount": column("discount"),
    }

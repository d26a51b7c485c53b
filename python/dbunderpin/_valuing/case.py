"""A plan, a member and assumptions together, and changes to their fields by name."""

from typing import Any

from dbunderpin._errors import InputError, suggestion
from dbunderpin._inputs.assumptions import Assumptions
from dbunderpin._inputs.base import Input, shown
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.plan import Plan

Case = tuple[Plan, Member, Assumptions]

FIELDS = (*Plan.model_fields, *Member.model_fields, *Assumptions.model_fields)


def require_kind(name: str, given: object, kind: type) -> None:
    if not isinstance(given, kind):
        raise InputError(
            f"{name} = {shown(given)} is of the wrong kind. Give a dbunderpin.{kind.__name__}, "
            "and check the order of the arguments."
        )


def checked(plan: Plan, member: Member, assumptions: Assumptions) -> Case:
    require_kind("plan", plan, Plan)
    require_kind("member", member, Member)
    require_kind("assumptions", assumptions, Assumptions)
    return plan, member, assumptions


def changed(case: Case, /, **field_values: Any) -> Case:
    """The case with each field set in whichever input has it."""
    for field in field_values:
        if field not in FIELDS:
            raise InputError(
                f"{field} is not a field of the plan, the member or the assumptions. "
                f"{suggestion(field, FIELDS)}"
            )

    def own(part: Input) -> dict[str, Any]:
        return {field: new for field, new in field_values.items() if field in part.__dict__}

    plan, member, assumptions = case
    return (
        plan.replace(**own(plan)) if own(plan) else plan,
        member.replace(**own(member)) if own(member) else member,
        assumptions.replace(**own(assumptions)) if own(assumptions) else assumptions,
    )


def field_value(case: Case, field: str) -> Any:
    return next(getattr(part, field) for part in case if field in part.__dict__)

"""Values one member, or many cases as a batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from dbunderpin import _core
from dbunderpin._inputs.assumptions import Assumptions
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.methods import Method
from dbunderpin._inputs.plan import Plan
from dbunderpin._valuing import engines
from dbunderpin._valuing.case import Case, checked
from dbunderpin._valuing.results import Frontier, Valuation
from dbunderpin._valuing.terms import core_case

_CENTRAL_SLICE = "salary on its expected path and the short rate at today's forward rate"


def value(
    plan: Plan,
    member: Member,
    assumptions: Assumptions,
    method: Method | None = None,
    *,
    threads: int | None = None,
) -> Valuation:
    """The cost of the plan for one member, by the best method for the model unless one is given.

    `threads` defaults to one for each core, and never changes the result.
    """
    return value_many([checked(plan, member, assumptions)], method, threads=threads)[0]


def value_many(
    cases: Sequence[Case],
    method: Method | None = None,
    *,
    threads: int | None = None,
    frontiers: bool = True,
) -> list[Valuation]:
    """Values the cases in one batch for each method that they need."""
    batches: dict[Method, list[int]] = defaultdict(list)
    for index, (plan, _, assumptions) in enumerate(cases):
        batches[engines.method_for(plan, assumptions, method)].append(index)

    valuations: dict[int, Valuation] = {}
    for chosen, indices in batches.items():
        batch = [cases[index] for index in indices]
        answers = core_valuations(batch, engines.core_settings(chosen), threads, frontiers)
        errors = (answer.results[0].error for answer in answers if not answer.closed_form)
        engines.warn_if_inaccurate(chosen, errors, stacklevel=3)
        for index, case, answer in zip(indices, batch, answers, strict=True):
            valuations[index] = valuation_from(answer, case, chosen)
    return [valuations[index] for index in range(len(cases))]


def core_valuations(
    cases: Sequence[Case], settings: engines.Settings, threads: int | None, frontiers: bool = False
) -> list[_core.Valuation]:
    core_cases = [core_case(*case) for case in cases]
    with engines.refusals_as_input_errors():
        return _core.value(core_cases, settings, frontiers, engines.thread_count(threads))


def valuation_from(answer: _core.Valuation, case: Case, method: Method) -> Valuation:
    """The core's answer, which is per unit of salary, in the member's own currency."""
    salary = case[1].salary
    result = answer.results[0]

    def in_money(amount: float | None) -> float | None:
        return None if amount is None else salary * amount

    return Valuation(
        cost=salary * result.cost,
        db_cost=salary * answer.db_cost,
        dc_cost=salary * answer.dc_cost,
        option_value=salary * result.option_value,
        guarantee_cost=salary * result.guarantee_cost,
        error=salary * result.error,
        standard_error=in_money(result.standard_error),
        lower=in_money(result.lower),
        upper=in_money(result.upper),
        switch_now=result.switch_now,
        switch_time=result.switch_time,
        frontier=_frontier(answer, salary),
        method="closed form" if answer.closed_form else engines.description(method, answer.effort),
    )


def _frontier(answer: _core.Valuation, salary: float) -> Frontier | None:
    if not answer.frontier:
        return None
    others = tuple(
        _in_money(other.boundary, salary, _slice_name(other)) for other in answer.frontier_slices
    )
    central = _in_money(answer.frontier, salary, _CENTRAL_SLICE if others else None)
    return replace(central, _other_slices=others)


def _slice_name(other: _core.Slice) -> str:
    factor = "salary" if other.index_deviations else "the short rate"
    side = "higher" if other.index_deviations + other.rate_deviations > 0 else "lower"
    return f"{factor} one standard deviation {side}"


def _in_money(boundary: _core.Boundary, salary: float, slice_name: str | None) -> Frontier:
    return Frontier(
        times=boundary.times,
        switch_above=salary * boundary.stop_above,
        switch_below=salary * boundary.stop_below,
        slice=slice_name,
    )

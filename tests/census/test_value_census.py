"""A census gives what `value` gives, member by member."""

import math

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import dbunderpin as dbu
from cases import DESIGNS, benchmark
from dbunderpin import InputError
from memberships import ANNUITY, ASSUMPTIONS, PLAN, membership

AMOUNTS = ["cost", "db_cost", "dc_cost", "option_value", "guarantee_cost"]
CURVE = dbu.Curve.from_zero_rates([1, 10, 30], [0.02, 0.04, 0.045], compounding="annual")
CERTAIN_EXIT = dbu.Table(by="age", values={0: 0.05, 55: 1, 56: 0.05})


def compared(plan, members, assumptions, method=None):
    """Each member's row of results, valuation and salary."""
    results = dbu.value_census(plan, members, assumptions, method)
    assert results.columns == ["id", *AMOUNTS, "error", "switch_now"]
    assert results["id"].equals(members["id"])
    for row, fields in zip(results.to_dicts(), members.drop("id").to_dicts(), strict=True):
        yield row, dbu.value(plan, dbu.Member(**fields), assumptions, method), fields["salary"]


@pytest.mark.parametrize(
    ("rules", "assumed"),
    [
        *(({"design": design}, {}) for design in DESIGNS),
        ({"design": "underpin"}, {"annuity_factor": 15}),
        ({}, {"annuity_factor": 15}),
        ({"underpin_on_exit": False, "max_service": 30}, {"annuity_factor": 15}),
        ({}, {"annuity_factor": 15, "rate": CURVE}),
        ({}, {"annuity_factor": 15, "exit_rate": CERTAIN_EXIT}),
        ({}, {"annuity_factor": 15, "fund_volatility": 0}),
        ({}, {"annuity_factor": 15, "salary_growth": None, "abo_rate": None, "exit_rate": 0}),
        ({"accrual_rate": 0}, {"annuity_factor": 15}),
        ({"cola": 0.02}, {}),
    ],
)
def test_each_member_is_valued_as_if_alone(rules, assumed):
    plan, assumptions = PLAN.replace(**rules), ASSUMPTIONS.replace(**assumed)
    for row, alone, salary in compared(plan, membership(100), assumptions):
        assert row["error"] <= 1e-6 * salary
        assert row["switch_now"] == alone.switch_now
        for name in AMOUNTS:
            assert (
                abs(row[name] - getattr(alone, name)) <= row["error"] + alone.error + 1e-11 * salary
            )


@pytest.mark.parametrize(
    ("timing", "method"), [("monthly", None), ("continuous", None), ("annual", dbu.LSM(paths=2000))]
)
def test_other_timings_and_methods_agree_within_their_errors(timing, method):
    members = membership(6, youngest=58)
    richer = members.with_columns(pl.col("id") + "b", pl.col("balance") * 1.5)
    assumptions = ASSUMPTIONS.replace(annuity_factor=15)
    for row, alone, _ in compared(
        PLAN.replace(timing=timing), pl.concat([members, richer]), assumptions, method
    ):
        assert abs(row["cost"] - alone.cost) <= row["error"] + alone.error


def test_random_salary_and_rates_are_simulated():
    assumptions = ASSUMPTIONS.replace(salary_volatility=0.04, rate_volatility=0.01)
    members = membership(3, youngest=61).with_columns(pl.col("age").clip(upper_bound=63))
    for row, alone, _ in compared(PLAN, members, assumptions, dbu.LSM(paths=1000)):
        assert alone.standard_error is not None
        assert abs(row["cost"] - alone.cost) <= row["error"] + alone.error


def test_years_to_retirement_serve_without_ages():
    plan, _, assumptions = benchmark()
    members = pl.DataFrame(
        {"id": [1], "years_to_retirement": 30, "service": 0, "salary": 2, "balance": 0, "count": 7}
    )
    results = dbu.value_census(plan, members, assumptions)
    assert results["option_value"][0] == pytest.approx(2 * 0.376767, abs=4e-6)
    assert results["count"].to_list() == [7]


@pytest.mark.parametrize(
    ("timing", "method", "size"),
    [
        ("annual", None, 1500),
        ("continuous", dbu.PDE(tolerance=1e-3), 70),
        ("annual", dbu.LSM(paths=500), 12),
    ],
)
def test_no_bit_depends_on_order_or_threads(timing, method, size):
    plan = PLAN.replace(timing=timing)
    members = membership(size, youngest=55)
    members = pl.concat([members, members.with_columns(pl.col("id") + "b", balance=9e4)])
    expected = dbu.value_census(plan, members, ASSUMPTIONS, method, threads=1).sort("id")
    shuffled = members.sample(fraction=1, shuffle=True, seed=1)
    results = dbu.value_census(plan, shuffled, ASSUMPTIONS, method, threads=3)
    assert_frame_equal(results.sort("id"), expected, check_exact=True)


@pytest.mark.parametrize(
    ("timing", "accumulated"),
    [
        ("annual", 1.06 / 1.04 + (1.06 / 1.04) ** 2 + 0.5 * (1.06 / 1.04) ** 2.5),
        ("monthly", sum((1.06 / 1.04) ** (month / 12) for month in range(1, 31)) / 12),
        ("continuous", ((1.06 / 1.04) ** 2.5 - 1) / math.log(1.06 / 1.04)),
    ],
)
def test_missing_balances_are_past_contributions_with_interest(timing, accumulated):
    members = pl.DataFrame(
        {"id": [1, 2], "age": 60, "service": 2.5, "salary": 50_000, "balance": [None, 7]}
    )
    plan, assumptions = (
        PLAN.replace(timing=timing),
        ASSUMPTIONS.replace(salary_growth=0.04, annuity_factor=15),
    )
    results = dbu.value_census(plan, members, assumptions, past_return=0.06)
    balances = results["option_value"] - results["cost"] + results["db_cost"]
    assert balances.to_list() == pytest.approx([0.093 * 50_000 * accumulated, 7], abs=1e-8)


def test_past_salaries_follow_the_scale():
    members = pl.DataFrame({"id": [1], "age": 40, "service": 4, "salary": 1, "sex": "F"})
    row = dbu.value_census(PLAN, members, ASSUMPTIONS, past_return=0).row(0, named=True)
    salaries = sum(1 / 1.05 / 1.07**years for years in range(4))
    assert row["option_value"] - row["cost"] + row["db_cost"] == pytest.approx(0.093 * salaries)


def test_what_value_would_refuse_is_a_bad_row():
    short_table = dbu.Mortality(rates=dict.fromkeys(range(60, 90), 0.1) | {90: 1})
    assumptions = ASSUMPTIONS.replace(annuity_factor=ANNUITY.replace(mortality={"F": short_table}))
    members = pl.DataFrame(
        {
            "id": list("abcd"),
            "age": [40, 40, 40, 95],
            "service": 1,
            "salary": 1,
            "balance": 0,
            "sex": ["F", None, "M", "F"],
        }
    )
    with pytest.raises(InputError) as refusal:
        dbu.value_census(PLAN, members, assumptions)
    assert "3 bad rows out of 4" in str(refusal.value)
    assert "row 2 (id b): sex is not given" in str(refusal.value)
    assert "row 3 (id c): sex = 'M' has no table" in str(refusal.value)
    assert "row 4 (id d): age = '95.0' cannot be valued" in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plan": PLAN.replace(retirement_age=None)}, "need the plan's retirement_age"),
        ({"assumptions": ASSUMPTIONS.replace(valuation_date=None)}, "^An annuity.*valuation_date"),
        ({"members": membership(3).drop("sex")}, "no column for sex"),
        ({"members": membership(3).drop("balance")}, "no column for balance.*past_return"),
        ({"members": membership(3).with_columns(years_to_retirement=50)}, "disagrees with the age"),
        ({"method": dbu.PDE()}, "PDE cannot serve"),
        ({"past_return": 6}, "Did you mean 0.06"),
        ({"threads": 0}, "threads = 0"),
        ({"executor": "tcp://cluster"}, "executor = .* wrong kind"),
        ({"plan": ASSUMPTIONS}, "order of the arguments"),
    ],
)
def test_a_fault_of_the_whole_run_is_told_once(changes, message):
    arguments = {"plan": PLAN, "members": membership(3), "assumptions": ASSUMPTIONS} | changes
    with pytest.raises(InputError, match=message):
        dbu.value_census(**arguments)


def test_an_empty_table_has_empty_results():
    results = dbu.value_census(PLAN, membership(3).clear(), ASSUMPTIONS)
    assert results.shape == (0, 8)

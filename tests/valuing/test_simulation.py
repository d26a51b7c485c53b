import numpy as np
import pytest

import dbunderpin as dbu
from cases import benchmark


def test_arrays_run_from_today_to_retirement():
    case = benchmark(years_to_retirement=2.5, salary=48_000, balance=1234.56, salary_growth=0.03)
    simulated = dbu.simulate(*case, paths=5)
    times = np.array([0, 0.5, 1.5, 2.5])
    np.testing.assert_allclose(simulated.times, times)
    np.testing.assert_allclose(simulated.salary, [48_000 * np.exp(0.03 * times)] * 5)
    np.testing.assert_allclose(simulated.discount, [np.exp(-0.04 * times)] * 5)
    assert simulated.balance.shape == (5, 4)
    assert (simulated.balance[:, 0] == 1234.56).all()
    assert repr(simulated) == "<Simulation of 5 paths over 4 dates>"


@pytest.mark.parametrize("timing", ["annual", "monthly", "continuous"])
def test_the_discounted_account_is_worth_what_went_in(timing):
    case = benchmark(timing=timing, years_to_retirement=5, balance=2, member_contribution_rate=0.05)
    simulated = dbu.simulate(*case, paths=10_000)
    assert len(simulated.times) == (6 if timing == "annual" else 61)
    final = (simulated.discount * simulated.balance)[:, -1]
    assert final.mean() == pytest.approx(2 + 5 * 0.175, abs=4 * final.std() / 100)


def test_more_paths_leave_the_earlier_ones_as_they_were():
    few, many = (dbu.simulate(*benchmark(), paths=paths, seed=1) for paths in (1, 600))
    np.testing.assert_array_equal(few.balance, many.balance[:1])


@pytest.mark.parametrize("design", ["db", "dc", "second-election", "underpin"])
def test_the_design_does_not_change_the_paths(design):
    np.testing.assert_array_equal(
        dbu.simulate(*benchmark(design=design), paths=3).balance,
        dbu.simulate(*benchmark(), paths=3).balance,
    )


def test_a_member_at_retirement_has_one_date():
    simulated = dbu.simulate(*benchmark(years_to_retirement=0, balance=3), paths=2)
    assert simulated.balance.tolist() == [[3], [3]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"paths": 0}, "paths = 0 is out of range"),
        ({"paths": 2.5}, "paths = 2.5 is not a whole number"),
        ({"paths": 10**8}, r"paths = 100000000 is out of range\. Over 31 dates, use from 1 to"),
        ({"paths": 1, "seed": -1}, "seed = -1 is out of range"),
        ({"paths": 1, "threads": 0}, "threads = 0 is out of range"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(dbu.InputError, match=message):
        dbu.simulate(*benchmark(), **arguments)

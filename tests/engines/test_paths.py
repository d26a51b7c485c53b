import numpy as np
import pytest

import dbunderpin as dbu
from cases import benchmark
from reference.paths import VALUATION, account_paths, normals


@pytest.mark.parametrize("seed", [0, 1, 2**64 - 1])
def test_paths_are_the_references_to_rounding(seed):
    case = benchmark(years_to_retirement=9.25, salary=50_000, balance=80_000, fund_fee=0.01)
    simulated = dbu.simulate(*case, paths=700, seed=seed)

    times = np.append(0, np.arange(0.25, 10))
    deposits = 0.125 * 50_000 * np.exp(0.04 * times[:-1]) * np.diff(times)
    shocks = normals(seed, VALUATION, 0, paths=700, steps=10)
    expected = account_paths(80_000, deposits, 0.04 - 0.01, 0.15, times, shocks)
    np.testing.assert_allclose(simulated.balance, expected, rtol=1e-13)


def test_a_seed_gives_the_same_bits_on_any_number_of_threads():
    one, five = (dbu.simulate(*benchmark(), paths=3000, seed=9, threads=n) for n in (1, 5))
    np.testing.assert_array_equal(one.balance, five.balance)


def test_shocks_are_normal_and_unrelated_across_dates_paths_and_seeds():
    def shocks(seed):
        case = benchmark(sponsor_contribution_rate=0, balance=1)
        returns = np.diff(np.log(dbu.simulate(*case, paths=20_000, seed=seed).balance))
        return (returns - 0.04 + 0.15**2 / 2) / 0.15

    def assert_mean(values, expected):
        assert abs(values.mean() - expected) < 4 * values.std() / np.sqrt(values.size)

    z = shocks(0)
    for power, moment in enumerate([0, 1, 0, 3, 0, 15], start=1):
        assert_mean(z**power, moment)
    # Paths 8 apart share a generator, and paths 128 apart share a radius.
    for other in [shocks(1), np.roll(z, 1, axis=1), *(np.roll(z, k, axis=0) for k in (1, 8, 128))]:
        assert_mean(z * other, 0)
        assert_mean((z**2 - 1) * (other**2 - 1), 0)

import itertools
import pickle

import polars as pl
import pytest

import dbunderpin as dbu
from cases import DESIGNS, benchmark


def test_each_row_is_the_value_of_its_combination():
    fields = {"timing": ["annual", "continuous"], "design": DESIGNS, "balance": [0, 2.5]}
    table = dbu.sweep(*benchmark(years_to_retirement=12, service=8), **fields)

    assert table.select(*fields).rows() == list(itertools.product(*fields.values()))
    for row in table.iter_rows(named=True):
        alone = dbu.value(
            *benchmark(years_to_retirement=12, service=8, **{f: row[f] for f in fields})
        )
        assert row["cost"] == pytest.approx(alone.cost, abs=alone.error + row["error"])
        assert (row["switch_now"], row["switch_time"]) == (alone.switch_now, alone.switch_time)


@pytest.mark.parametrize("timing", ["annual", "continuous"])
def test_threads_change_nothing(timing):
    one, three = (
        dbu.sweep(*benchmark(timing=timing), rate=[i / 200 for i in range(11)], threads=threads)
        for threads in (1, 3)
    )
    assert one.equals(three)


def test_values_of_any_kind_can_be_swept():
    table_by_service = dbu.Table(by="service", values={0: 0.04})
    table = dbu.sweep(
        *benchmark(), salary_growth=[None, 0.04, table_by_service], abo_rate=[None, 0.04], service=0
    )
    assert table["cost"].to_list() == pytest.approx([table["cost"][0]] * 6, abs=1e-8)
    assert table["salary_growth"].to_list()[::2] == [None, "0.04", repr(table_by_service)]
    assert table.schema["abo_rate"] == table.schema["standard_error"] == pl.Float64


def test_a_tolerance_out_of_reach_warns_and_leaves_the_error_true():
    with pytest.warns(dbu.AccuracyWarning, match="could not reach tolerance = 1e-16") as caught:
        valuation = dbu.value(*benchmark(), dbu.Quadrature(tolerance=1e-16))
    assert caught[0].filename == __file__
    assert valuation.error > 1e-16
    assert valuation.option_value == pytest.approx(0.376767264, abs=1e-9)


def test_results_can_be_pickled():
    valuation = dbu.value(*benchmark())
    restored = pickle.loads(pickle.dumps(valuation))
    assert restored == valuation
    assert list(restored.frontier.switch_above) == list(valuation.frontier.switch_above)

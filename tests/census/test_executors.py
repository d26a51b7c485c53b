"""Executors and Dask give the local results. Every process here is the test's own, on loopback."""

import multiprocessing
import os
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import dbunderpin as dbu
from clusters import loopback_cluster
from memberships import ASSUMPTIONS, PLAN, membership

MEMBERS = membership(400, youngest=45)


@pytest.fixture(scope="module")
def local():
    return dbu.value_census(PLAN, MEMBERS, ASSUMPTIONS)


def test_processes_give_the_same_bits(local):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        results = dbu.value_census(PLAN, MEMBERS, ASSUMPTIONS, executor=pool)
    assert_frame_equal(results, local, check_exact=True)


def test_those_who_share_a_schedule_stay_together():
    parts = []

    class Recording(ThreadPoolExecutor):
        def submit(self, task, members, *arguments):
            parts.append(set(zip(members.age, members.service, strict=True)))
            return super().submit(task, members, *arguments)

    members = pl.concat([MEMBERS, MEMBERS.with_columns(pl.col("id") + "b", balance=5.0)])
    members = members.with_columns(sex=pl.lit("F"))
    with Recording(2) as pool:
        results = dbu.value_census(PLAN, members, ASSUMPTIONS, executor=pool)
    assert len(parts) > 10
    assert sum(map(len, parts)) == len(set().union(*parts))
    assert_frame_equal(results, dbu.value_census(PLAN, members, ASSUMPTIONS), check_exact=True)


def test_a_failure_withdraws_the_work_that_is_waiting():
    futures = []

    class Failing(ThreadPoolExecutor):
        def submit(self, *_):
            futures.append(Future())
            if len(futures) == 3:
                futures[-1].set_exception(MemoryError())
            return futures[-1]

    with pytest.raises(MemoryError):
        dbu.value_census(PLAN, MEMBERS, ASSUMPTIONS, executor=Failing())
    assert sum(future.cancelled() for future in futures) == len(futures) - 1


def test_the_result_is_whole_after_a_worker_is_killed(local, tmp_path):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    victim_file = tmp_path / "victim"

    class DieMidRun(distributed.WorkerPlugin):
        """Kills its worker's process as that starts its second task."""

        started = 0

        def setup(self, worker):
            self.is_victim = worker.name == 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing" and "value_part" in str(key)
            if self.is_victim and self.started == 2 and not victim_file.exists():
                victim_file.write_text(str(os.getpid()))
                psutil.Process().kill()

    with loopback_cluster(workers=2) as cluster, distributed.Client(cluster) as client:
        client.wait_for_workers(2)
        client.register_plugin(DieMidRun())
        results = dbu.value_census(PLAN, MEMBERS, ASSUMPTIONS, executor=client)
    assert int(victim_file.read_text()) != os.getpid()
    assert_frame_equal(results, local, check_exact=True)

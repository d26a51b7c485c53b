"""A real Dask cluster that listens on loopback alone."""

import logging

import pytest

_PRIVATE = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def loopback_cluster(*, workers):
    """A scheduler, and worker processes that are named by number."""
    distributed = pytest.importorskip("distributed")
    worker = {"cls": distributed.Nanny, "options": _PRIVATE | {"nthreads": 1}}
    return distributed.SpecCluster(
        scheduler={"cls": distributed.Scheduler, "options": _PRIVATE},
        workers=dict.fromkeys(range(workers), worker),
        silence_logs=logging.CRITICAL,
    )

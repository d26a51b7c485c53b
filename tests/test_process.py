"""The package inside a running program: imports, threads, forks and Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import dbunderpin as dbu
from cases import benchmark
from support import ROOT

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def python(code, **variables):
    environment = os.environ | variables
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=environment, check=False
    )


def costs(threads):
    return (
        dbu.value(*benchmark(), dbu.LSM(paths=4000), threads=threads).cost,
        dbu.value(*benchmark(), threads=threads).cost,
        dbu.value(*benchmark(timing="continuous"), threads=threads).cost,
    )


def test_importing_loads_no_tables_plots_or_command_line():
    loaded = python(
        "import sys; from dbunderpin import value, sweep; print(*sys.modules)"
    ).stdout.split()
    assert "dbunderpin._core" in loaded
    assert not {"polars", "matplotlib", "typer", "rich", "jinja2", "distributed"} & set(loaded)


def test_every_public_name_exists():
    assert all(getattr(dbu, name).__doc__ for name in dbu.__all__)


def test_the_environment_forces_an_instruction_set():
    code = "from dbunderpin import _core; print(_core.instruction_set())"
    assert python(code, DBUNDERPIN_CPU="portable").stdout == "portable\n"
    assert "Unset it, or use one of: portable" in python(code, DBUNDERPIN_CPU="mmx").stderr


def test_calls_from_several_threads_agree():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(costs, [1, 2, 3, 2] * 2)) == {costs(1)}


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_can_use_threads():
    before = costs(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(costs, [2]).get(timeout=60) == before


@posix_only
@pytest.mark.parametrize(
    "endless",
    [
        "dbu.value(*benchmark(), dbu.LSM(paths=2 * 10**8), threads=2)",
        "dbu.value(*benchmark(timing='continuous'), dbu.PDE(nodes=40_000, steps=10_000))",
        "dbu.sweep(*benchmark(timing='monthly', years_to_retirement=99), service=range(100), "
        "rate=[0.01, 0.02, 0.03], threads=2)",
    ],
)
def test_ctrl_c_stops_a_long_run(endless):
    code = (
        "import signal, polars, dbunderpin as dbu; from cases import benchmark; "
        f"signal.signal(signal.SIGINT, signal.default_int_handler); print(flush=True); {endless}"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT / "tests", **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=10)
        finally:
            process.kill()
    assert "_core.value(" in errors
    assert errors.splitlines()[-1] == "KeyboardInterrupt"

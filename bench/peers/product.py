"""Whole commands, as a user waits for them."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from harness import Figure, Finding, best_seconds, duration


def _process_time(*arguments: str) -> str:
    command = [sys.executable, *arguments]
    run = partial(subprocess.run, command, capture_output=True, check=True)
    return duration(best_seconds(run, least_runs=10))


def findings() -> Iterator[Finding]:
    yield Figure(
        "`from dbunderpin import value`, start to exit",
        _process_time("-c", "from dbunderpin import value"),
    )
    yield Figure("`dbunderpin value`, start to exit", _process_time("-m", "dbunderpin", "value"))
    yield Figure(
        "`dbunderpin paper`, all 262 cells, start to exit",
        _process_time("-m", "dbunderpin", "paper"),
    )

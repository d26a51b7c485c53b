"""Whole commands, as a user waits for them."""

import subprocess
import sys
from collections.abc import Iterator

from harness import Figure, Finding, best_seconds, duration


def _process_time(*arguments: str) -> str:
    command = [sys.executable, *arguments]
    return duration(best_seconds(lambda: subprocess.run(command, capture_output=True, check=True)))


def findings() -> Iterator[Finding]:
    yield Figure("`import dbunderpin`, start to exit", _process_time("-c", "import dbunderpin"))
    yield Figure("`dbunderpin value`, start to exit", _process_time("-m", "dbunderpin", "value"))
    yield Figure(
        "`dbunderpin paper`, all 262 cells, start to exit",
        _process_time("-m", "dbunderpin", "paper"),
    )

import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's peak memory")

SCRIPT = """
import re, sys
from pathlib import Path
sys.path.append(sys.argv[1])
from cases import benchmark
import dbunderpin as dbu

for paths in sys.argv[4:]:
    method = dbu.LSM(paths=int(paths), plain=sys.argv[2] == "plain")
    dbu.value(*benchmark(years_to_retirement=int(sys.argv[3])), method, threads=2)
    print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def peak_megabytes(method, years, *paths):
    command = [sys.executable, "-c", SCRIPT, ROOT / "tests", method, str(years), *map(str, paths)]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    return [int(kilobytes) / 1000 for kilobytes in printed.split()]


def test_a_million_plain_paths_over_40_dates_take_under_1_gb():
    assert peak_megabytes("plain", 40, 1_000_000)[0] < 1000


def test_memory_with_bounds_does_not_grow_with_the_paths():
    few, many = peak_megabytes("bounds", 3, 200_000, 4_000_000)
    assert many - few < 5

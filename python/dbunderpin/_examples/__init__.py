"""The examples that `dbunderpin init` writes: one folder of files for each."""

from pathlib import Path
from typing import Literal

Example = Literal["benchmark", "uk", "florida"]

PLAN_NAME = "plan.toml"
CENSUS_NAME = "members.csv"


def folder_of(example: Example) -> Path:
    """Where the package keeps an example's files."""
    return Path(__file__).with_name(example)

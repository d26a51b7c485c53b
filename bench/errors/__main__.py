"""Sets each method's `error` against an independent, tighter method: `python bench/errors`.

Exits with 1 unless every method's true error is within `error` for 99% of the members, and never
above three times it.
"""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

sys.path.append(str(Path(__file__).parents[2] / "tests"))

import annual_truth
import continuous_truth
from members import draw

import dbunderpin as dbu
from cases import case_from

METHODS = {"annual": (dbu.Quadrature(), dbu.LSM()), "continuous": (dbu.PDE(),)}
TRUTHS = {"annual": annual_truth, "continuous": continuous_truth}


class Trial(NamedTuple):
    miss: float
    error: float
    truth_error: float


def trials_of(members: list[dict[str, Any]], timing: str) -> dict[Any, list[Trial]]:
    trials: dict[Any, list[Trial]] = {method: [] for method in METHODS[timing]}
    for member in members:
        truth, truth_error = TRUTHS[timing].true_option_value(member)
        for method, done in trials.items():
            valuation = dbu.value(*case_from(member | {"timing": timing}), method)
            done.append(Trial(abs(valuation.option_value - truth), valuation.error, truth_error))
    return trials


def report(method: Any, trials: list[Trial]) -> bool:
    miss, error, truth_error = np.array(trials).T
    # A miss counts only so far as the truth is itself sure.
    ratio = np.maximum(miss - truth_error, 0) / error
    held = np.mean(ratio <= 1)
    met = f"{np.mean(error <= method.tolerance):.1%}" if hasattr(method, "tolerance") else ""
    print(
        f"| {type(method).__name__} | {held:.1%} | {ratio.max():.2f} | {met} "
        f"| {np.median(error):.1e} | {np.median(truth_error):.1e} | {miss.max():.1e} |",
        flush=True,
    )
    return bool(held >= 0.99 and ratio.max() <= 3)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    members = draw(arguments.members, arguments.seed)

    warnings.simplefilter("ignore", dbu.AccuracyWarning)  # The table counts these.
    print(
        "| Method | Within `error` | Worst miss / `error` | Tolerance met | Median `error` "
        "| Median error of the truth | Worst miss |\n|---|---|---|---|---|---|---|"
    )
    verdicts = [
        report(method, trials)
        for timing in METHODS
        for method, trials in trials_of(members, timing).items()
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

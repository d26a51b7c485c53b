"""Continuous timing without the PDE: quadrature on ever more dates, extrapolated to the limit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dbunderpin import _core
from reference import pde

Floats = NDArray[np.float64]

DATE_COUNTS = np.array([64, 128, 256, 512, 1024])
# The error's powers of the period. Stopping only at dates brings in the first and the halves.
POWERS = {True: np.array([0, 1, 1.5, 2, 2.5]), False: np.array([0, 2, 3, 4, 5])}


def true_option_value(member: dict[str, Any]) -> tuple[float, float]:
    """The value, and its own uncertainty."""
    problem, balance = pde.pension(member), member["balance"]
    ends = landmarks(problem, member["years_to_retirement"])
    values = np.array([bermudan(problem, balance, dates(ends, count)) for count in DATE_COUNTS])

    def limit(count: int) -> float:
        periods = DATE_COUNTS[0] / DATE_COUNTS[-count:, None]
        powers = POWERS[problem.can_stop_early][:count]
        return float(np.linalg.solve(periods**powers, values[-count:])[0])

    rounding = 1e-11 * max(1, abs(values[-1]))
    return balance + limit(5), abs(limit(5) - limit(4)) + rounding


def landmarks(problem: pde.Problem, years: float) -> list[float]:
    """Today, retirement, and any best time between them for a large account to switch."""
    times = np.linspace(0, years, 20_001)
    rise = np.diff(problem.sure(times))
    peaks = np.flatnonzero((rise[:-1] > 0) & (rise[1:] <= 0))[: int(problem.can_stop_early)]
    offsets = rise[peaks] / (rise[peaks] - rise[peaks + 1]) - 0.5
    return [0, *(times[peaks + 1] + offsets * times[1]), years]


def dates(ends: list[float], count: int) -> Floats:
    """They crowd towards each landmark."""
    shares = (1 - np.cos(np.linspace(0, np.pi, count // (len(ends) - 1) + 1)[:-1])) / 2
    return np.append(np.array(ends[:-1])[:, None] + np.diff(ends)[:, None] * shares, ends[-1])


def bermudan(problem: pde.Problem, balance: float, times: Floats) -> float:
    """Half of each period's contributions go in before its return, and half after."""
    half = np.diff(problem.deposits(times)) / 2
    # The engine deposits only before a return, so its account lacks the half that is due.
    due = np.append(0, half)
    rows = np.zeros((len(times), 10))
    rows[:, 0] = times
    rows[:, 3] = problem.can_stop_early | (times == times[-1])
    rows[:, 4] = problem.sure(times)
    rows[:, 5] = 1
    rows[:, 6] = np.maximum(problem.strike(times) - due, 0)
    rows[:-1, 7] = due[:-1] + half
    rows[:, 8] = 1
    rows[:-1, 9] = problem.variance * np.diff(times)
    return _core.solve(_core.Schedule(rows), balance, _core.QuadratureSettings(1e-9), 1).value

"""A frontier as columns of numbers."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dbunderpin._valuing.results import Frontier

Array = NDArray[np.float64]


def frontier_arrays(frontier: Frontier) -> dict[str, Array]:
    """The frontier's public arrays, by name."""
    return {name: getattr(frontier, name) for name in ("times", "switch_above", "switch_below")}


def frontier_at(frontier: Frontier, times: Array) -> Frontier:
    """The frontier at other times: linear between its dates, and absent next to where it is."""

    def levels_at(levels: Array, absent: float) -> Array:
        is_absent = levels == absent
        between = np.interp(times, frontier.times, np.where(is_absent, 0, levels))
        return np.where(np.interp(times, frontier.times, is_absent) > 1e-9, absent, between)

    return replace(
        frontier,
        times=times,
        switch_above=levels_at(frontier.switch_above, np.inf),
        switch_below=levels_at(frontier.switch_below, 0),
    )

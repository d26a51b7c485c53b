"""Timing, and the two kinds of finding that a comparison reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass


def best_seconds(work: Callable[[], object], *, budget: float = 1.0, least_runs: int = 3) -> float:
    """The best of repeated runs, since other activity on the machine only ever adds time."""
    times: list[float] = []
    while len(times) < least_runs or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_of_both(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The two take turns, so that a drift in the machine's speed favours neither."""
    turns = [
        [best_seconds(work, budget=0.25, least_runs=1) for work in (ours, theirs)] for _ in range(8)
    ]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def duration(seconds: float) -> str:
    if seconds >= 100:
        return f"{seconds:,.0f} s"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


@dataclass(frozen=True)
class Race:
    """Our time against a peer's, for the same work at the same accuracy."""

    work: str
    peer: str
    seconds: float
    peer_seconds: float
    accuracy: str
    """What each side achieved, such as their errors."""

    def cells(self) -> tuple[str, ...]:
        ratio = self.peer_seconds / self.seconds
        return (
            self.work,
            duration(self.seconds),
            f"{self.peer}, {duration(self.peer_seconds)}",
            f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.2f}x",
            self.accuracy,
        )


@dataclass(frozen=True)
class Figure:
    """A measurement with no peer: a time, a memory size or a width of bounds."""

    work: str
    result: str
    accuracy: str = ""

    def cells(self) -> tuple[str, ...]:
        return (self.work, self.result, "", "", self.accuracy)


Finding = Race | Figure

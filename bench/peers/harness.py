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


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


@dataclass(frozen=True)
class Race:
    """Our time against a peer's, for the same work at the same accuracy."""

    work: str
    seconds: float
    peer: str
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

"""Numbers as text, with only the digits that their error supports."""

import math
from collections.abc import Iterable, Sequence

# Even an exact amount stops at six decimals of a salary of 1, or at the pennies of a real one.
_DIGITS_OF_SALARY = 6
_PENNIES = 2


def supported_decimals(error: float, salary: float = 1) -> int:
    """The most decimals of which `error` moves the last by 3 at most. -2 means whole hundreds."""
    finest = max(_DIGITS_OF_SALARY - math.floor(math.log10(salary)), _PENNIES)
    return min(finest, math.floor(-math.log10(error / 3))) if error > 0 else finest


def amount(number: float, decimals: int, *, signed: bool = False) -> str:
    """A number with thousands marked, rounded to `decimals`, and never a negative zero."""
    rounded = round(number, decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{max(decimals, 0)}f}"


def error_bound(error: float) -> str:
    """An error rounded up to one significant digit."""
    if error == 0:
        return "0"
    exponent = math.floor(math.log10(error))
    bound = math.ceil(error / 10.0**exponent - 1e-9) * 10.0**exponent
    return f"{bound:,.0f}" if bound >= 1 else f"{bound:.1g}"


def aligned(numbers: Iterable[str]) -> list[str]:
    """Numbers padded on the right, so that their points line up in a right-justified column."""
    texts = list(numbers)
    tails = [len(text) - text.index(".") if "." in text else 0 for text in texts]
    longest = max(tails, default=0)
    return [text + " " * (longest - tail) for text, tail in zip(texts, tails, strict=True)]


def to_common_decimals(numbers: Sequence[float], digits: int = 6) -> list[str]:
    """A column whose largest number has `digits` digits, less any last ones that are all zero."""
    whole_digits = len(f"{max(map(abs, numbers)):.0f}")
    decimals = max(digits - whole_digits, 0)
    while decimals and all(round(n, decimals) == round(n, decimals - 1) for n in numbers):
        decimals -= 1
    return [amount(number, decimals) for number in numbers]

"""The package's one error and one warning."""

from collections.abc import Iterable


class InputError(ValueError):
    """An input is wrong. The message names it, its value and the remedy."""


class AccuracyWarning(UserWarning):
    """A tolerance could not be met. The result's `error` is still true."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or all of them if none is near."""
    from difflib import get_close_matches

    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Use one of: {', '.join(choices)}."

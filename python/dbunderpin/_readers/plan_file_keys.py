"""The keys of a plan file's tables, and what to say of one that is unknown or misplaced."""

from collections.abc import Collection, Iterable

from dbunderpin._errors import InputError, suggestion
from dbunderpin._inputs.assumptions import Assumptions
from dbunderpin._inputs.base import Input
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.methods import LSM, PDE, Quadrature
from dbunderpin._inputs.plan import Plan

METHODS: dict[str, type[Input]] = {"pde": PDE, "quadrature": Quadrature, "lsm": LSM}

# Listed, not taken from read_census, so that valuing one member does not import polars.
CENSUS_KEYS = (
    "valuation_date",
    "columns",
    "sheet",
    "day_first",
    "century_start",
    "decimal",
    "skip_invalid",
    "past_return",
)

KEYS: dict[str, tuple[str, ...]] = {
    "plan": tuple(Plan.model_fields),
    "member": tuple(Member.model_fields),
    "assumptions": tuple(Assumptions.model_fields),
    "method": ("name", *dict.fromkeys(k for kind in METHODS.values() for k in kind.model_fields)),
    "census": CENSUS_KEYS,
}


def table_of(key: str) -> str | None:
    """The first table that has such a key."""
    return next((table for table, keys in KEYS.items() if key in keys), None)


def check_keys(given: Iterable[str], known: Collection[str]) -> None:
    """Refuses the first key that is not known."""
    for key in given:
        if key not in known:
            raise InputError(f"{key[:60]!r} is not a key here. {_advice(key, known)}")


def _advice(key: str, known: Collection[str]) -> str:
    from difflib import get_close_matches

    if home := table_of(key):
        return f"Move it under the heading [{home}]."
    everywhere = [*known, *(other for keys in KEYS.values() for other in keys)]
    nearest = get_close_matches(key.lower(), everywhere, n=1, cutoff=0.8)
    if nearest and nearest[0] not in known:
        return f"Did you mean {nearest[0]!r}, under the heading [{table_of(nearest[0])}]?"
    return suggestion(key, known)

"""The options that settle what a census file leaves in doubt."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import field_validator

from dbunderpin._census.headers import FIELDS
from dbunderpin._errors import suggestion
from dbunderpin._inputs.assumptions import CalendarDate
from dbunderpin._inputs.base import Input, OneOf, TrueOrFalse, Whole


class CensusOptions(Input):
    """The options of `read_census`, which are also keys of a plan file's `[census]`."""

    valuation_date: Annotated[datetime.date | None, CalendarDate()] = None
    columns: Mapping[str, str] = {}
    sheet: Any = None
    day_first: Annotated[bool | None, TrueOrFalse()] = None
    century_start: Annotated[int | None, Whole(1800, 2200)] = None
    decimal: Annotated[str | None, OneOf(Literal[".", ","])] = None
    skip_invalid: Annotated[bool, TrueOrFalse()] = False

    @field_validator("columns", mode="plain")
    @classmethod
    def _by_field(cls, columns: Any) -> Mapping[str, str]:
        remedy = 'Map each census column to its header in the file, as in salary = "Pay 2024".'
        if columns is None:
            return {}
        if not isinstance(columns, Mapping):
            raise ValueError(f"is not a mapping. {remedy}")
        by_field: dict[str, str] = {}
        for key, value in columns.items():
            if not (isinstance(key, str) and isinstance(value, str)):
                raise ValueError(f"holds something other than names. {remedy}")
            # Renaming in pandas and polars runs the other way, so either way is taken.
            field, header = (value, key) if key not in FIELDS and value in FIELDS else (key, value)
            if field not in FIELDS:
                raise ValueError(
                    f"has {key!r}, which is no census column. {suggestion(key, FIELDS)}"
                )
            if field in by_field:
                raise ValueError(f"gives {field} twice. Keep one.")
            if header in by_field.values():
                raise ValueError(f"gives {header!r} for two census columns. Give each its own.")
            by_field[field] = header
        return by_field

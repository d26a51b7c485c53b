"""Results as CSV or JSON text, at full precision."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

Record = Mapping[str, Any]


def as_records(columns: Mapping[str, Any]) -> list[Record]:
    """The rows of a mapping from name to NumPy array."""
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def csv_text(records: Sequence[Record], header: Sequence[str] | None = None) -> str:
    """One row for each record. A missing value is a blank, and infinity is `inf`."""
    names = list(records[0] if header is None else header)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_cell(record[name]) for name in names] for record in records)
    return text.getvalue()


def json_text(result: object) -> str:
    """Strict JSON, in which infinity is `null`."""
    return json.dumps(_plain(result), indent=2, allow_nan=False) + "\n"


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value

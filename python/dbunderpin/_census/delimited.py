"""Splits text into cells: quickly where its quoting is standard, and carefully where it is not."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import polars as pl

from dbunderpin._errors import InputError

# Every member has an age or a date, a service or a date, and a salary.
_FIGURES_IN_A_ROW = 3


class DelimitedText:
    """UTF-8 text with a known delimiter."""

    def __init__(self, content: bytes, delimiter: str, path: Path) -> None:
        self._content = content
        self._delimiter = delimiter
        self._path = path
        self.line_count = content.count(b"\n") + (not content.endswith(b"\n"))

    def select(
        self, names: Sequence[str], selection: Sequence[pl.Expr]
    ) -> tuple[pl.DataFrame, pl.Series]:
        """A row for every record, made from its first cells under these names, and its width."""
        if not self._has_padded_quotes():
            with suppress(pl.exceptions.PolarsError):
                table = self._select(self._content, names, selection)
                if table.height == self.line_count:
                    return table, self._line_widths()
        standard = io.StringIO()
        writer = csv.writer(standard, delimiter=self._delimiter, lineterminator="\n")
        widths = []
        for record in self.records():
            writer.writerow(record)
            widths.append(len(record))
        return self._select(standard.getvalue().encode(), names, selection), pl.Series(widths)

    def records(self) -> Iterator[list[str]]:
        """Python's parser is slower than that of polars, but takes a stray quote as Excel does."""
        lines = (line.decode() for line in io.BytesIO(self._content))
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        start = 1
        try:
            for record in reader:
                if reader.line_num > start and self._has_swallowed_a_row(record):
                    raise csv.Error
                yield record
                start = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{self._path}, line {start}: has a quotation mark that is never closed, a stray "
                "line end or a cell far too long. Mend the line, or save the file again as CSV."
            ) from None

    def _select(
        self, text: bytes, names: Sequence[str], selection: Sequence[pl.Expr]
    ) -> pl.DataFrame:
        # Polars takes the table's width from its first line, which may be a title.
        text = self._delimiter.join(names).encode() + b"\n" + text
        cells = pl.scan_csv(
            text, separator=self._delimiter, infer_schema=False, truncate_ragged_lines=True
        )
        return cells.select(selection).collect()

    def _line_widths(self) -> pl.Series:
        """Polars fills a short line with blanks, so the cells are counted apart."""
        line = pl.col("line")
        if b'"' in self._content:
            line = line.str.replace_all('"[^"]*"', "")
        widths = line.str.count_matches(self._delimiter, literal=True) + 1
        lines = pl.scan_csv(
            self._content,
            has_header=False,
            separator="\0",
            quote_char=None,
            schema={"line": pl.String},
        )
        return lines.select(widths.fill_null(1)).collect().to_series()

    def _has_padded_quotes(self) -> bool:
        padded = re.escape(self._delimiter.encode()) + b' +"'
        return b'"' in self._content and bool(re.search(padded, self._content))

    def _has_swallowed_a_row(self, record: list[str]) -> bool:
        """Whether a cell of several lines holds a whole row's worth of cells and figures."""
        for cell in (cell for cell in record if "\n" in cell):
            pieces = cell.replace("\n", self._delimiter).split(self._delimiter)
            figures = sum(any(map(str.isdigit, piece)) for piece in pieces)
            if cell.count(self._delimiter) >= len(record) - 1 and figures >= _FIGURES_IN_A_ROW:
                return True
        return False

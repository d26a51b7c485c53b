"""Tables as the sheets of an Excel workbook, in which text is only ever text."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from dbunderpin._outputs.progress import progress

ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header.

_ROWS_TO_FIT = 200
_ROWS_PER_ADVANCE = 1000
_NARROWEST, _WIDEST = 12, 90


@dataclass(frozen=True)
class Sheet:
    """A table, with Excel's number format for each numeric column that is not to be General."""

    name: str
    table: pl.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)


def write_workbook(file: BinaryIO, sheets: Sequence[Sheet]) -> None:
    """Writes the sheets in order. A long table runs on into "Name 2", "Name 3" and so on."""
    # A zip file that fails part-way writes again as it is collected, so it is made in memory.
    packed = io.BytesIO()
    rows = sum(sheet.table.height for sheet in sheets)
    with TemporaryDirectory() as folder, progress("Writing", rows) as advance:
        book = xlsxwriter.Workbook(
            packed, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        )
        try:
            for sheet in sheets:
                for page in _pages(sheet):
                    _write_rows(_new_page(book, page), page.table, advance)
            book.close()
        except FileCreateError as error:
            raise OSError(str(error)) from None
        finally:
            # After a failure the rows' scratch files are still open.
            for written in book.worksheets():
                with suppress(OSError):
                    written.row_data_fh.close()
    file.write(packed.getbuffer())


def _pages(sheet: Sheet) -> Iterator[Sheet]:
    for number, start in enumerate(range(0, max(sheet.table.height, 1), ROWS_PER_SHEET), 1):
        name = sheet.name if number == 1 else f"{sheet.name} {number}"
        yield Sheet(name, sheet.table.slice(start, ROWS_PER_SHEET), sheet.formats)


def _new_page(book: Any, sheet: Sheet) -> Any:
    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.fit_to_pages(1, 0)
    for index, column in enumerate(sheet.table):
        is_text = column.dtype == pl.String
        align = {"align": "left" if is_text else "right"}
        number_format = "@" if is_text else sheet.formats.get(column.name, "General")
        style = book.add_format({"num_format": number_format, **align})
        page.set_column(index, index, _width(column), style)
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4", **align})
        page.write_string(0, index, column.name, heading)
    return page


def _write_rows(page: Any, table: pl.DataFrame, advance: Callable[[int], None]) -> None:
    writers = [_cell_writer(page, column.dtype) for column in table]
    for row, cells in enumerate(table.iter_rows(), 1):
        if row % _ROWS_PER_ADVANCE == 0:
            advance(_ROWS_PER_ADVANCE)
        for index, (write, cell) in enumerate(zip(writers, cells, strict=True)):
            if cell is not None:
                write(row, index, cell)


def _cell_writer(page: Any, dtype: pl.DataType) -> Any:
    def write_text(row: int, column: int, text: str) -> None:
        if text.startswith("<r>"):
            # XlsxWriter would take it for its own markup, and pass it on unescaped.
            page.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            page.write_string(row, column, text)

    if dtype == pl.String:
        return write_text
    return page.write_boolean if dtype == pl.Boolean else page.write_number


def _width(column: pl.Series) -> int:
    if column.dtype.is_float():
        longest = len(f"{-column.abs().fill_null(0).to_numpy().max(initial=0):,.6f}")
    else:
        longest = max((len(str(cell)) for cell in column.head(_ROWS_TO_FIT)), default=0)
    return min(max(longest + 2, len(column.name) + 2, _NARROWEST), _WIDEST)

"""Loads a small data file: the cells of its text or sheets, or its XML."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dbunderpin._errors import InputError
from dbunderpin._readers.cell import Cell, Origin
from dbunderpin._readers.delimiter import find_delimiter
from dbunderpin._readers.files import MEGABYTE, read_bytes, to_utf8
from dbunderpin._readers.spelling import clean, decimal_mark, sex_named
from dbunderpin._readers.workbook import Workbook, is_workbook
from dbunderpin._readers.xml_tree import Element, parse_xml

MOST_BYTES = 10 * MEGABYTE
MOST_UNPACKED_BYTES = 50 * MEGABYTE
MOST_CELLS = 500_000
MOST_COLUMNS = 1_000

_STARTS_AS_XML = re.compile(rb"\s*<[?!A-Za-z]")

Row = list[Cell]


@dataclass(frozen=True)
class Sheet:
    """The rows of a text file or a sheet, less those that are empty or are # comments."""

    origin: Origin
    rows: list[Row]


def load(path: Path, sheet: str | int | None) -> list[Sheet] | Element:
    """The file's XML, or its sheet of figures. Only sheets named for the sexes come together."""
    content = read_bytes(path, limit=MOST_BYTES)
    if is_workbook(content):
        return _workbook_sheets(content, path, sheet)
    if sheet is not None:
        raise InputError(f"{path} is not a workbook, so it has no sheets. Leave out sheet.")
    text = to_utf8(content, path)
    if _STARTS_AS_XML.match(text):
        return parse_xml(text, str(path))
    return [_sheet(Origin(path), list(_text_lines(text, path)))]


def cell_at(row: Row, column: int) -> Cell:
    """A row's cell, which is blank if the row stops short of it."""
    return row[column] if column < len(row) else row[0]._replace(text="", column=column)


def _sheet(origin: Origin, lines: list[tuple[int, list[str]]]) -> Sheet:
    cleaned = [(line, [text and clean(text) for text in texts]) for line, texts in lines]
    kept = [(line, texts) for line, texts in cleaned if any(texts) and not _is_comment(texts)]
    width = max((len(texts) for _, texts in kept), default=0)
    if width > MOST_COLUMNS or width * len(kept) > MOST_CELLS:
        raise _too_large(origin)
    origin = origin._replace(decimal=decimal_mark([text for _, texts in kept for text in texts]))
    rows = [
        [Cell(text, origin, line, column) for column, text in enumerate(texts)]
        for line, texts in kept
    ]
    return Sheet(origin, rows)


def _too_large(origin: Origin) -> InputError:
    return origin.error(
        f"is past the limit of {MOST_CELLS:,} cells or {MOST_COLUMNS:,} columns. Cut it down."
    )


def _is_comment(texts: list[str]) -> bool:
    """A # alone heads a count of rows, and errors such as #REF! are faults to report."""
    return texts[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]*[!?]?", texts[0])


def _text_lines(content: bytes, path: Path) -> Iterator[tuple[int, list[str]]]:
    delimiter, start = find_delimiter(content)
    text = content[start:].decode()
    if delimiter not in text:
        delimiter = " "
    # A spreadsheet may save a great many empty rows below the data.
    end = text.find("\n", len(text.rstrip(f"{delimiter}\r\n")))
    text = text[:end] if end >= 0 else text
    if text.count(delimiter) + text.count("\n") >= MOST_CELLS:
        raise _too_large(Origin(path))
    text = re.sub(rf'" +(?=[{re.escape(delimiter.strip(" "))}\r\n]|$)', '"', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = first_line = 2 if start else 1
    try:
        for texts in reader:
            yield line, texts
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: has a stray quotation mark or an overlong cell ({error}). "
            "Mend that line."
        ) from None


def _workbook_sheets(content: bytes, path: Path, sheet: str | int | None) -> list[Sheet]:
    workbook = Workbook(content, path, unpacked_limit=MOST_UNPACKED_BYTES, cell_limit=MOST_CELLS)
    if sheet is not None:
        return [_workbook_sheet(workbook, path, workbook.sheet_name(sheet))]
    found = []
    for name in workbook.sheet_names:
        if _holds_figures(candidate := _workbook_sheet(workbook, path, name)):
            found.append(candidate)
        if len(found) > 1 and not all(sex_named(each.origin.sheet or "") for each in found):
            names = ", ".join(map(repr, workbook.sheet_names))
            raise InputError(f"{path} has figures on several sheets. Give sheet, one of {names}.")
    if not found:
        raise InputError(f"{path} has no sheet with a table of figures. Check the file.")
    return found


def _holds_figures(sheet: Sheet) -> bool:
    return any(sum(bool(re.search(r"\d", cell.text)) for cell in row) > 1 for row in sheet.rows)


def _workbook_sheet(workbook: Workbook, path: Path, name: str) -> Sheet:
    (texts, numbers), first_column = workbook.cells(name, "string", "float")
    lines = [
        (line, [""] * first_column + list(map(_in_full, *row)))
        for line, row in enumerate(zip(texts.rows(), numbers.rows(), strict=True), 1)
    ]
    for (row, column), text in workbook.cells_without_values(name).items():
        lines += [(line + 1, []) for line in range(len(lines), row + 1)]
        cells = lines[row][1]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    return _sheet(Origin(path, name), lines)


def _in_full(text: str | None, number: float | None) -> str:
    is_rounded = text is not None and number is not None and text[-1:].isdigit() and number % 1
    return repr(number) if is_rounded else text or ""

"""Scans the XML of an .xlsx file for what its parser hides, or would run out of memory on."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import IO

from dbunderpin._readers.files import MEGABYTE

Places = dict[tuple[int, int], str]
"""Text by row and column, counted from 0."""

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]*?\br=.([A-Za-z]{1,9})(\d{1,12})[^<>]*+(?<!/)>")
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>[^<>]*(?:</f>)?)?<v>([^<>]*)'
)
_FORMULA = rb'<c r="([A-Z]+)(\d+)"(?![^<>]* t="str")[^<>]*><f[^<>]*>([^<>]*)</f>'
_NO_RESULT = re.compile(_FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")
_NO_RESULT_OR_ZERO = re.compile(_FORMULA + rb"(?:<v ?/>|<v>0?</v>)?</c>")
_RECALCULATES = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_COUNTS_FROM_1904 = re.compile(rb'date1904="(?:1|true)"')
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>/])(?![^<>]*\br=)")
_ROW = re.compile(rb"<(?:\w+:)?row\b(?:[^<>]*?\br=.(\d{1,12}))?")
_STRING_COUNT = re.compile(rb"uniqueCount\s*=\s*.(\d+)")
_NUMBER_FORMAT = re.compile(rb'<numFmt numFmtId="(\d+)" formatCode="(0[-0\\ ]{0,30}0)"')
_CELL_STYLES = re.compile(rb"<cellXfs.*?</cellXfs>", re.DOTALL)
_STYLE = re.compile(rb'<xf\b(?:[^<>]*? numFmtId="(\d+)")?')
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si\b")
_STRING_IN_CELL = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,12})""")
_CHUNK_BYTES = 4 * MEGABYTE


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return ("" if index < 26 else column_letters(index // 26 - 1)) + chr(ord("A") + index % 26)


def stated_string_counts(strings: bytes) -> list[int]:
    """How many strings the table of shared strings says that it has."""
    return list(map(int, _STRING_COUNT.findall(strings, 0, _CHUNK_BYTES)))


def string_sizes(strings: bytes) -> list[int]:
    """The size in bytes of each shared string, with its markup."""
    starts = [found.start() for found in _SHARED_STRING.finditer(strings)]
    return [end - start for start, end in pairwise([*starts, len(strings)])]


def size_of_text(sheet: IO[bytes], sizes: Sequence[int]) -> int:
    """The size in bytes of a sheet's shared strings, once each cell has its own copy."""
    used = (int(index) for xml in _whole_rows(sheet) for index in _STRING_IN_CELL.findall(xml))
    return sum(sizes[index] for index in used if index < len(sizes))


def awaits_calculation(workbook: bytes) -> bool:
    """Whether the program that wrote the file left its formulas for Excel to work out."""
    return bool(_RECALCULATES.search(workbook))


def counts_from_1904(workbook: bytes) -> bool:
    """Whether its serial dates are those of early Excel for the Mac."""
    return bool(_COUNTS_FROM_1904.search(workbook))


def cells_without_values(sheet: IO[bytes], *, zero_is_stand_in: bool) -> Places:
    """Errors such as #DIV/0!, and formulas that were saved with no result."""
    unworked = _NO_RESULT_OR_ZERO if zero_is_stand_in else _NO_RESULT
    found: Places = {}
    for xml in _whole_rows(sheet):
        for column, row, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
            found[_place(column, row)] = error.decode(errors="replace")
        for column, row, formula in unworked.findall(xml) if b"</f>" in xml else ():
            found[_place(column, row)] = f"={html.unescape(formula.decode(errors='replace'))}"
    return found


def padding_styles(styles: bytes) -> dict[int, str]:
    """The number formats such as 00000 and 000-00-0000, by the index of each style with one."""
    codes = dict(_NUMBER_FORMAT.findall(styles))
    listed = _CELL_STYLES.search(styles) if codes else None
    return {
        style: codes[number].decode().replace("\\", "")
        for style, number in enumerate(_STYLE.findall(listed[0]) if listed else ())
        if number in codes
    }


def padded_numbers(sheet: IO[bytes], column: int, codes: Mapping[int, str]) -> Places:
    """The whole numbers in a column that have such a style, as Excel shows them."""
    letters = column_letters(column).encode()
    cell = re.compile(rb'<c r="%b(\d+)" s="(\d+)"(?: t="n")?><v>(\d+)(?:\.0)?</v>' % letters)
    return {
        (int(row) - 1, column): _formatted(digits.decode(), codes[int(style)])
        for xml in _whole_rows(sheet)
        for row, style, digits in cell.findall(xml)
        if int(style) in codes
    }


def extent(sheet: IO[bytes]) -> tuple[int, int, int]:
    """Bounds on a sheet's filled cells: its height, its first column's index and its width."""
    letters: set[bytes] = set()
    last_row = rows_so_far = most_unplaced = 0
    for xml in _whole_rows(sheet):
        if cells := _FILLED_CELL.findall(xml):
            columns, rows = zip(*cells, strict=True)
            letters.update(columns)
            last_row = max(last_row, *map(int, set(rows)))
        # A cell or row with no address follows the one before it.
        for number in _ROW.findall(xml):
            rows_so_far = max(rows_so_far + 1, int(number or 0))
        if _UNPLACED_CELL.search(xml):
            counts = (len(_UNPLACED_CELL.findall(row)) for row in _ROW.split(xml)[::2])
            last_row, most_unplaced = max(last_row, rows_so_far), max(most_unplaced, *counts)
    numbers = [_column_number(column) for column in letters] or [0]
    return last_row, 0 if most_unplaced else max(min(numbers) - 1, 0), max(numbers) + most_unplaced


def _whole_rows(sheet: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := sheet.read(_CHUNK_BYTES):
        rows, end, rest = (rest + chunk).rpartition(b"row>")
        yield rows + end
    yield rest


def _formatted(digits: str, code: str) -> str:
    """Digits fill the code's zeros from the right, and the first zero takes any that are over."""
    count = code.count("0")
    digits = digits.zfill(count)
    first = len(digits) - count + 1
    return code.replace("0", "{}").format(digits[:first], *digits[first:])


def _place(column: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, _column_number(column) - 1


def _column_number(letters: bytes) -> int:
    return sum(
        (byte - ord("A") + 1) * 26**place for place, byte in enumerate(letters.upper()[::-1])
    )

"""Opens an Excel workbook, after checking that it will fit in memory."""

import datetime
import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dbunderpin._errors import InputError, suggestion
from dbunderpin._inputs.base import shown
from dbunderpin._readers import xlsx
from dbunderpin._readers.files import MEGABYTE, to_utf8
from dbunderpin._readers.spelling import EXCEL_EPOCH
from dbunderpin._readers.xml_tree import Element, parse_xml

if TYPE_CHECKING:
    import polars as pl

_XLSX_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_MAC_EPOCH = datetime.date(1904, 1, 1)
_SETTINGS = "xl/workbook.xml"
_STYLES = "xl/styles.xml"
_DAMAGED_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_workbook(content: bytes) -> bool:
    """Whether the content is that of a workbook, whatever the file is called."""
    return content.startswith((_XLSX_MARK, _XLS_MARK))


class Workbook:
    """An .xlsx, .xlsm or .xls file. Whatever is wrong with it is raised as an InputError."""

    def __init__(self, content: bytes, path: Path, *, unpacked_limit: int, cell_limit: int) -> None:
        import fastexcel

        self._path = path
        self._unpacked_limit = unpacked_limit
        self._cell_limit = cell_limit
        self._string_sizes: list[int] = []
        self._archive: zipfile.ZipFile | None = None
        self._parts: dict[str, str] = {}
        self._settings = b""
        with self._explaining_damage():
            if content.startswith(_XLSX_MARK):
                self._archive = zipfile.ZipFile(io.BytesIO(content))
                self._check_archive(self._archive)
                self._parts = self._sheet_parts(self._archive)
                self._settings = self._archive.read(_SETTINGS)
            self._reader = fastexcel.read_excel(content)
        self.sheet_names = [
            name for name in self._reader.sheet_names if "chart" not in self._parts.get(name, "")
        ]

    @property
    def epoch(self) -> datetime.date:
        """The day whose serial number is 0."""
        return _MAC_EPOCH if xlsx.counts_from_1904(self._settings) else EXCEL_EPOCH

    def sheet_name(self, sheet: str | int) -> str:
        """The name of a sheet that is given by name, in any case, or by position from 1."""
        for name in self.sheet_names:
            if name.strip().casefold() == str(sheet).strip().casefold():
                return name
        if type(sheet) is int and 1 <= sheet <= len(self.sheet_names):
            return self.sheet_names[sheet - 1]
        remedy = suggestion(str(sheet), self.sheet_names)
        if type(sheet) is int:
            remedy = f"Positions count from 1. {remedy}"
        raise InputError(f"{self._path} has no sheet = {shown(sheet)}. {remedy}")

    def cells(self, name: str, *dtypes: Any) -> tuple[list["pl.DataFrame"], int]:
        """A sheet from its first row, once for each fastexcel dtype, and its first column's index.

        As "string", numbers are rounded to nine decimals, so read them as "float" too.
        """
        with self._explaining_damage():
            first_column = self._check_extent(self._archive, name) if self._archive else 0
            sheets = [
                self._reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)
                for dtype in dtypes
            ]
            return [sheet.to_polars() for sheet in sheets], first_column

    def cells_without_values(self, name: str) -> xlsx.Places:
        """Errors, and formulas that were never worked out, which `cells` gives as null or 0."""
        if self._archive is None:
            return {}
        with self._explaining_damage(), self._archive.open(self._parts[name]) as part:
            is_unworked = xlsx.awaits_calculation(self._settings)
            return xlsx.cells_without_values(part, zero_is_stand_in=is_unworked)

    def padded_numbers(self, name: str, column: int) -> xlsx.Places:
        """A column's numbers that show leading zeros, which `cells` gives without them."""
        if self._archive is None or _STYLES not in self._archive.namelist():
            return {}
        with self._explaining_damage(), self._archive.open(self._parts[name]) as part:
            codes = xlsx.padding_styles(self._archive.read(_STYLES))
            return xlsx.padded_numbers(part, column, codes) if codes else {}

    def _check_archive(self, archive: zipfile.ZipFile) -> None:
        if _SETTINGS not in archive.namelist():
            raise InputError(f"{self._path} is not an .xlsx or .xls workbook. Save it as one.")
        self._check_unpacked(sum(part.file_size for part in archive.infolist()))
        # Python stops at a part's stated size and then fails its checksum, so none can hide more.
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} fails its checksum")
        # The parser reserves room for the stated count of strings, and aborts if there is none.
        for part in archive.infolist():
            if "sharedstrings" in part.filename.lower():
                strings = archive.read(part)
                self._string_sizes = xlsx.string_sizes(strings)
                if any(count > part.file_size for count in xlsx.stated_string_counts(strings)):
                    raise zipfile.BadZipFile(f"{part.filename} states more strings than it has")

    def _check_unpacked(self, size: int) -> None:
        if size > self._unpacked_limit:
            raise InputError(
                f"{self._path} unpacks to more than the limit of "
                f"{self._unpacked_limit / MEGABYTE:,g} MB. "
                "Save the sheet that is needed on its own, or as CSV."
            )

    def _check_extent(self, archive: zipfile.ZipFile, name: str) -> int:
        """The parser allocates the whole rectangle around the cells, however few they are."""
        with archive.open(self._parts[name]) as part:
            rows, first_column, columns = xlsx.extent(part)
        if rows * columns > self._cell_limit:
            raise InputError(
                f"{self._path}, sheet {name!r}: reaches to row {rows:,} and column "
                f"{xlsx.column_letters(columns - 1)}, past the limit of {self._cell_limit:,} "
                "cells. Delete any stray cells beyond the data, or save it as CSV."
            )
        # It also copies a shared string into every cell that uses it.
        if rows * columns * max(self._string_sizes, default=0) > self._unpacked_limit:
            with archive.open(self._parts[name]) as part:
                self._check_unpacked(xlsx.size_of_text(part, self._string_sizes))
        return first_column

    def _sheet_parts(self, archive: zipfile.ZipFile) -> dict[str, str]:
        def listed(part: str, *tags: str) -> list[Element]:
            text = to_utf8(archive.read(part), self._path)
            return parse_xml(text, f"{self._path}, {part}").all(*tags)

        sheets = listed(_SETTINGS, "sheets", "sheet")
        links = listed("xl/_rels/workbook.xml.rels", "Relationship")
        paths = {
            link.attributes["Id"]: posixpath.join("/xl", link.attributes["Target"])[1:]
            for link in links
        }
        return {sheet.attributes["name"]: paths[sheet.attributes["id"]] for sheet in sheets}

    @contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        from fastexcel import FastExcelError

        try:
            yield
        except InputError:
            raise
        except BaseException as error:
            # A panic in fastexcel arrives as a class that cannot be imported.
            is_panic = type(error).__name__ == "PanicException"
            if not (is_panic or isinstance(error, (FastExcelError, KeyError, *_DAMAGED_ARCHIVE))):
                raise
            cause = str(error).partition("\n")[0][:100]
            raise InputError(
                f"{self._path} is damaged, has a password or is not a workbook ({cause}). "
                "Open it in Excel and save it again, with no password."
            ) from None

"""Census files, written for each test."""

import pytest
import xlsxwriter

import dbunderpin as dbu


@pytest.fixture
def read(tmp_path):
    """Reads text saved as UTF-8, or bytes as they are."""

    def read_content(content, **options):
        path = tmp_path / "members.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return dbu.read_census(path, **options)

    return read_content


@pytest.fixture
def book(tmp_path):
    """Saves a workbook, from the rows of each sheet."""

    def save(**sheets):
        path = tmp_path / "members.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yy"}) as workbook:
            for name, rows in sheets.items():
                sheet = workbook.add_worksheet(name)
                for index, row in enumerate(rows):
                    sheet.write_row(index, 1, row)
                    for place, cell in enumerate(row, 1):
                        if cell == "#DIV/0!":
                            sheet.write_formula(index, place, "=1/0", None, cell)
        return path

    return save

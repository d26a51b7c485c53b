"""Runs commands in this process, in an empty folder, on a terminal of 80 columns."""

import csv
import io
import json
import shlex
from dataclasses import dataclass

import pytest

from dbunderpin._cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def refusal(self):
        assert (self.status, self.out) == (2, "")
        return self.err

    def line(self, start):
        """The words of the last line that starts with the given word."""
        assert self.status == 0, self.err
        return [words for words in map(str.split, self.out.splitlines()) if words[:1] == [start]][
            -1
        ]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run_command(line):
        status = main(shlex.split(line))
        return Outcome(status, *capsys.readouterr())

    return run_command

"""Census files, written for each test."""

import pytest

import dbunderpin as dbu


@pytest.fixture
def read(saved):
    """Reads text saved as UTF-8, or bytes as they are."""
    return lambda content, **options: dbu.read_census(saved(content, "members.csv"), **options)

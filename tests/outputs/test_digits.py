"""Numbers show the digits that their error supports, and no more."""

import pytest

from dbunderpin._outputs.digits import aligned, amount, error_bound, supported_decimals


@pytest.mark.parametrize(
    ("number", "error", "salary", "expected"),
    [
        (0.376767264, 1e-9, 1, "0.376767"),
        (0.337862, 8e-6, 1, "0.33786"),
        (0.337862, 2e-6, 1, "0.337862"),
        (0.3752, 0.02, 1, "0.38"),
        (21_852.5013, 0, 58_000, "21,852.50"),
        (21_852.5013, 0, 250_000, "21,852.50"),
        (21_852.5013, 40, 58_000, "21,900"),
        (3.76767264e8, 50, 1e9, "376,767,300"),
        (-1e-12, 1e-9, 1, "0.000000"),
    ],
)
def test_amounts(number, error, salary, expected):
    assert amount(number, supported_decimals(error, salary)) == expected


@pytest.mark.parametrize(
    ("error", "expected"),
    [(0, "0"), (2.1e-9, "3e-09"), (3e-4, "0.0003"), (0.95, "1"), (1201, "2,000")],
)
def test_errors_round_up(error, expected):
    assert error_bound(error) == expected


def test_points_line_up():
    assert aligned(["0.34", "12", "7.0800"]) == ["0.34  ", "12     ", "7.0800"]

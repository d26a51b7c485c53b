"""Annual values from the NumPy reference, which shares neither code nor grid with the product."""

from typing import Any

from reference import quadrature


def true_option_value(member: dict[str, Any]) -> tuple[float, float]:
    """The value, and its distance from that of a coarser rule, with an allowance for rounding."""
    model = quadrature.Model.from_row(member)
    coarse, fine = (quadrature.solve(model, points).option_value for points in (14, 16))
    return fine, abs(fine - coarse) + 1e-13 * (1 + abs(fine) + model.balance)

"""Why a printed figure differs from the computed one."""

from dbunderpin._paper.tables import Result

# Each reason's first letter is its mark in a table.
REASONS = {
    "grid": "Grid error in the paper's finite differences, of up to 0.006.",
    "sampling": "Sampling error: the printed figure is within two of its standard errors.",
    "misprint": "A misprint.",
    "time": "The paper's switching time is not the best one once abo_rate differs from rate.",
    "unexplained": "Unexplained.",
}

_LARGEST_GRID_ERROR = 0.006
_MISPRINTS = {
    ("second-election", "rate", 0.03),
    ("bermudan-underpin", "rate", 0.05),
    ("second-election", "accrual_rate", 0.017),
}


def difference(result: Result) -> str | None:
    """A key of REASONS, or None if the computed value rounds to the printed one."""
    cell, design = result.cell, result.cell.inputs["design"]
    excess = float(cell.printed) - result.computed
    # The paper drops trailing zeros, so a figure's own length does not tell its precision.
    last_digit = 0.01 if cell.table == 1 and design in ("db", "dc") else 0.0001
    if abs(excess) <= last_digit / 2 + result.error + 1e-12:
        return None
    if (design, cell.field, cell.inputs[cell.field]) in _MISPRINTS:
        return "misprint"
    if cell.printed_standard_error:
        is_noise = abs(excess) <= 2 * float(cell.printed_standard_error)
        return "sampling" if is_noise else "unexplained"
    if design == "second-election" and cell.field == "abo_rate" and excess < 0:
        return "time"
    is_on_grid = design.endswith("underpin") and abs(excess) <= _LARGEST_GRID_ERROR
    return "grid" if is_on_grid else "unexplained"

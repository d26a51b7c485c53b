"""Values the options inside hybrid pension plans."""

from importlib import import_module
from typing import TYPE_CHECKING

from dbunderpin._errors import AccuracyWarning, InputError
from dbunderpin._inputs.annuity import LifeAnnuity
from dbunderpin._inputs.assumptions import Assumptions
from dbunderpin._inputs.curve import Curve
from dbunderpin._inputs.improvement import Improvement
from dbunderpin._inputs.member import Member
from dbunderpin._inputs.methods import LSM, PDE, Quadrature
from dbunderpin._inputs.mortality import Mortality
from dbunderpin._inputs.plan import Plan
from dbunderpin._inputs.table import Table
from dbunderpin._valuing.derivatives import sensitivities
from dbunderpin._valuing.puts import Schedule, solve
from dbunderpin._valuing.results import Frontier, Valuation
from dbunderpin._valuing.simulation import simulate
from dbunderpin._valuing.sweeps import sweep
from dbunderpin._valuing.valuation import value
from dbunderpin._version import __version__ as __version__

# These load on first use, so that importing the package stays quick.
_LAZY = {
    "Census": "_census.reading",
    "read_census": "_census.reading",
    "read_curve": "_readers.curve_file",
    "read_improvement": "_readers.mortality_file",
    "read_mortality": "_readers.mortality_file",
    "read_plan": "_readers.plan_file",
    "read_table": "_readers.table_file",
    "value_census": "_census.valuing",
}

if TYPE_CHECKING:
    from dbunderpin._census.reading import Census, read_census
    from dbunderpin._census.valuing import value_census
    from dbunderpin._readers.curve_file import read_curve
    from dbunderpin._readers.mortality_file import read_improvement, read_mortality
    from dbunderpin._readers.plan_file import read_plan
    from dbunderpin._readers.table_file import read_table
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)


__all__ = [
    "LSM",
    "PDE",
    "AccuracyWarning",
    "Assumptions",
    "Census",
    "Curve",
    "Frontier",
    "Improvement",
    "InputError",
    "LifeAnnuity",
    "Member",
    "Mortality",
    "Plan",
    "Quadrature",
    "Schedule",
    "Table",
    "Valuation",
    "read_census",
    "read_curve",
    "read_improvement",
    "read_mortality",
    "read_plan",
    "read_table",
    "sensitivities",
    "simulate",
    "solve",
    "sweep",
    "value",
    "value_census",
]

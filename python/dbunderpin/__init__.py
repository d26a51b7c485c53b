"""Values the options inside hybrid pension plans."""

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
from dbunderpin._valuing.sweeps import sweep
from dbunderpin._valuing.valuation import value

__all__ = [
    "LSM",
    "PDE",
    "AccuracyWarning",
    "Assumptions",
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
    "sensitivities",
    "solve",
    "sweep",
    "value",
]

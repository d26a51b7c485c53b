"""Values the options inside hybrid pension plans."""

from dbunderpin._errors import AccuracyWarning, InputError
from dbunderpin._inputs.annuity import LifeAnnuity
from dbunderpin._inputs.curve import Curve
from dbunderpin._inputs.improvement import Improvement
from dbunderpin._inputs.mortality import Mortality
from dbunderpin._inputs.table import Table

__all__ = [
    "AccuracyWarning",
    "Curve",
    "Improvement",
    "InputError",
    "LifeAnnuity",
    "Mortality",
    "Table",
]

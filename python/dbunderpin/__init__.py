"""Values the options inside hybrid pension plans."""

from dbunderpin._errors import AccuracyWarning, InputError

__all__ = ["AccuracyWarning", "InputError"]

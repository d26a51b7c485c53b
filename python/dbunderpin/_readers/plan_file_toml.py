"""The syntax of a plan file: TOML within limits, with advice for the usual slips."""

import re
import tomllib
from typing import Any

from dbunderpin._errors import InputError
from dbunderpin._inputs.base import shown

MAX_DEPTH = 16

# tomllib takes time and memory that grow with the square of a dotted key's length.
_LONG_DOTTED_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}"""
)
_TOO_DEEP = f"it nests more than {MAX_DEPTH} levels deep. Remove the extra brackets or dots."

# What a line that does not parse looks like, and the remedy. The first match is given.
_SLIPS = {
    r"[\u2018\u2019\u201c\u201d]": 'Use straight quotes, as in "underpin".',
    r"^```": "Remove the lines of backticks.",
    r"[\u202f\u200b\ufeff]": "Retype the spaces: the line holds an invisible character.",
    r"[\u2212\u2013]": "Type a minus sign as a plain hyphen.",
    r'"[^"]*\\': 'Write a path with forward slashes, as in "data/table.csv".',
    r"\d ?%": "Write a percentage as a decimal: 0.04 for 4%.",
    r"= *\d+[/.]\d+[/.]\d+|= *\d+-\w+-\d+": "Write a date as year-month-day, as in 2025-07-01.",
    r"= *\d+ */ *\d": "Write a fraction as a decimal: 0.0125 for 1/80.",
    r"^[^{\[]*= *-?([$£€]|[\d.]+[, ]\d)": (
        "Write a number with a decimal point, and with no currency sign or mark for thousands."
    ),
    r"[=,\[] *-?\.\d": "Write a zero before the point, as in 0.04.",
    r"= *(?i:true|false)\b": "Write true or false in small letters.",
    r"= *(?i:none|null)? *$": "Give a value, or remove the line to take the default.",
    r"= *[A-Za-z]": 'Put a word in quotes, as in "underpin".',
    r"\{[^}]*$": "Keep a table in braces on one line, or give it a [heading] of its own.",
}


def parse_toml(text: str) -> dict[str, Any]:
    """The tables of a TOML text. Raises InputError with a message that names no file."""
    # Text pasted from a document or a web page brings no-break spaces with it.
    text = text.replace("\r\n", "\n").replace("\u00a0", " ")
    if _LONG_DOTTED_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_message(str(error), text)) from None
    except ValueError:
        raise InputError("it holds a number of thousands of digits. Shorten it.") from None
    if _is_deeper(document, MAX_DEPTH):
        raise InputError(_TOO_DEEP)
    return document


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in items)


def _syntax_message(complaint: str, text: str) -> str:
    cause, _, place = complaint.rpartition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip(" \t")
    return f"line {number}, {shown(line)}, is not valid TOML ({cause}). {_remedy(cause, line)}"


def _remedy(cause: str, line: str) -> str:
    if re.search("overwrite|twice|Duplicate", cause):
        return "The key or table is given twice. Remove one."
    code = line[:500].partition("#")[0]
    remedies = (remedy for slip, remedy in _SLIPS.items() if re.search(slip, code))
    return next(remedies, "Each line is `key = value`, a [heading] or a # comment.")

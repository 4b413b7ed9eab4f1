"""Numbers in cells, with either decimal mark and with or without groups of digits."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .. import text
from .problems import RowError

# 7,000 and 7.000 are each seven in one country and seven thousand in another.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}(?:(?P=group)\d{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])\d*)?"
)


def find_decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """Return the mark of the first number that can be read in only one way."""
    seen = set()
    for cell in cells:
        cell = text.plain(cell).strip()
        if either := _EITHER.fullmatch(cell):
            seen.add(either[1])
        elif grouped := _GROUPED.fullmatch(cell):
            if mark := grouped["mark"] or {".": ",", ",": "."}.get(grouped["group"]):
                return mark
        elif decimal := re.search("[.,]", cell):
            return decimal[0]
    return "," if delimiter == ";" and seen == {","} else "."


def read_numbers(name: str, cells: Sequence[str], mark: str = ".") -> Any:
    """Read a column, with NaN for an empty cell, or raise `RowError`."""
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = _read_number(cell, mark)
        except ValueError as error:
            raise RowError(row, f"column {text.quoted(name)}: {error}") from None
    return values


def read_finite(cell: str) -> float:
    """Read a number that must be there."""
    if text.is_missing(cell):
        raise ValueError(f"{text.quoted(cell)} is not a number")
    return _read_number(cell, ".")


def _read_number(cell: str, mark: str) -> float:
    cell = text.plain(cell).strip()
    if either := _EITHER.fullmatch(cell):
        if either[1] != mark:
            raise ValueError(
                f"in {cell!r}, {either[1]!r} may mark decimals or thousands; write the"
                " numbers without separators of thousands and with a decimal point"
            )
    elif grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["group"], "")
    return text.parse_number(cell)

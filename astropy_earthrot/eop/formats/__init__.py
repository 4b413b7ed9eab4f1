"""Readers of Earth orientation files, one to a module.

They are imported when first used, because the bundled table needs only two of them.
"""

import os
from collections.abc import Mapping
from typing import IO, Any

from ..options import Options
from ..table import Table


def read(
    source: str | os.PathLike[str] | IO[Any],
    format: str | None = None,
    bulletin: str = "B",
    units: Mapping[str, Any] | None = None,
) -> tuple[Table, Options]:
    """Read a path or an open file; return its rows and the options that suit them."""
    from .detect import read_any

    return read_any(source, format, bulletin, units)


def from_table(table: Any, units: Mapping[str, Any] | None = None) -> Table:
    """Convert one of Astropy's IERS tables, or any table with named columns."""
    from .astropy_table import convert

    return convert(table, units)

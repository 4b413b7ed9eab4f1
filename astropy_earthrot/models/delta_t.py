"""TT - UT1 in history, from the spline of Morrison et al. (2021)."""

from functools import cache
from typing import Any

import numpy as np

from ..numerics.dual import Number
from ..numerics.piecewise import Piecewise
from .constants import YEAR_DAYS
from .tables import sections

#: Tidal braking less the rebound of the land: TT - UT1 in seconds per century squared.
PARABOLA_S = 31.4
_PARABOLA_VERTEX_YEAR = 1825.0
_EARLIEST_YEAR = -50_000.0


def delta_t(days: Number) -> Number:
    """Return TT - UT1 in seconds at days since J2000.0.

    Before the spline it follows the long-term parabola, and after it stays constant.
    """
    return _spline()(2000.0 + days / YEAR_DAYS)[0]


def last_day() -> float:
    """Return where the spline ends, in days since J2000.0."""
    return float(_spline().knots[-1] - 2000.0) * YEAR_DAYS


def sigma(days: Any) -> Any:
    """Return a cautious standard error of `delta_t`, in seconds.

    The constant is the spline's misfit to the IERS series. The square is the law
    of Morrison & Stephenson (2004) for the historical records.
    """
    centuries = np.maximum(-days / YEAR_DAYS - 38.0, 0.0) / 100
    return 0.3 + 0.8 * centuries**2


@cache
def _spline() -> Piecewise:
    columns = sections("delta_t")[0].columns
    first, span = columns["first"], columns["last"] - columns["first"]
    cubics = np.array([columns[f"a{k}"] / span**k for k in range(4)])

    curvature = PARABOLA_S / 100**2
    start, join = (
        _EARLIEST_YEAR - _PARABOLA_VERTEX_YEAR,
        first[0] - _PARABOLA_VERTEX_YEAR,
    )
    at_start = cubics[0, 0] + curvature * (start**2 - join**2)
    before = [at_start, 2 * curvature * start, curvature, 0.0]
    after = [sum(columns[f"a{k}"][-1] for k in range(4)), 0.0, 0.0, 0.0]
    knots = np.r_[_EARLIEST_YEAR, first, columns["last"][-1]]
    return Piecewise(knots, np.column_stack([before, cubics, after])[None])

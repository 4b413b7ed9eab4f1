"""Units. The models work in radians, and count time from J2000.0."""

import math

ARCSEC = math.pi / 648_000
MAS = ARCSEC / 1e3
UAS = ARCSEC / 1e6
J2000_MJD = 51544.5
DAY_S = 86400.0
CENTURY_DAYS = 36525.0
YEAR_DAYS = 365.25


def arcsec(*coefficients: float) -> tuple[float, ...]:
    """Convert the coefficients of a polynomial to radians."""
    return tuple(coefficient * ARCSEC for coefficient in coefficients)

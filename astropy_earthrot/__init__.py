"""The orientation of the Earth, to the microarcsecond.

The IAU transformation between GCRS and ITRS, by the CIO-based and the equinox-based
path, as functions of a `~astropy.time.Time` and as frames for
`~astropy.coordinates.SkyCoord`.
"""

from .angles import (
    apparent_sidereal_time,
    cio_locator,
    cip_xy,
    dpsideps_to_dxdy,
    dxdy_to_dpsideps,
    earth_rotation_angle,
    equation_of_equinoxes,
    equation_of_origins,
    mean_obliquity,
    mean_sidereal_time,
    nutation,
    precession_angles,
    tio_locator,
)
from .eop.core import EOP
from .errors import EarthRotError, EOPFormatError, EOPRangeError, EOPRangeWarning
from .frames import CIRF, EME2000, ITRF, MOD, PEF, TIRF, TOD
from .rotations.frame_rotation import FrameRotation, rotation
from .rotations.settings import settings

__all__ = [
    "CIRF",
    "EME2000",
    "EOP",
    "ITRF",
    "MOD",
    "PEF",
    "TIRF",
    "TOD",
    "EOPFormatError",
    "EOPRangeError",
    "EOPRangeWarning",
    "EarthRotError",
    "FrameRotation",
    "apparent_sidereal_time",
    "cio_locator",
    "cip_xy",
    "dpsideps_to_dxdy",
    "dxdy_to_dpsideps",
    "earth_rotation_angle",
    "equation_of_equinoxes",
    "equation_of_origins",
    "mean_obliquity",
    "mean_sidereal_time",
    "nutation",
    "precession_angles",
    "rotation",
    "settings",
    "tio_locator",
]

"""The frames. Importing this package adds them to Astropy's transform graph."""

from . import edges
from .classes import CIRF, EME2000, ITRF, MOD, PEF, TIRF, TOD

__all__ = ["CIRF", "EME2000", "ITRF", "MOD", "PEF", "TIRF", "TOD"]

edges.register()

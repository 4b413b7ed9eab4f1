"""The BCRS, the GCRS and their times: IAU 2000 Resolutions B1.3, B1.4, B1.5, B1.9.

The bodies come from Astropy's `~astropy.coordinates.solar_system_ephemeris`, and the
orientation of the Earth from `astropy_earthrot.rotation`.
"""

from .constants import L_B, L_C, L_G
from .events import Event, bcrs_to_gcrs, gcrs_to_bcrs, tcb_minus_tcg
from .gravity_field import GravityField
from .metric import bcrs_metric, gcrs_metric, proper_time_rate
from .potentials import earth_potential, earth_vector_potential

__all__ = [
    "L_B",
    "L_C",
    "L_G",
    "Event",
    "GravityField",
    "bcrs_metric",
    "bcrs_to_gcrs",
    "earth_potential",
    "earth_vector_potential",
    "gcrs_metric",
    "gcrs_to_bcrs",
    "proper_time_rate",
    "tcb_minus_tcg",
]

"""Keep tests and doctests offline, and independent of the age of Astropy's data."""

from astropy.utils import iers

iers.conf.auto_download = False
iers.conf.auto_max_age = None

"""The IAU models of precession, nutation and the rotation of the Earth."""

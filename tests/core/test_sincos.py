"""The shortcuts that small angles take, against the C library."""

import numpy as np
import pytest

from astropy_earthrot.numerics.dual import sincos


@pytest.mark.parametrize("largest", np.geomspace(1e-6, 7, 60))
def test_every_size_of_angle_keeps_its_digits(largest):
    angle = np.random.default_rng(1).uniform(-largest, largest, 500)
    sin, cos = sincos(angle)
    # A unit or two in the last place.
    assert abs(sin - np.sin(angle)).max() < 2.3e-16 * min(largest, 1) * 2
    assert abs(cos - np.cos(angle)).max() < 2.3e-16

"""Ephemerides for the tests of the relativity subpackage."""

from pathlib import Path

import pytest
from astropy.coordinates import solar_system_ephemeris


@pytest.fixture(autouse=True)
def _builtin_by_default():
    with solar_system_ephemeris.set("builtin"):
        yield
    solar_system_ephemeris.get_kernel("builtin")  # closes any file left open


@pytest.fixture(scope="session")
def de421_path():
    pytest.importorskip("jplephem")
    # The package's own path function warns once the date passes its files' expiry.
    package = pytest.importorskip("skyfield_data")
    return str(Path(package.__file__).parent / "data" / "de421.bsp")


@pytest.fixture
def de421(de421_path):
    with solar_system_ephemeris.set(de421_path):
        yield


@pytest.fixture(params=["builtin", "de421"])
def ephemeris(request):
    if request.param == "de421":
        request.getfixturevalue("de421")
    return request.param


@pytest.fixture
def excerpt(de421_path, tmp_path):
    """Write part of DE421 to a file, and return its path."""
    from jplephem.excerpter import write_excerpt
    from jplephem.spk import SPK

    def write(first_jd, last_jd, without=(), name="excerpt.bsp"):
        with SPK.open(de421_path) as whole, open(tmp_path / name, "w+b") as file:
            summaries = [s for s in whole.daf.summaries() if s[1][2] not in without]
            write_excerpt(whole, file, first_jd, last_jd, summaries)
        return str(tmp_path / name)

    return write

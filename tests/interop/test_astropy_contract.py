"""What the package assumes of Astropy beyond its public interface."""

import inspect

import pytest
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.time.core import SIDEREAL_TIME_MODELS


@pytest.mark.parametrize(
    ("method", "signature"),
    [
        (
            Time.sidereal_time,
            {"kind": inspect.Parameter.empty, "longitude": None, "model": None},
        ),
        (Time.earth_rotation_angle, {"longitude": None}),
        (EarthLocation.get_gcrs_posvel, {"obstime": inspect.Parameter.empty}),
    ],
)
def test_the_replaced_methods_keep_their_signatures(method, signature):
    _, *parameters = inspect.signature(method).parameters.values()
    assert {parameter.name: parameter.default for parameter in parameters} == signature


def test_ut1_is_served_by_getattr():
    assert not hasattr(Time, "ut1")
    assert Time("2020-01-01").__getattr__("ut1").scale == "ut1"


def test_only_a_set_ut1_minus_utc_leaves_its_private_attribute():
    time = Time("2020-01-01")
    assert time.ut1.scale == "ut1"
    assert not hasattr(time, "_delta_ut1_utc")
    time.delta_ut1_utc = 0.1
    assert time._delta_ut1_utc == 0.1


def test_astropy_has_no_model_of_sidereal_time_that_we_lack():
    assert {kind: set(models) for kind, models in SIDEREAL_TIME_MODELS.items()} == {
        "mean": {"IAU2006", "IAU2000", "IAU1982"},
        "apparent": {"IAU2006A", "IAU2000A", "IAU2000B", "IAU1994"},
    }


@pytest.mark.parametrize(
    "time", [Time("2020-01-01T01:02:03"), Time([1.25], format="mjd")[0]]
)
def test_a_scalar_time_keeps_its_two_parts_where_we_read_them(time):
    assert (time._time.jd1, time._time.jd2) == (time.jd1, time.jd2)

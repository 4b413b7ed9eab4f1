"""Units of length and speed, as headers and ``--unit`` spell them."""

import re
from typing import Any, NamedTuple

from astropy import units as u

from ..text import plain, quoted

_LENGTHS = {
    r"km|kilomet(?:er|re)s?": u.km,
    r"m|met(?:er|re)s?": u.m,
    r"ft|feet": u.imperial.ft,
    r"au": u.au,
}
_DURATIONS = {
    r"s|secs?|seconds?": u.s,
    r"min": u.min,
    r"h|hr|hour": u.h,
    r"d|day": u.d,
}
SPEED = u.m / u.s


class Units(NamedTuple):
    """What ``--unit`` says."""

    length: Any
    #: None if only the length was given.
    speed: Any


def parse_unit(text: str, like: Any) -> Any:
    """Return the unit that ``text`` spells if it converts to ``like``, or None."""
    text = plain(text).strip()
    unit = _informal(text.lower()) or u.Unit(text, parse_strict="silent")
    return unit if unit.is_equivalent(like) else None


def parse_unit_flag(text: str) -> Units:
    """Read ``km`` or ``km,m/s``."""
    first, comma, second = text.partition(",")
    length, speed = parse_unit(first, u.m), parse_unit(second, SPEED)
    if length is None or (comma and speed is None):
        raise ValueError(
            f"{quoted(text)} is not a length such as km, or a length and a speed such"
            " as km,m/s"
        )
    return Units(length, speed)


def _informal(text: str) -> Any:
    """Read the likes of KM, metres, km/sec, km_s and mps, which Astropy does not."""
    for long, length in _LENGTHS.items():
        if re.fullmatch(long, text):
            return length
        for lasting, duration in _DURATIONS.items():
            per = r"(?: ?/ ?|_|p|[ _]per[ _])"
            if re.fullmatch(f"(?:{long}){per}(?:{lasting})", text):
                return length / duration
    return u.km / u.s if text == "kms" else None

"""What the title of a column means, and the size of the unit that it names."""

import re
from typing import Any, NamedTuple

from ...text import quoted

# Titles are compared in lower case, with nothing but their letters and digits.
_SPELLINGS = {
    "mjd": "mjd mjdutc utcmjd modifiedjuliandate modifiedjulianday",
    "jd": "jd jdutc juliandate julianday",
    "date": "date dateutc utcdate datetime utc epoch epochutc timestamp obstime",
    "time": "time timeutc utctime",
    "year": "year yr yyyy dateyear",
    "month": "month mm datemonth",
    "day": "day dd dateday",
    "hour": "hour hh",
    "xp": "xp x pmx xpole polex polarx polarmotionx",
    "yp": "yp y pmy ypole poley polary polarmotiony",
    "ut1_utc": "ut1utc ututc dut1 ut1minusutc deltaut1 deltaut1utc",
    "ut1_tai": "ut1tai ut1minustai",
    "tai_ut1": "taiut1 taiminusut1",
    "lod": "lod lengthofday",
    "dx": "dx dx2000 dx2000a deltax",
    "dy": "dy dy2000 dy2000a deltay",
    "dpsi": "dpsi ddpsi dpsi1980 deltapsi",
    "deps": "deps ddeps depsilon deps1980 deltaeps deltaepsilon",
    "status": "status polpmflag ut1flag",
    "type": "type",
    "data_type": "datatype",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_GREEK = {"δ": "d", "ψ": "psi", "ε": "eps", "σ": "sigma", "μ": "u"}
_SIGMA = r"(?:sigma|sig|error|err|e)(.+)|(.+?)(?:sigma|sig|error|err|er)"

ANGLES = ("xp", "yp", "dx", "dy", "dpsi", "deps")
TIMES = ("ut1_utc", "ut1_tai", "tai_ut1", "lod")

# In arcseconds and in seconds.
_ANGLE_UNITS = {
    1.0: "arcsec arcsecs arcsecond arcseconds as asec \" '' ″",
    1e-3: "mas marcsec milliarcsec milliarcsecond milliarcseconds",
    1e-6: "uas uarcsec microarcsec microarcsecond microarcseconds",
    3600.0: "deg degree degrees",
    206264.80624709636: "rad radian radians",
}
_TIME_UNITS = {
    1.0: "s sec secs second seconds s/d s/day",
    1e-3: "ms msec millisecond milliseconds ms/d ms/day",
    1e-6: "us usec microsecond microseconds",
}


class Title(NamedTuple):
    """The meaning of a column."""

    #: A key of `_SPELLINGS`, with ``sigma_`` in front for a standard error.
    name: str
    #: ``"A"`` or ``"B"`` where the title names a bulletin.
    bulletin: str = ""
    unit: str | None = None


def parse_title(text: str) -> Title | None:
    """Understand titles such as ``PM_x``, ``UT1-UTC (ms)`` and ``sigma_dX_mas``."""
    text, unit = _folded(text[:200]), None
    if bracket := re.search(r"[(\[]([^()[\]]*)[)\]]$", text):
        text, unit = text[: bracket.start()], bracket[1].strip()
    words = re.findall(r"[^\W_]+", re.sub(r"^bul(letin)?[ _]?b(?![a-z])", "bulb", text))
    if len(words) > 1 and unit is None and is_unit(words[-1]):
        unit = words.pop()
    bulletin = ""
    if len(words) > 1 and words[0] == "bulb":
        bulletin, words = "B", words[1:]
    elif len(words) > 1 and words[-1] in ("a", "b"):
        bulletin = words.pop().upper()

    word = "".join(words)
    if word in _NAMES:
        return Title(_NAMES[word], bulletin, unit)
    if sigma := re.fullmatch(_SIGMA, word):
        word = sigma[1] or sigma[2]
        name = "ut1_utc" if word == "ut1" else _NAMES.get(word, "")
        if name in ANGLES + TIMES:
            return Title(
                "sigma_" + ("ut1_utc" if "tai" in name else name), bulletin, unit
            )
    return None


def is_unit(text: str) -> bool:
    """Tell whether text is a usual name of a unit of angle or of time."""
    return bool(_look_up(text, _ANGLE_UNITS) or _look_up(text, _TIME_UNITS))


def unit_size(name: str, unit: Any) -> float:
    """Return the size of a column's unit in arcseconds or in seconds."""
    is_angle = name.removeprefix("sigma_") in ANGLES
    known = _ANGLE_UNITS if is_angle else _TIME_UNITS
    if isinstance(unit, str) and (size := _look_up(unit, known)):
        return size

    from astropy import units as u

    try:
        return float(u.Unit(unit).to(u.arcsec if is_angle else u.s))
    except (ValueError, TypeError, ArithmeticError):
        kind = "angle" if is_angle else "time"
        raise ValueError(
            f"{quoted(str(unit))} is not a unit of {kind}, which {name} needs"
        ) from None


def _look_up(text: str, units: dict[float, str]) -> float | None:
    word = _folded(text).strip("()[] ")
    return next((size for size, words in units.items() if word in words.split()), None)


def _folded(text: str) -> str:
    return text.casefold().translate(str.maketrans(_GREEK)).strip()

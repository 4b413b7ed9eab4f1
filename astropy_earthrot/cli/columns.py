"""Which columns of a table hold the time and the vectors, and in what units."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from astropy import units as u

from ..text import plain, quoted
from .times import SCALES
from .units import SPEED, parse_unit

COMPONENTS = ("x", "y", "z", "vx", "vy", "vz")

# A blank stands for an optional blank, underscore, hyphen or dot.
_POSITION = "(?:r|p|pos|position) {0}|{0} (?:position|pos)|{0}"
_VELOCITY = "(?:v|vel|velocity) {0}|{0} (?:dot|velocity|vel|rate)|d{0}/?dt|d{0}_dt"
_STEMS = [
    re.compile(
        f"({pattern.format(axis).replace(' ', '[ _.-]?')})(?![a-z0-9])(.*)",
        re.IGNORECASE | re.DOTALL,
    )
    for pattern in (_POSITION, _VELOCITY)
    for axis in "xyz"
]

_SCALE_WORDS = {"utcg": "utc", "gmt": "utc", "gpst": "gps", "tdt": "tt"} | {
    scale: scale for scale in SCALES
}
#: The words that make a column the time, from most to least likely.
_TIME_WORDS = ("time", "epoch", "t", "mjd", "jd", *_SCALE_WORDS, "ut", "date")
_OTHER_WORDS = ("stamp", "obs", "isot", "iso", "8601", "calendar", "doy", "days", "day")
_WORD = "|".join(sorted({*_TIME_WORDS, *_OTHER_WORDS} - {"t"}, key=len, reverse=True))
_PICTURE = r"\b(?:yyyy|dd|mm|hh)[-/.:][-/.:ymdthsfz ]+"


class Component(NamedTuple):
    """A column that holds one component of a vector."""

    place: int
    #: The name without its unit.
    stem: str
    #: None if the name gives none.
    unit: Any


class TimeColumn(NamedTuple):
    """A column whose name says that it holds times, and what else the name says."""

    place: int
    scale: str | None
    #: "mjd", "jd" or None.
    kind: str | None


def is_header(names: Sequence[str]) -> bool:
    """Tell whether some cells name x, y and z."""
    return all(
        any(stem.fullmatch(plain(name).strip()) for name in names)
        for stem in _STEMS[:3]
    )


def find_components(names: Sequence[str]) -> list[Component]:
    """Return the columns of x, y and z, and of vx, vy and vz if there are any."""
    found = [_find_component(names, number) for number in range(len(COMPONENTS))]
    wanted = found if any(found[3:]) else found[:3]
    for name, component in zip(COMPONENTS, wanted, strict=False):
        if component is None:
            raise ValueError(f"there is no column {name} among {_listed(names)}")
    return [component for component in wanted if component]


def find_times(names: Sequence[str]) -> list[TimeColumn]:
    """Return the columns that are named like times, the most likely first."""
    ranked = []
    for index, name in enumerate(names):
        words = _time_words(name)
        ranks = [rank for rank, word in enumerate(_TIME_WORDS) if word in words]
        scales = {_SCALE_WORDS[word] for word in words if word in _SCALE_WORDS}
        if ranks and len(scales) <= 1:
            kind = next((word for word in words if word in ("mjd", "jd")), None)
            column = TimeColumn(index, next(iter(scales), None), kind)
            ranked.append((ranks[0], index, column))
    if not ranked:
        raise ValueError(
            f"there is no column such as time, epoch, time (TT) or mjd among"
            f" {_listed(names)}"
        )
    columns = [column for *_, column in sorted(ranked)]
    best = names[columns[0].place].strip()
    if sum(name.strip().lower() == best.lower() for name in names) > 1:
        raise ValueError(f"two columns are named {quoted(best)}; rename one")
    return columns


def find_other_vector(names: Sequence[str]) -> list[str]:
    """Return three names that differ only in an x, a y and a z, if there are such."""
    spelled = {name.strip().lower(): name.strip() for name in names}
    for name in spelled:
        for letter in re.finditer("x", name):
            trio = [name[: letter.start()] + a + name[letter.end() :] for a in "xyz"]
            if all(member in spelled for member in trio):
                return [spelled[member] for member in trio]
    return []


def _find_component(names: Sequence[str], number: int) -> Component | None:
    like, kind = (u.m, "length") if number < 3 else (SPEED, "speed")
    found, refused = [], []
    for index, name in enumerate(names):
        if not (match := _STEMS[number].fullmatch(plain(name).strip())):
            continue
        stem, rest = match[1], match[2].strip(" \n_,/").removeprefix("in ")
        bracketed = re.fullmatch(r"[(\[{](.*)[)\]}]", rest)
        unit = parse_unit(bracketed[1] if bracketed else rest, like)
        if unit is not None or not rest:
            found.append(Component(index, stem, unit))
        elif bracketed:
            refused.append(name)
    if len(found) > 1:
        both = _listed([names[component.place] for component in found])
        raise ValueError(f"each of {both} may be {COMPONENTS[number]}; rename one")
    if refused and not found:
        raise ValueError(f"the column {quoted(refused[0])} has no unit of {kind}")
    return found[0] if found else None


def _time_words(name: str) -> list[str]:
    """Split a name into words. One that is unknown may be a zone or a unit: give up."""
    words: list[str] = []
    for token in re.findall(r"[^\W_]+", re.sub(_PICTURE, " ", name.lower())):
        if token in ("t", "d"):
            words.append(token)
        elif re.fullmatch(f"(?:{_WORD})+", token):
            words += re.findall(_WORD, token)
        else:
            return []
    return words


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:12])) + (", ..." if len(names) > 12 else "")

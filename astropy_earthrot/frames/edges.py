"""The edges of Astropy's transform graph that touch our frames."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from astropy import units as u
from astropy.coordinates import (
    GCRS,
    ITRS,
    TEME,
    CartesianRepresentation,
    FunctionTransform,
    UnitSphericalRepresentation,
    frame_transform_graph,
)
from astropy.time import Time

from ..eop.convert import to_tt
from ..errors import ArgumentError
from ..rotations import routes
from ..rotations.frame_rotation import FrameRotation
from ..rotations.orientation import Request
from ..rotations.settings import Choices, resolve
from .classes import FRAME_CLASSES, EarthRotFrame
from .state import State

_KEYWORDS = "earthrot_model", "earthrot_path", "earthrot_eop"
# Frames whose axes no model defines: their attributes only say how to get there.
_MODEL_FREE = "GCRS", "ITRF", "TEME"
_TIMELESS = "GCRS", "EME2000"
_ANY_TIME = Time(2451545.0, format="jd", scale="tt")


class End(NamedTuple):
    """One end of a transformation: a frame, its date and its keywords."""

    name: str
    time: Time | None
    choices: Choices


def register() -> None:
    """Add the edges, so costly that no route between built-in frames takes one.

    A direct edge wins at any cost. The half makes frames of the sky enter through
    GCRS and observed ones through ITRS.
    """
    costs = {GCRS: 100.0, ITRS: 100.5, TEME: 100.5}
    edges = dict.fromkeys(product(FRAME_CLASSES, repeat=2), 100.0)
    for ours, theirs in product(FRAME_CLASSES, costs):
        edges[ours, theirs] = edges[theirs, ours] = costs[theirs]
    for (source, target), cost in edges.items():
        FunctionTransform(transform, source, target, cost, frame_transform_graph)


def transform(coordinate: Any, frame: Any) -> Any:
    """Transform to or from one of our frames."""
    given = {name: getattr(coordinate, name, None) for name in _KEYWORDS}
    wanted = {name: getattr(frame, name, None) for name in _KEYWORDS}
    wanted = {name: wanted[name] or given[name] for name in _KEYWORDS}
    names = [routes.frame_name(type(end)) for end in (coordinate, frame)]
    if names[0] in _MODEL_FREE:
        given = {name: given[name] or wanted[name] for name in _KEYWORDS}
    source_time, target_time = _obstime(coordinate), _obstime(frame)
    if source_time is None:
        source_time = target_time
    elif target_time is None:
        target_time = source_time

    source = End(names[0], source_time, resolve(*given.values()))
    target = End(names[1], target_time, resolve(*wanted.values()))
    state = _to_geocentre(State.of(coordinate.data), coordinate, source)
    state = _from_geocentre(carry(state, source, target), frame, target)

    if not isinstance(frame, EarthRotFrame):
        return frame.realize_frame(state.representation())
    attributes = {
        k: v for k, v in (wanted | {"obstime": target_time}).items() if v is not None
    }
    return type(frame)(state.representation(), copy=False, **attributes)


def carry(state: State, source: End, target: End) -> State:
    """Express a geocentric state in other axes: the same GCRS vector, as a rule."""
    if source.name == target.name == "ITRF":
        return state
    same_keywords = source.choices[::2] == target.choices[::2]  # Model and EOP.
    if same_keywords and _same_instants(source.time, target.time):
        return _rotate(state, source.name, target.name, target)
    return _rotate(
        _rotate(state, source.name, "GCRS", source), "GCRS", target.name, target
    )


def _rotate(state: State, source: str, target: str, end: End) -> State:
    if source == target:
        return state
    time = end.time
    if source in _TIMELESS and target in _TIMELESS:
        time = _ANY_TIME
    elif time is None:
        raise ArgumentError(
            f"the transformation from {source} to {target} depends on the date, but no"
            " obstime was given; set it on the coordinate or on the target frame"
        )
    return state.rotated(FrameRotation(source, target, Request(time, end.choices)))


def _obstime(frame: Any) -> Time | None:
    """Return the date that the user gave. Astropy's default of J2000 is not one."""
    return None if frame.is_frame_attr_default("obstime") else frame.obstime


def _same_instants(first: Time | None, second: Time | None) -> bool:
    if first is None or second is None or first is second:
        return True
    if first.shape != second.shape or "ut1" in {first.scale} ^ {second.scale}:
        return False
    if first.scale != second.scale:
        first, second = to_tt(first), to_tt(second)
    # A change of scale rounds by a few 1e-16 days.
    return bool(
        np.all(abs((first.jd1 - second.jd1) + (first.jd2 - second.jd2)) < 1e-15)
    )


def _observer(frame: Any) -> tuple[Any, Any] | None:
    """Return the position and velocity of a built-in frame's origin, unless zero."""
    if isinstance(frame, ITRS) and not frame.is_frame_attr_default("location"):
        offset = np.stack(frame.location.geocentric, axis=-1)
        motion = np.zeros(3) * u.m / u.s
    elif isinstance(frame, GCRS) and not all(
        map(frame.is_frame_attr_default, ("obsgeoloc", "obsgeovel"))
    ):
        offset = frame.obsgeoloc.get_xyz(xyz_axis=-1)
        motion = frame.obsgeovel.get_xyz(xyz_axis=-1)
    else:
        return None
    return (offset, motion) if offset.value.any() or motion.value.any() else None


def _to_geocentre(state: State, frame: Any, end: End) -> State:
    if (observer := _observer(frame)) is None:
        return state
    if state.is_direction:
        return _aberrated(state, observer, end, toward_observer=False)
    return state.shifted(*observer)


def _from_geocentre(state: State, frame: Any, end: End) -> State:
    if (observer := _observer(frame)) is None:
        return state
    if state.is_direction:
        return _aberrated(state, observer, end, toward_observer=True)
    return state.shifted(-observer[0], -observer[1])


def _aberrated(
    state: State, observer: Any, end: End, *, toward_observer: bool
) -> State:
    """Move a star between geocentre and observer by Astropy's own route, in GCRS."""
    site = _rotate(State(*observer, None), end.name, "GCRS", end)
    if end.time is None:
        raise ArgumentError(
            "the aberration of a direction depends on obstime; give one"
        )
    time = to_tt(end.time, end.choices.eop)
    position, velocity = (
        CartesianRepresentation(part, xyz_axis=-1)
        for part in (site.position, site.velocity)
    )
    frames = (
        GCRS(obstime=time),
        GCRS(obstime=time, obsgeoloc=position, obsgeovel=velocity),
    )
    start, finish = frames if toward_observer else frames[::-1]

    state = _rotate(state, end.name, "GCRS", end)
    star = CartesianRepresentation(state.position, xyz_axis=-1)
    star = start.realize_frame(star.represent_as(UnitSphericalRepresentation))
    direction = star.transform_to(finish).cartesian.get_xyz(xyz_axis=-1)
    return _rotate(replace(state, position=direction), "GCRS", end.name, end)

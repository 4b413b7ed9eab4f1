"""The rows of a table taken to another frame, whatever the format of the file."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from astropy import units as u
from astropy.time import Time

from .. import rotation
from ..text import quoted
from . import columns
from .problems import RowError, note
from .times import TimeReader
from .units import SPEED, Units

_CLOCK = re.compile(r"\s*\d\d?:\d\d")


class Job(NamedTuple):
    """What the command line asks for. None means that a flag was not given."""

    source: str | None
    target: str
    unit: Units | None
    scale: str | None
    time_format: str | None


def agreed_scale(stated: str | None, flag: str | None) -> str | None:
    """Return the time scale that the file or ``--scale`` gives, if they agree."""
    if stated and flag and stated != flag:
        raise ValueError(f"the times are in {stated.upper()}, but --scale is {flag}")
    return stated or flag


class Converter:
    """Knows the columns of one table, and transforms its rows a block at a time.

    ``first_row`` is the first row as text, and ``units`` and ``scale`` are what the
    file says outside the names of its columns.
    """

    def __init__(
        self,
        job: Job,
        names: Sequence[str],
        first_row: Sequence[str],
        units: Sequence[Any] | None = None,
        scale: str | None = None,
    ) -> None:
        self._job, self.names = job, names
        self.components = columns.find_components(names)
        self.places = [component.place for component in self.components]
        self.units = [
            self._unit(number, None if units is None else units[place])
            for number, place in enumerate(self.places)
        ]
        length = self.units[0]
        self._factors = np.array(
            [unit.to(length / u.s ** (n // 3)) for n, unit in enumerate(self.units)]
        )
        #: One column, or that of the date and that of the time of day.
        self.time_columns = _time_columns(names, first_row)
        for column in self.time_columns:
            scale = column.scale or scale
        form = self.time_columns[0].kind or job.time_format
        self.times = TimeReader(agreed_scale(scale, job.scale), form)
        others = [name for i, name in enumerate(names) if i not in self.places]
        if trio := columns.find_other_vector(others):
            note(f"the columns {', '.join(trio)} pass through, and are not rotated")

    def read_times(self, parts: Sequence[Sequence[str]]) -> Time:
        """Read the cells of each of `time_columns`."""
        if len(parts) == 1:
            return self.times.read(parts[0])
        pairs = zip(*parts, strict=True)
        cells = [f"{date.strip()} {clock.strip() or '?'}" for date, clock in pairs]
        return self.times.read(cells)

    def transform(self, time: Time, values: Any) -> Any:
        """Return the array (rows, 3 or 6) in the target frame, or raise `RowError`."""
        self._check(values)
        change = rotation(self._job.source, self._job.target, time)
        values = values * self._factors
        if len(self.places) == 3:
            return change.apply(values) / self._factors
        state = change.apply_state(values[:, :3], values[:, 3:])
        return np.concatenate(state, axis=1) / self._factors

    def _check(self, values: Any) -> None:
        """Allow a row to lack its velocity or everything; any other gap loses data."""
        if np.isfinite(values).all():
            return
        present = ~np.isnan(values)
        needed = present.any(axis=1, keepdims=True).repeat(len(self.places), axis=1)
        needed[:, 3:] = present[:, 3:].any(axis=1, keepdims=True)
        for row, number in np.argwhere(needed & ~np.isfinite(values))[:1]:
            name = quoted(self.names[self.places[number]])
            state = "is infinite" if present[row, number] else "has no value"
            raise RowError(row, f"column {name} {state}, though the others have one")

    def _unit(self, number: int, declared: Any) -> Any:
        component, flag = self.components[number], self._job.unit
        name = quoted(self.names[component.place])
        stated = component.unit if declared is None else declared
        given = None if flag is None else flag[number // 3]
        if stated is None:
            if flag is None:
                raise ValueError(
                    f"the column {name} has no unit; give --unit, such as --unit km"
                    " for km and km/s"
                )
            return flag.length / u.s if given is None else given
        if not stated.is_equivalent(u.m if number < 3 else SPEED):
            kind = "length" if number < 3 else "speed"
            raise ValueError(
                f"the column {name} is in '{stated}', not a unit of {kind}"
            )
        if given is not None and given != stated:
            raise ValueError(f"the column {name} is in {stated}, but --unit is {given}")
        return stated


def _time_columns(names: Sequence[str], row: Sequence[str]) -> list[columns.TimeColumn]:
    found = columns.find_times(names)
    clocks = [column for column in found if row and _CLOCK.match(row[column.place])]
    others = [column for column in found if column not in clocks]
    dates = [column for column in others if "date" in names[column.place].lower()]
    if clocks and dates and ":" not in row[dates[0].place]:
        return [dates[0], clocks[0]]
    return (others or found)[:1]

"""The exceptions and warnings of the package."""

import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import TypeVar

from astropy.utils.exceptions import AstropyWarning

_T = TypeVar("_T")
_said: ContextVar[set[str] | None] = ContextVar("earthrot_warnings", default=None)


class EarthRotError(Exception):
    """The base class of the errors that this package defines."""


class EOPFormatError(EarthRotError, ValueError):
    """Earth orientation data cannot be read. The message says where and why."""


class EOPRangeError(EarthRotError, ValueError):
    """A date lies outside the Earth orientation table, or in a gap of it."""


class EOPDownloadError(EarthRotError, OSError):
    """A table cannot be fetched, or is not in the cache."""


class EOPRangeWarning(AstropyWarning):
    """The data in use do not cover a date, so the result is less accurate."""


class ArgumentError(EarthRotError, ValueError):
    """An argument has a value that is not accepted."""


class ArgumentTypeError(EarthRotError, TypeError):
    """An argument has a type that is not accepted."""


def choose(kind: str, given: object, accepted: Mapping[str, _T]) -> _T:
    """Look up a name in any letter case, or say which names are accepted."""
    if isinstance(given, str):
        if given in accepted:
            return accepted[given]
        for name, value in accepted.items():
            if name.casefold() == given.casefold():
                return value
    names = ", ".join(map(repr, accepted))
    raise ArgumentError(f"unknown {kind} {given!r}; accepted, in any case: {names}")


def warn(message: str, category: type[Warning] = EOPRangeWarning) -> None:
    """Warn from the user's own line, however deep inside Astropy the call is."""
    if (said := _said.get()) is not None:
        if message in said:
            return
        said.add(message)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and _is_library(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def warnings_once() -> Iterator[None]:
    """Give each warning only once, in a call that takes several steps."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


def _is_library(frame: FrameType) -> bool:
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package in ("astropy_earthrot", "astropy", "functools", "contextlib")

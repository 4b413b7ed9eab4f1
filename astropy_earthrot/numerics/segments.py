"""Costly smooth functions of time, replaced by cached polynomials on a fixed grid."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakSet

import numpy as np

from . import dual
from .dual import Number
from .products import product

# With no period under three days, this errs by under 0.002 uas in the nutation.
NODES = 16
SEGMENT_DAYS = 8.0
# Fitting a segment costs about as much as evaluating the series at this many epochs.
_WORTH_FITTING = 6
# From this many epochs in one segment, a lower degree repays the work of finding it.
_WORTH_NARROWING = 4096
#: Segments kept for each function: 180 years, in 4 to 14 MB.
CAPACITY = 8192

_ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
#: The days from the middle of a segment to its nodes.
NODE_DAYS = np.cos(_ANGLES) * SEGMENT_DAYS / 2
_POWERS = np.arange(float(NODES))
_TO_CHEBYSHEV = np.cos(np.outer(_ANGLES, _POWERS)) * np.r_[1, [2] * (NODES - 1)] / NODES
# Turns the coefficients of the powers of x into those of the derivative per day.
_DIFFERENTIATE = np.diag(_POWERS[1:], -1) * 2 / SEGMENT_DAYS
_BINOMIALS = np.array([[math.comb(n, k) for k in range(NODES)] for n in range(NODES)])


def _chebyshev_in_powers() -> Any:
    rows = np.eye(NODES)
    for k in range(2, NODES):
        rows[k] = 2 * np.roll(rows[k - 1], 1) - rows[k - 2]
    return rows


_TO_POWERS = _chebyshev_in_powers()
_instances: "WeakSet[Segments]" = WeakSet()


def clear_caches() -> None:
    """Forget every fitted segment, as a benchmark must."""
    for instance in list(_instances):
        instance.clear()


class Segments:
    """A function of days, evaluated through polynomials where that saves work.

    Whether it does is judged from the epochs alone, never from the cache, so the
    same call always gives the same bits.
    """

    def __init__(self, function: Callable[[Number], Sequence[Number]]) -> None:
        self.function = function
        self._cache: dict[int, Any] = {}
        self._lock = threading.Lock()
        _instances.add(self)

    def __len__(self) -> int:
        return len(self._cache)

    def clear(self) -> None:
        """Forget the fitted segments."""
        with self._lock:
            self._cache.clear()

    def __call__(self, days: Number) -> Sequence[Number]:
        """Return the function's values at a float or a one-dimensional array."""
        if isinstance(days, float):
            return self._at_one(days, 0)
        plain, order = dual.value(days), dual.order_of(days)
        if isinstance(plain, float):
            rows = self._at_one(plain, order)
        elif (rows := self._at_many(plain, order)) is None:
            return self.function(days)
        if not order:
            return rows
        count = len(rows) // (order + 1)
        return [dual.lift(rows[i::count], days) for i in range(count)]

    def _at_one(self, days: float, order: int) -> Any:
        index = math.floor(days / SEGMENT_DAYS)
        coefficients = self._cache.get(index)
        if coefficients is None:
            (coefficients,) = self._coefficients([index])
        x = (days / SEGMENT_DAYS - index) * 2 - 1
        return _with_derivatives(coefficients, order).dot(x**_POWERS).tolist()

    def _at_many(self, days: Any, order: int) -> Any:
        """Return rows of values, or None if the epochs are too few to repay a fit."""
        x = days / SEGMENT_DAYS
        index = np.floor(x)
        starts = np.flatnonzero(index[1:] != index[:-1]) + 1
        if (index[starts] < index[starts - 1]).any():
            by_time = np.argsort(index, kind="stable")
            rows = self._at_many(days[by_time], order)
            return None if rows is None else rows.take(np.argsort(by_time), axis=1)
        if days.size < _WORTH_FITTING * (starts.size + 1):
            return None

        x -= index + 0.5
        x *= 2
        edges = [0, *starts.tolist(), days.size]
        indices = index[edges[:-1]].astype(int).tolist()
        fitted = _with_derivatives(np.array(self._coefficients(indices)), order)
        if not starts.size and days.size >= _WORTH_NARROWING:
            fitted, x = _narrowed(fitted, x)
        powers = _powers(x, fitted.shape[2])
        rows = _empty_rows(fitted.shape[1], days.size)
        for coefficients, start, stop in zip(fitted, edges, edges[1:], strict=False):
            product(coefficients, powers[:, start:stop], out=rows[:, start:stop])
        return rows

    def _coefficients(self, indices: list[int]) -> list[Any]:
        found = {index: self._cache.get(index) for index in indices}
        if missing := [index for index, kept in found.items() if kept is None]:
            fresh = dict(zip(missing, map(np.copy, self._fit(missing)), strict=True))
            found.update(fresh)
            with self._lock:
                self._cache.update(fresh)
                while len(self._cache) > CAPACITY:
                    del self._cache[next(iter(self._cache))]
        return list(found.values())

    def _fit(self, indices: list[int]) -> Any:
        days = np.add.outer((np.array(indices) + 0.5) * SEGMENT_DAYS, NODE_DAYS)
        values = np.stack(np.broadcast_arrays(*self.function(days)), axis=1)
        # One product for both steps would lose four digits to cancellation.
        return (values @ _TO_CHEBYSHEV) @ _TO_POWERS


def _empty_rows(count: int, size: int) -> Any:
    """Put rows an odd number of cache lines apart, or they evict each other."""
    return np.empty((count, (size // 8 + 1 | 1) * 8))[:, :size]


def _narrowed(coefficients: Any, x: Any) -> tuple[Any, Any]:
    """Expand about the middle of `x`, and drop the powers that rounding would lose."""
    low, high = dual.bounds(x)
    middle, reach = (high + low) / 2, (high - low) / 2
    shift = _BINOMIALS * middle ** abs(np.subtract.outer(_POWERS, _POWERS))
    shifted = coefficients @ shift
    rounding = 1e-16 * abs(coefficients).sum(axis=2, keepdims=True)
    (kept,) = (abs(shifted) * reach**_POWERS > rounding).any(axis=(0, 1)).nonzero()
    return shifted[..., : kept.max(initial=1) + 1], x - middle


def _powers(x: Any, count: int) -> Any:
    powers = _empty_rows(count, x.size)
    powers[0], powers[1], known = 1.0, x, 2
    while known < count:
        x, higher = x * x, powers[known : 2 * known]
        np.multiply(powers[: len(higher)], x, out=higher)
        known *= 2
    return powers


def _with_derivatives(coefficients: Any, order: int) -> Any:
    if not order:
        return coefficients
    higher = _with_derivatives(coefficients @ _DIFFERENTIATE, order - 1)
    return np.concatenate([coefficients, higher], axis=-2)

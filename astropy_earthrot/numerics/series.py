"""The evaluator of every Poisson series in the package."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import dual
from .dual import Number

PHASE_DEGREE = 4

# Sines and cosines are the whole cost, so each term gets only the precision that
# its size needs. The limits are in microarcseconds, two centuries from the origin.
# Together the two cheap kinds err by 0.001 uas rms.
_NEEDS_DOUBLE = 2000.0
_NEEDS_SINGLE = 5.0
_TABLE_SIZE = 2**16
# Sums with fewer terms than this are not worth a column in the widest product.
_MANY_TERMS = 100
# Epochs times terms in one step, so that the work arrays stay in the processor's cache.
_CHUNK = 49152


@dataclass(frozen=True)
class Terms:
    """A polynomial plus the sum of t**power Re(amplitude exp(i phase(t)))."""

    #: Radians, as a polynomial in t for each term: shape (terms, PHASE_DEGREE + 1).
    phase: NDArray[np.float64]
    power: NDArray[np.intp]
    #: The coefficient of the cosine, less i times that of the sine.
    amplitude: NDArray[np.complex128]
    #: How much of this quantity turns the Earth by a microarcsecond.
    microarcsecond: float
    polynomial: tuple[float, ...] = (0.0,)

    def __add__(self, other: "Terms") -> "Terms":
        polynomial = np.polyadd(self.polynomial[::-1], other.polynomial[::-1])[::-1]
        return Terms(
            np.concatenate([self.phase, other.phase]),
            np.concatenate([self.power, other.power]),
            np.concatenate([self.amplitude, other.amplitude]),
            self.microarcsecond,
            tuple(polynomial.tolist()),
        )

    def select(self, keep: NDArray[np.bool_]) -> "Terms":
        """Return some of the periodic terms, without the polynomial."""
        parts = self.phase[keep], self.power[keep], self.amplitude[keep]
        return Terms(*parts, self.microarcsecond)


class PoissonSeries:
    """Several quantities, evaluated together so that they share sines and cosines."""

    def __init__(self, quantities: Sequence[Terms]) -> None:
        self._polynomials = [terms.polynomial for terms in quantities]
        self._powers = [int(terms.power.max(initial=0)) + 1 for terms in quantities]
        phase, amplitude, size = self._gather(quantities)

        is_rare = np.count_nonzero(amplitude, axis=0) < _MANY_TERMS
        double = size > _NEEDS_DOUBLE
        single = ~double & ((size > _NEEDS_SINGLE) | amplitude[:, is_rare].any(axis=1))
        kinds = (
            (double, _in_double, np.float64),
            (single, _in_single, np.float32),
            (~double & ~single, _from_table, np.float32),
        )
        self._groups = [
            _Group(phase[which], amplitude[which], add_up, dtype)
            for which, add_up, dtype in kinds
            if which.any()
        ]

    def _gather(self, quantities: Sequence[Terms]) -> tuple[Any, Any, Any]:
        """Merge terms of equal phase. There is one sum per quantity and power."""
        every = np.concatenate([terms.phase for terms in quantities])
        keys = every.view(f"V{every.itemsize * every.shape[1]}").ravel()
        _, first, row = np.unique(keys, return_index=True, return_inverse=True)
        amplitude = np.zeros((first.size, sum(self._powers)), complex)
        size = np.zeros(first.size)
        column = 0
        for terms, powers in zip(quantities, self._powers, strict=True):
            own, row = row[: terms.power.size], row[terms.power.size :]
            np.add.at(amplitude, (own, column + terms.power), terms.amplitude)
            largest = abs(amplitude[:, column : column + powers]) @ 2.0 ** np.arange(
                powers
            )
            size = np.maximum(size, largest / terms.microarcsecond)
            column += powers
        return every[first], amplitude, size

    def __call__(self, t: Number) -> list[Number]:
        """Return each quantity at `t`.

        For two-dimensional `t`, no row's result depends on the other rows by a bit.
        """
        plain, order = dual.value(t), dual.order_of(t)
        basis = np.atleast_1d(plain)[..., None] ** np.arange(PHASE_DEGREE + 1.0)
        sums = np.zeros((sum(self._powers), order + 1, *basis.shape[:-1]))
        for group in self._groups:
            group.add_to(sums, basis)
        columns = iter(sums[..., 0].tolist() if isinstance(plain, float) else sums)
        return [
            dual.polynomial([dual.lift(next(columns), t) for _ in range(powers)], t)
            + dual.polynomial(polynomial, t)
            for powers, polynomial in zip(self._powers, self._polynomials, strict=True)
        ]


class _Group:
    """Terms that are evaluated to the same precision."""

    def __init__(
        self, phase: Any, amplitude: Any, add_up: Callable[[Any, Any], Any], dtype: type
    ) -> None:
        self._columns = np.flatnonzero(amplitude.any(axis=0))
        self._turns = np.ascontiguousarray(phase.T / math.tau)
        self._add_up = add_up
        # A frequency changes by under 1e-5 in 200 years, so rates take it as constant.
        factor = 1j * phase[:, 1, None, None]
        amplitude = amplitude[:, self._columns, None]

        @cache
        def weights(order: int) -> Any:
            w = (amplitude * factor ** np.arange(order + 1)).reshape(len(phase), -1)
            return np.stack([w.real, -w.imag], axis=1).astype(dtype)

        self._weights = weights

    def add_to(self, sums: Any, basis: Any) -> None:
        weights = self._weights(sums.shape[1] - 1)
        result = np.empty((*basis.shape[:-1], weights.shape[-1]))
        step = max(1, _CHUNK // (len(weights) * math.prod(basis.shape[1:-1])))
        for start in range(0, len(basis), step):
            chunk = slice(start, start + step)
            result[chunk] = self._add_up(basis[chunk] @ self._turns, weights)
        sums[self._columns] += np.moveaxis(result, -1, 0).reshape(-1, *sums.shape[1:])


def _in_double(turns: Any, weights: Any) -> Any:
    turns -= np.rint(turns)
    turns *= math.tau
    return np.cos(turns) @ weights[:, 0] + np.sin(turns) @ weights[:, 1]


def _in_single(turns: Any, weights: Any) -> Any:
    turns -= np.rint(turns)
    angle = turns.astype(np.float32)
    angle *= np.float32(math.tau)
    return np.cos(angle) @ weights[:, 0] + np.sin(angle) @ weights[:, 1]


def _from_table(turns: Any, weights: Any) -> Any:
    # At this size one unit in the last place is one step of the table, so the
    # addition rounds the phase and leaves its index in the low bits.
    turns += 1.5 * 2.0**52 / _TABLE_SIZE
    index = turns.view(np.int64)
    index &= _TABLE_SIZE - 1
    cos_sin = _unit_circle().take(index, mode="clip").view(np.float32)
    return cos_sin @ weights.reshape(-1, weights.shape[-1])


@cache
def _unit_circle() -> NDArray[np.complex64]:
    angle = np.arange(_TABLE_SIZE, dtype=np.float32) * np.float32(
        math.tau / _TABLE_SIZE
    )
    return np.stack([np.cos(angle), np.sin(angle)], axis=1).view(np.complex64).ravel()

"""The evaluator of every Poisson series in the package."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import dual
from .dual import Number
from .products import product

PHASE_DEGREE = 4

# Sines and cosines are the whole cost, so each term gets only the precision that
# its size needs. The limits are in microarcseconds, two centuries from the origin.
# Together the cheap kinds err by 0.001 uas rms.
_NEEDS_DOUBLE = 2000.0
_NEEDS_SINGLE = 5.0
_TABLE_SIZE = 2**16
# Sums with fewer terms than this are not worth a column in the widest product.
_MANY_TERMS = 100
# Epochs times terms in one step, so that the work arrays stay in the processor's cache.
_CHUNK = 49152
_ROWS = 16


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


class Stencil(NamedTuple):
    """Small offsets from the centres of a regular grid, in the unit of t."""

    offsets: NDArray[np.float64]
    spacing: float

    def centres(self, t: Any) -> Any:
        """Return the centre of each row of `t`, or None unless every row fits."""
        if np.shape(t)[1:] != self.offsets.shape:
            return None
        centres = t - self.offsets
        return centres[:, 0] if np.ptp(centres, axis=1).max() < 1e-13 else None

    def seats(self, centres: Any) -> Any:
        """Return a place for each centre, in batches of `_ROWS`.

        A matrix product rounds differently in different rows. Each centre always gets
        the same row of some batch, so its result never depends on the others.
        """
        row = np.floor(centres / self.spacing).astype(int) % _ROWS
        taken = np.cumsum(row[:, None] == np.arange(_ROWS), axis=0)
        return (taken[np.arange(row.size), row] - 1) * _ROWS + row


class PoissonSeries:
    """Several quantities, evaluated together so that they share sines and cosines."""

    def __init__(
        self, quantities: Sequence[Terms], stencil: Stencil | None = None
    ) -> None:
        """Two-dimensional `t` whose rows fit `stencil` will go faster."""
        self._stencil = stencil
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
        """Return each quantity at `t`."""
        plain, order = dual.value(t), dual.order_of(t)
        sums = np.zeros((sum(self._powers), order + 1, np.size(plain)))
        stencil = self._stencil
        centres = None if order or stencil is None else stencil.centres(plain)
        if stencil is None or centres is None:
            basis = _powers(plain)
            for group in self._groups:
                group.add_to(sums, basis)
        else:
            for group in self._groups:
                group.add_on_stencil(sums, centres, stencil)
        sums = sums.reshape(*sums.shape[:2], *np.shape(plain))
        columns: Iterator[Any] = iter(
            sums.tolist() if isinstance(plain, float) else sums
        )
        return [
            dual.polynomial([dual.lift(next(columns), t) for _ in range(powers)], t)
            + dual.polynomial(polynomial, t)
            for powers, polynomial in zip(self._powers, self._polynomials, strict=True)
        ]


def _powers(t: Any) -> Any:
    return np.vander(np.ravel(t), PHASE_DEGREE + 1, increasing=True)


class _Group:
    """Terms that are evaluated to the same precision.

    A frequency changes by under 1e-5 in 200 years, so rates take it as constant, and
    so does the stencil, for the small terms.
    """

    def __init__(
        self, phase: Any, amplitude: Any, add_up: Callable[[Any, Any], Any], dtype: type
    ) -> None:
        self._columns = np.flatnonzero(amplitude.any(axis=0))
        self._turns = np.ascontiguousarray(phase.T / math.tau)
        self._spin = 1j * phase[:, 1, None, None]
        self._amplitude = amplitude[:, self._columns, None]
        self._add_up, self._dtype = add_up, dtype
        self._weights: dict[Any, Any] = {}

    def _weighted(self, key: Any, factors: Callable[[], Any]) -> Any:
        """Return what multiplies each cosine and sine: (terms, 2, sums)."""
        if key not in self._weights:
            w = (self._amplitude * factors()).reshape(len(self._spin), -1)
            self._weights[key] = np.stack([w.real, -w.imag], axis=1).astype(self._dtype)
        return self._weights[key]

    def add_to(self, sums: Any, basis: Any) -> None:
        """Add to `sums` (columns, derivatives, epochs)."""
        count = sums.shape[1]
        weights = self._weighted(count, lambda: self._spin ** np.arange(count))
        result = self._evaluate(self._add_up, basis, weights)
        sums[self._columns] += result.T.reshape(self._columns.size, *sums.shape[1:])

    def add_on_stencil(self, sums: Any, centres: Any, stencil: Stencil) -> None:
        """Do the same with one sine and cosine a row, by the addition theorem."""
        weights = self._weighted(
            "stencil", lambda: np.exp(self._spin * stencil.offsets)
        )
        seats = stencil.seats(centres)
        seated = np.zeros((seats.max() // _ROWS + 1) * _ROWS)
        seated[seats] = centres
        batches = _powers(seated).reshape(-1, _ROWS, PHASE_DEGREE + 1)
        if self._dtype is np.float64:
            result = self._with_drift(batches, weights, stencil.offsets)
        else:
            result = self._evaluate(_in_single, batches, weights)
        result = result.reshape(seated.size, -1, stencil.offsets.size)[seats]
        sums[self._columns, 0] += result.swapaxes(0, 1).reshape(-1, sums.shape[2])

    def _with_drift(self, basis: Any, weights: Any, offsets: Any) -> Any:
        """Add up large terms, to first order in the change of their frequencies."""
        turns = basis @ self._turns
        angle = math.tau * (turns - np.rint(turns))
        cos, sin = np.cos(angle), np.sin(angle)
        slopes = math.tau * np.arange(2, PHASE_DEGREE + 1)[:, None] * self._turns[2:]
        drift = basis[..., 1:-1] @ slopes
        of_cos, of_sin = weights[:, 0], weights[:, 1]
        change = product(drift * cos, of_sin) - product(drift * sin, of_cos)
        change *= np.tile(offsets, self._columns.size)
        return product(cos, of_cos) + product(sin, of_sin) + change

    def _evaluate(self, add_up: Any, basis: Any, weights: Any) -> Any:
        result = np.empty((*basis.shape[:-1], weights.shape[-1]))
        step = max(1, _CHUNK // (len(weights) * math.prod(basis.shape[1:-1])))
        for start in range(0, len(basis), step):
            chunk = slice(start, start + step)
            result[chunk] = add_up(basis[chunk] @ self._turns, weights)
        return result


def _in_double(turns: Any, weights: Any) -> Any:
    turns -= np.rint(turns)
    turns *= math.tau
    return product(np.cos(turns), weights[:, 0]) + product(np.sin(turns), weights[:, 1])


def _in_single(turns: Any, weights: Any) -> Any:
    turns -= np.rint(turns)
    angle = turns.astype(np.float32)
    angle *= np.float32(math.tau)
    return product(np.cos(angle), weights[:, 0]) + product(np.sin(angle), weights[:, 1])


def _from_table(turns: Any, weights: Any) -> Any:
    # At this size one unit in the last place is one step of the table, so the
    # addition rounds the phase and leaves its index in the low bits.
    turns += 1.5 * 2.0**52 / _TABLE_SIZE
    index = turns.view(np.int64)
    index &= _TABLE_SIZE - 1
    cos_sin = _unit_circle().take(index, mode="clip").view(np.float32)
    return product(cos_sin, weights.reshape(-1, weights.shape[-1]))


@cache
def _unit_circle() -> NDArray[np.complex64]:
    angle = np.arange(_TABLE_SIZE, dtype=np.float32) * np.float32(
        math.tau / _TABLE_SIZE
    )
    return np.stack([np.cos(angle), np.sin(angle)], axis=1).view(np.complex64).ravel()

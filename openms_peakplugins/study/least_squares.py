"""Linear least squares for curves that each cover a short stretch of the grid. Time grows linearly with the grid.

In the order in which the curves end, each overlaps an unbroken run of those before it, and Cholesky's factor has no
other entries. SciPy's solvers use a whole band, which the baseline makes ten times as wide, and give no errors.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Indices, kernel, subkernel

# Relative to its own weight, what keeps a curve solvable that the others can fully stand in for.
_LEAST_PIVOT = 1e-10


@dataclass(frozen=True, eq=False)
class Columns:
    """Curves on `size` bins. Curve k starts at the bin `first[k]`, and is `values[offsets[k] : offsets[k + 1]]`."""

    size: int
    first: Indices
    offsets: Indices
    values: Floats

    @classmethod
    def of(cls, size: int, tables: Floats, kinds: Indices, centres: Floats, reaches: Floats) -> Self:
        """Curve k is the row `kinds[k]` of `tables`, stretched over `reaches[k]` bins to each side of its centre."""
        first = np.clip(np.ceil(centres - reaches), 0, size).astype(np.intp)
        stop = np.clip(np.ceil(centres + reaches), 0, size).astype(np.intp)
        offsets = np.concatenate(([0], np.cumsum(stop - first)))
        return cls(size, first, offsets, _stretch(tables, kinds, centres, reaches, first, offsets))

    def __len__(self) -> int:
        return len(self.first)

    def dot(self, values: Floats) -> Floats:
        """The inner product of each curve with values on the grid."""
        return _dot(self.first, self.offsets, self.values, values)

    def energy(self, weights: Floats) -> Floats:
        """The weighted sum of each curve's squares."""
        return _dot(self.first, self.offsets, self.values**2, weights)

    def sum(self, amounts: Floats) -> Floats:
        """The sum of the first curves on the grid, each times its amount."""
        return _sum(self.first, self.offsets, self.values, np.ascontiguousarray(amounts), self.size)


class LeastSquares:
    """Fits the curves to any values that have these weights.

    Args:
        weights: the inverse variance of each bin.
        prior: the inverse covariance of the amounts before the fit, as rows, columns and values of one triangle. It
            may tie only curves that overlap.
    """

    def __init__(self, columns: Columns, weights: Floats, prior: tuple[Indices, Indices, Floats]) -> None:
        self.columns, self.weights = columns, weights
        stops = columns.first + np.diff(columns.offsets)
        self._order = order = np.argsort(stops, kind="stable")
        first, stops, rows = columns.first[order], stops[order], np.arange(len(order))
        # Row i of the matrix has the columns from `lowest[i]` to i, and its entry (i, j) is at `origins[i] + j`.
        lowest = np.minimum(np.searchsorted(stops, first, side="right"), rows)
        origins = np.cumsum(rows + 1 - lowest) - 1 - rows
        matrix = _normal_matrix(lowest, origins, first, stops, columns.offsets[order], columns.values, weights)
        one, other = self._unsorted(rows)[np.array(prior[:2])]
        matrix[origins[np.maximum(one, other)] + np.minimum(one, other)] += prior[2]
        self._factor = (_factorise(matrix, lowest, origins), lowest, origins)

    def solve(self, values: Floats) -> Floats:
        """The amount of each curve."""
        products = self.columns.dot(self.weights * values)[self._order]
        return self._unsorted(_substitute(*self._factor, products))

    def errors(self) -> Floats:
        """The standard error of each amount, with all others free."""
        return self._unsorted(np.sqrt(np.abs(_inverse_diagonal(*self._factor))))

    def _unsorted(self, values: NDArray) -> NDArray:
        result = np.empty_like(values)
        result[self._order] = values
        return result


@kernel
def _stretch(
    tables: Floats, kinds: Indices, centres: Floats, reaches: Floats, first: Indices, offsets: Indices
) -> Floats:
    values, last = np.empty(offsets[-1]), tables.shape[1] - 1
    for k in range(len(first)):
        table, stride = tables[kinds[k]], last / (2 * reaches[k])
        start = (first[k] - centres[k] + reaches[k]) * stride
        curve = values[offsets[k] : offsets[k + 1]]
        for i in range(len(curve)):
            place = start + i * stride
            below = min(int(place), last - 1)
            left, right = table[np.uintp(below)], table[np.uintp(below + 1)]
            curve[i] = left + (place - below) * (right - left)
    return values


@kernel
def _dot(first: Indices, offsets: Indices, values: Floats, other: Floats) -> Floats:
    products = np.empty(len(first))
    for k in range(len(first)):
        products[k] = _inner(values, offsets[k], other, first[k], offsets[k + 1] - offsets[k])
    return products


@kernel
def _sum(first: Indices, offsets: Indices, values: Floats, amounts: Floats, size: int) -> Floats:
    total = np.zeros(size)
    for k in range(len(amounts)):
        curve, under = values[offsets[k] : offsets[k + 1]], total[first[k] :]
        for i in range(len(curve)):
            under[i] += amounts[k] * curve[i]
    return total


@kernel
def _normal_matrix(
    lowest: Indices, origins: Indices, first: Indices, stops: Indices, offsets: Indices, values: Floats, weights: Floats
) -> Floats:
    matrix, weighted = np.empty(origins[-1] + len(first)), np.empty(len(weights))
    for i in range(len(first)):
        for k in range(stops[i] - first[i]):
            weighted[np.uintp(k)] = values[np.uintp(offsets[i] + k)] * weights[np.uintp(first[i] + k)]
        for j in range(lowest[i], i + 1):
            start = max(first[i], first[j])
            own, other = start - first[i], offsets[j] + start - first[j]
            matrix[origins[i] + j] = _inner(weighted, own, values, other, stops[j] - start)
    return matrix


@subkernel
def _inner(one: Floats, start: int, other: Floats, other_start: int, length: int) -> float:
    """Of two stretches. Unsigned indices need no test for a negative one, and so the loop vectorises."""
    total = 0.0
    for k in range(length):
        total += one[np.uintp(start + k)] * other[np.uintp(other_start + k)]
    return total


@kernel
def _factorise(matrix: Floats, lowest: Indices, origins: Indices) -> Floats:
    """In place, into L D L', with D on the diagonal."""
    for i in range(len(lowest)):
        for j in range(lowest[i], i):
            start = max(lowest[i], lowest[j])
            matrix[origins[i] + j] -= _inner(matrix, origins[i] + start, matrix, origins[j] + start, j - start)
        own = matrix[origins[i] + i]
        pivot = own
        for j in range(lowest[i], i):
            factor = matrix[origins[i] + j] / matrix[origins[j] + j]
            pivot -= factor * matrix[origins[i] + j]
            matrix[origins[i] + j] = factor
        matrix[origins[i] + i] = max(pivot, _LEAST_PIVOT * own) if own > 0 else 1.0
    return matrix


@kernel
def _substitute(factor: Floats, lowest: Indices, origins: Indices, products: Floats) -> Floats:
    for i in range(len(lowest)):
        products[i] -= _inner(factor, origins[i] + lowest[i], products, lowest[i], i - lowest[i])
    for i in range(len(lowest)):
        products[i] /= factor[origins[i] + i]
    for i in range(len(lowest) - 1, -1, -1):
        for j in range(lowest[i], i):
            products[j] -= factor[origins[i] + j] * products[i]
    return products


@kernel
def _inverse_diagonal(factor: Floats, lowest: Indices, origins: Indices) -> Floats:
    """By Takahashi's recurrence, which needs the inverse only where the factor has entries."""
    inverse, diagonal, totals = np.empty(len(factor)), np.empty(len(lowest)), np.empty(len(lowest))
    # The rows below j that have an entry in its column, from the last up; and those entries.
    rows, column, count = np.empty(len(lowest), np.intp), np.empty(len(lowest)), 0
    for j in range(len(lowest) - 1, -1, -1):
        earlier, count = count, 0
        for place in range(earlier):
            if lowest[rows[place]] <= j:
                rows[count], column[count] = rows[place], factor[origins[rows[place]] + j]
                totals[count] = 0.0
                count += 1
        diagonal[j] = 1 / factor[origins[j] + j]
        for place in range(count):
            row, total = origins[rows[place]], inverse[origins[rows[place]] + rows[place]] * column[place]
            for other in range(place + 1, count):
                known = inverse[np.uintp(row + rows[other])]
                total += known * column[other]
                totals[other] += known * column[place]
            inverse[row + j] = -(total + totals[place])
            diagonal[j] -= inverse[row + j] * column[place]
        inverse[origins[j] + j] = diagonal[j]
        rows[count] = j
        count += 1
    return diagonal

"""The factor that brings each spectrum to the scale of the study."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Indices, Mask
from .quality import largest_columns
from .settings import Normalisation
from .spectra import spread_over

# A cell is clear from this many standard errors on.
CLEAR = 3.0
_MOST_PEAKS = 300
# So many spectra give the typical area of a peak to a few percent of its scatter.
_MOST_SPECTRA = 2000
# Huber's limit, in standard deviations, which keeps 95% of the efficiency of a mean.
_HUBER_LIMIT = 1.345
_HUBER_ROUNDS, _REFERENCE_ROUNDS = 8, 4
# Two unrelated spectra with a peak in every ten FWHM share a seventh of their columns.
_BEYOND_CHANCE = 0.2
# A peak's scatter starts from the usual one, with the weight of so many spectra, or one would rule all by chance.
_PRIOR_SPECTRA = 8
# Turns the mean absolute deviation of normal values into their standard deviation.
_MEAN_TO_SIGMA = np.sqrt(np.pi / 2)


@dataclass(frozen=True, eq=False)
class Normaliser:
    """What a study has shown of its typical spectrum. With it, a row's scale follows from that row alone.

    Attributes:
        columns: the peaks that tell a spectrum's size.
        typical, scatter: for `pqn`, the median and the standard deviation of each one's ln(area), where it is clear.
        size: that of the typical spectrum.
    """

    method: Normalisation
    columns: Indices
    typical: Floats
    scatter: Floats
    size: float = 1.0

    @classmethod
    def learn(cls, areas: NDArray, errors: NDArray, trusted: Mask, method: Normalisation, reference: int = 0) -> Self:
        """From the `trusted` rows, whose median scale becomes 1. `reference` is the column for that method."""
        columns = np.array([reference])
        if method == "total":
            columns = np.flatnonzero(np.logical_and.reduce(np.isfinite(areas), axis=0, where=trusted[:, None]))
        elif method in ("pqn", "median"):
            columns = largest_columns(areas, trusted, _MOST_PEAKS)
        rows = spread_over(np.flatnonzero(trusted), _MOST_SPECTRA)
        areas, errors = areas[rows], np.nan_to_num(errors[rows])  # the mean-spectrum method has none
        clear_in = np.count_nonzero(areas[:, columns] > CLEAR * errors[:, columns], axis=0)
        if method == "median" and (is_common := clear_in >= len(rows) / 2).any():
            columns = columns[is_common]
        normaliser = cls(method, columns, np.zeros(len(columns)), np.zeros(len(columns)))
        with _quietly():
            if method == "pqn":
                is_shared = clear_in >= min(2, len(rows))
                normaliser = replace(normaliser, columns=columns[is_shared])._with_typical(areas, errors)
            size = float(np.nanmedian(normaliser._sizes(areas, errors)))
        return replace(normaliser, size=size)

    def scales(self, areas: NDArray, errors: NDArray) -> Floats:
        """What to multiply each row by, or NaN if it lacks what the method needs."""
        blocks = [slice(first, first + _MOST_SPECTRA) for first in range(0, len(areas), _MOST_SPECTRA)]
        with _quietly():
            return self.size / np.concatenate(
                [self._sizes(areas[rows], np.nan_to_num(errors[rows])) for rows in blocks]
            )

    def _sizes(self, areas: NDArray, errors: NDArray) -> Floats:
        if self.method == "none":
            return np.ones(len(areas))
        if self.method == "pqn":
            return np.exp(self._ln_quotient(*self._logarithms(areas, errors)))
        chosen = areas[:, self.columns].astype(float)
        size = np.nanmedian(chosen, axis=1) if self.method == "median" else chosen.sum(axis=1)
        least = CLEAR * errors[:, self.columns[0]] if self.method == "reference" else 0
        return np.where(size > least, size, np.nan)

    def _logarithms(self, areas: NDArray, errors: NDArray) -> tuple[Floats, Floats]:
        """Of the clear areas, and their standard errors."""
        areas, errors = areas[:, self.columns].astype(float), errors[:, self.columns]
        return np.log(np.where(areas > CLEAR * errors, areas, np.nan)), errors / areas

    def _with_typical(self, areas: NDArray, errors: NDArray) -> Self:
        """Only the spectra that have a peak say how large it is, so the peaks of one kind normalise that kind.

        Kinds are scaled against each other by the peaks that most spectra have, if there are more of those than
        chance gives. Otherwise they stay as they were measured.
        """
        logarithms, errors = self._logarithms(areas, errors)
        is_clear, quotients = np.isfinite(logarithms), logarithms - np.nanmedian(logarithms, axis=0)
        is_common = is_clear & (is_clear.mean(axis=0) > 0.5)
        is_linked = is_common.sum(axis=1) > _BEYOND_CHANCE * is_clear.sum(axis=1)
        normaliser, ln_size = self, np.nanmedian(np.where(is_common | ~is_linked[:, None], quotients, np.nan), axis=1)
        for _ in range(_REFERENCE_ROUNDS):
            typical = np.nanmedian(logarithms - ln_size[:, None], axis=0)
            deviations = np.abs(logarithms - ln_size[:, None] - typical)
            counts, usual = np.isfinite(deviations).sum(axis=0), np.nanmedian(np.nanmean(deviations, axis=0))
            scatter = (
                _MEAN_TO_SIGMA * (np.nansum(deviations, axis=0) + _PRIOR_SPECTRA * usual) / (counts + _PRIOR_SPECTRA)
            )
            normaliser = replace(self, typical=typical, scatter=scatter)
            ln_size = normaliser._ln_quotient(logarithms, errors)
        return normaliser

    def _ln_quotient(self, logarithms: Floats, errors: Floats) -> Floats:
        """Probabilistic quotient normalisation (Dieterle et al. 2006): the typical quotient to the typical spectrum.

        It starts from the median quotient, and goes on to a Huber mean in which a peak weighs by how steady it is. That
        is as little disturbed by a few large changes, and scatters less.
        """
        quotients, deviation = logarithms - self.typical, np.hypot(self.scatter, errors)
        centre = np.nanmedian(quotients, axis=1)
        for _ in range(_HUBER_ROUNDS):
            weights = deviation**-2 / np.maximum(np.abs(quotients - centre[:, None]) / (_HUBER_LIMIT * deviation), 1)
            centre = np.nansum(weights * quotients, axis=1) / np.nansum(weights, axis=1)
        return centre


@contextmanager
def _quietly() -> Iterator[None]:
    """For rows and columns that are all NaN."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield

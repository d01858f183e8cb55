"""Peaks that only a few spectra have: what the model leaves over at one place more often than chance would."""

import numpy as np

from ..numerics.arrays import Floats, Indices
from .clusters import cluster_numbers, leaders
from .finding import Found
from .fitting import LEAST_LEFTOVER_SNR
from .grid import BINS_PER_FWHM
from .model import PeakModel

# Leftovers are counted from each of these S/N up: many faint ones make a peak, and so do two clear ones.
_LEVELS = LEAST_LEFTOVER_SNR * np.array([1, 1.25, 1.5, 2, 3, 6])
# In bins: leftovers of one peak lie this near to the clearest of them.
_RADIUS = 0.35 * BINS_PER_FWHM
# How many false peaks this search is allowed in a study, on average.
_FALSE_PEAKS = 0.1


def rare_peaks(found: Found, leftovers: Floats, fewest: int) -> tuple[Floats, Floats]:
    """The position and S/N of each peak, from the leftovers of all spectra. A peak needs `fewest` of them."""
    position, snr = leftovers
    # What all spectra leave over has been judged in their mean, and must not lift their noise here.
    in_all = np.maximum(np.interp(position, *found.leftover), 0)
    return recurring(found.model, position, np.where(snr > 0, np.maximum(snr - in_all, 0), snr), fewest)


def recurring(model: PeakModel, position: Floats, snr: Floats, fewest: int) -> tuple[Floats, Floats]:
    """A negative S/N is a dip. Where spectra are noisier than their fit thinks, it leaves as many dips as peaks."""
    from scipy.special import pdtrc

    dips, depths = position[snr < 0], -snr[snr < 0]
    counted = model.is_clear(position) & (snr >= LEAST_LEFTOVER_SNR)
    position, snr = position[counted], snr[counted]
    cluster = cluster_numbers(position, snr, _RADIUS)
    places = len(model.grid) / (2 * _RADIUS)
    energy = np.bincount(cluster, snr**2).astype(float)
    centres, is_peak = np.bincount(cluster, snr**2 * position) / energy, np.zeros(len(energy), bool)
    for level in _LEVELS:
        counts = np.bincount(cluster[snr >= level], minlength=len(is_peak))
        first, stop = np.searchsorted(np.sort(dips[depths >= level]), [centres - _RADIUS, centres + _RADIUS])
        chance = pdtrc(np.maximum(counts - 1, 0), np.maximum(stop - first, _chance_rate(counts, places)))
        is_peak |= (counts >= fewest) & (chance * places * len(_LEVELS) < _FALSE_PEAKS)
    kept = np.flatnonzero(is_peak & model.is_clear(centres))
    kept = kept[leaders(centres[kept], energy[kept], BINS_PER_FWHM)]
    return centres[kept], np.sqrt(energy[kept])


def _chance_rate(counts: Indices, places: float) -> float:
    """The mean count at a place without a peak. Real noise has heavier tails than normal noise, so it is measured.

    By Poisson's law it is the number of places with one leftover over that with none, and true peaks change neither.
    """
    empty = places - np.count_nonzero(counts)
    if empty < places / 4:
        return float(np.sort(counts)[::-1][min(int(places / 2), len(counts) - 1)]) + 1
    return float((np.count_nonzero(counts == 1) + 0.5) / empty)

"""A first look at a few spectra: how wide their peaks are, and so which grid the study needs."""

from collections.abc import Callable, Sequence

import numpy as np

from ..errors import IncompatibleDataError
from ..estimation.width import LEAST_SCATTER, fit_width_law, knots_between
from ..methods.peaks import Peaks
from ..methods.signal import Signal, clean
from ..numerics.arrays import Floats
from .grid import Grid
from .landmarks import MANY_IONS_SNR, Preview, widths_of
from .mean_spectrum import RunningMean
from .robust import robust_fit
from .spectra import Spectra, is_zero_stripped
from .warps import Warps

# A picker with its parameters: m/z and intensity in, peaks out.
Pick = Callable[[Floats, Floats], Peaks]

_PICKED, _AVERAGED = 8, 100
_ENOUGH_PEAKS = 5
_MOST_PEAKS = 50
# A peak's width is trusted from this S/N on, or from this share of that of the best spectrum's fifth peak.
_CLEAR_SNR, _CLEAR_SHARE = 15.0, 0.25
# The standard error of ln(FWHM) is about this over the S/N.
_WIDTH_ERROR = 2.0
# FWHM grows with a power of m/z in this range: 0 in an ion trap, and 2 in FT-ICR.
_POWER_RANGE = (0.0, 2.0)
# Standard deviations, before any peak is seen, of ln(FWHM over m/z) and of its slope against ln(m/z).
_POWER_PRIOR = np.array([100.0, 1.0])
# The picker's law is rounded to these steps of ln(FWHM) and of the power. Two rounds mend a factor of 2.
_LEVEL_STEP, _POWER_STEP, _ROUNDS = 0.4, 0.5, 2


def survey(spectra: Spectra, pick: Pick, mz_min: float, mz_max: float) -> Grid:
    """Spectra that are too faint to show their widths one by one, as pixels often are, are averaged for it.

    A picker's widths change by some per mille with the last digits of the intensities, and every bin would move with
    them. So they give only a rounded law, on whose grid the widths are measured.
    """
    outlines = [spectra.outlines[row] for row in spectra.with_points()]
    first, last = min(each.low for each in outlines), max(each.high for each in outlines)
    low, high = max(first, mz_min or -np.inf), min(last, mz_max or np.inf)
    if low >= high:
        raise IncompatibleDataError(f"mz_min and mz_max leave nothing of the spectra's range, {first:g} to {last:g}")

    def picked(mz: Floats, intensity: Floats) -> Peaks:
        peaks = pick(mz, intensity)
        return peaks.select((peaks.mz > max(low, 0)) & (peaks.mz < high) & (peaks.fwhm > 0) & (peaks.snr > 0))

    # Without the points that cleaning put back, the picker sees for itself whether zeros were stripped.
    signals = list(spectra.map(_itself, [(row,) for row in spectra.representatives(_PICKED)]))
    mz, fwhm, snr = _clear_peaks([picked(each.mz[each.measured], each.intensity[each.measured]) for each in signals])
    if np.count_nonzero(snr >= _CLEAR_SNR) < _ENOUGH_PEAKS and len(outlines) > 1:
        mean = RunningMean()
        for signal in spectra.map(_itself, [(row,) for row in spectra.representatives(_AVERAGED)]):
            mean.add(signal)
        of_mean = _clear_peaks([picked(*mean.profile())])
        # Shifts broaden the peaks of this mean, so it serves only where the spectra themselves say less.
        if np.count_nonzero(of_mean[2] >= _CLEAR_SNR) > 2 * np.count_nonzero(snr >= _CLEAR_SNR) or len(mz) == 0:
            (mz, fwhm, snr), signals = of_mean, [clean(*mean.profile())]
    if len(mz) == 0:
        raise IncompatibleDataError("the picker found no peak in the spectra, so there is nothing to put in a table")
    grid = _rough_grid(mz, fwhm, snr, low, high)
    for _ in range(_ROUNDS):
        grid = _mended(grid, signals)
    return grid


def _rough_grid(mz: Floats, fwhm: Floats, snr: Floats, low: float, high: float) -> Grid:
    middle = np.sqrt(max(low, high / 100) * high)
    basis = np.c_[np.ones(len(mz)), np.log(mz / middle)]
    slope = robust_fit(basis, np.log(fwhm / mz), _errors(snr), _POWER_PRIOR)[1]
    power = _POWER_STEP * np.rint(np.clip(1 + slope, *_POWER_RANGE) / _POWER_STEP)
    level = _LEVEL_STEP * np.rint(np.median(np.log(fwhm) - power * basis[:, 1]) / _LEVEL_STEP)
    return Grid.between(low, high, lambda at: np.exp(level) * (np.maximum(at, high / 100) / middle) ** power)


def _mended(grid: Grid, signals: Sequence[Signal]) -> Grid:
    warps, measured, are_sparse = Warps.of(grid), [np.empty((3, 0))], False
    for signal in signals:
        binned = warps.binned(signal, warps.none, not is_zero_stripped(signal))
        are_sparse |= binned.is_sparse
        if len(landmarks := Preview.of(binned).landmarks):
            measured.append(np.array([grid.mz_at(landmarks.position), widths_of(landmarks, binned), landmarks.snr]))
    peaks = _tallest(np.hstack(measured), len(signals))
    has_many_ions = peaks[2] >= MANY_IONS_SNR  # single ones are narrower
    mz, bins, snr = peaks[:, has_many_ions] if are_sparse and has_many_ions.sum() >= _ENOUGH_PEAKS else peaks
    if len(mz) == 0:
        return grid
    law = fit_width_law(knots_between(grid.nodes[0], grid.nodes[-1]), mz, bins, _errors(snr))
    return Grid.between(grid.nodes[0], grid.nodes[-1], lambda at: law.at(at) * grid.step_at(grid.position_of(at)))


def _errors(snr: Floats) -> Floats:
    return np.hypot(_WIDTH_ERROR / snr, LEAST_SCATTER)


def _tallest(columns: Floats, spectra: int) -> Floats:
    """The last row is the S/N."""
    return columns[:, np.argsort(-columns[-1], kind="stable")[: _MOST_PEAKS * spectra]]


def _itself(signal: Signal) -> Signal:
    return signal


def _clear_peaks(picked: Sequence[Peaks]) -> Floats:
    """Their m/z, FWHM and S/N."""
    best = max((np.sort(peaks.snr)[-_ENOUGH_PEAKS:][0] for peaks in picked if len(peaks)), default=0.0)
    columns = _tallest(np.hstack([[peaks.mz, peaks.fwhm, peaks.snr] for peaks in picked]), len(picked))
    return columns[:, columns[2] >= min(_CLEAR_SHARE * best, _CLEAR_SNR)]

"""A smooth, robust law of peak width against position."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats

# Steps of 8% in flight time follow the laws of the spectra in docs/accuracy.md to 2%.
_KNOTS = 13
# A narrower peak has one point, and no width to measure.
NARROWEST_FWHM = 1.3
# The least scatter of ln(FWHM) about the law: that of the Orbitrap runs in docs/accuracy.md.
LEAST_SCATTER = 0.03
# The same where no peaks tell it: that of its linear MALDI spectra.
TYPICAL_SCATTER = 0.2
# The standard deviation of the law's steps from knot to knot, in ln(FWHM). It allows a tenfold change along the axis.
_STEP = 0.35
# That of the changes of step, set on the linear MALDI and SELDI spectra of docs/accuracy.md.
_BEND = 0.04
# Those hold for spectra that span a factor of two in m/z. Over less, the law is stiffer in proportion.
_FREE_RANGE = math.log(2)
# Added to those variances in turn: the law starts loose, so that a few broad peaks can claim their stretch of the axis.
_LOOSENESS = (1.0, 0.3, 0.1, 0.02, 0.0, 0.0, 0.0)
# A width this many standard deviations off the law has a quarter of the weight. Chance gives that to one in 60.
_OUTLIER = 2.4
_STEPS, _BENDS = np.diff(np.eye(_KNOTS), 1, axis=0), np.diff(np.eye(_KNOTS), 2, axis=0)


@dataclass(frozen=True)
class WidthLaw:
    """The FWHM in `points` at some `mz`, level beyond them, and the standard deviation of ln(FWHM) about that."""

    mz: tuple[float, ...]
    points: tuple[float, ...]
    scatter: float

    def at(self, mz: Floats) -> Floats:
        return np.exp(np.interp(mz, self.mz, np.log(self.points)))


def knots_between(lowest: float, highest: float) -> Floats:
    """Evenly spaced in flight time, hence closer at low m/z."""
    origin = min(lowest, 0.0)
    return origin + np.linspace(math.sqrt(lowest - origin), math.sqrt(highest - origin), _KNOTS) ** 2


def law_through(knots: Floats, points: Floats, scatter: float) -> WidthLaw:
    return WidthLaw(tuple(knots.tolist()), tuple(np.maximum(points, NARROWEST_FWHM).tolist()), float(scatter))


def fit_width_law(knots: Floats, mz: Floats, points: Floats, error: Floats) -> WidthLaw:
    """Fit by reweighted least squares; `error` is each ln(width)'s standard error. Blends and spikes lose weight."""
    place = np.interp(mz, knots, np.arange(_KNOTS))
    basis, log_fwhm = np.maximum(1 - np.abs(place[:, None] - np.arange(_KNOTS)), 0), np.log(points)
    law, deviation, scatter = np.zeros(_KNOTS), np.zeros(len(mz)), 0.5
    freedom = min(math.log(knots[-1] / knots[0]) / _FREE_RANGE + 0.02, 1.0) if knots[0] > 0 else 1.0
    for looseness in _LOOSENESS:
        variance = scatter**2 + error**2
        weighted = basis.T / (variance * (1 + deviation**2 / (_OUTLIER**2 * variance)) ** 2)
        # Large steps and bends cost less: widths jump where proteins become heterogeneous.
        stiffness = sum(
            (rows.T / ((size**2 + looseness) * freedom**2 + (rows @ law) ** 2 / 3)) @ rows
            for rows, size in ((_STEPS, _STEP), (_BENDS, _BEND))
        )
        law = np.linalg.solve(weighted @ basis + stiffness, weighted @ log_fwhm)
        deviation = log_fwhm - basis @ law
        scatter = max(_scatter(deviation, error, variance), scatter / 2)
    # Beyond the peaks, a law that went on falling would come to the width of single ions.
    return law_through(knots, np.exp(np.clip(law, (basis @ law).min(), max(log_fwhm.max() + 1, law.min()))), scatter)


def fit_narrow_side(knots: Floats, mz: Floats, points: Floats, error: Floats) -> WidthLaw:
    """As `fit_width_law`, where many peaks may be blends: those are wider than the law, and never narrower."""
    law, is_single = fit_width_law(knots, mz, points, error), np.ones(len(mz), bool)
    # Of a few peaks, the wide ones may be all that shows the law's growth.
    for _ in range(3 if len(mz) >= 30 else 0):
        before, is_single = is_single, is_single & (np.log(points / law.at(mz)) < np.hypot(TYPICAL_SCATTER, 2 * error))
        if np.array_equal(before, is_single) or not is_single.any():
            break
        law = fit_width_law(knots, mz[is_single], points[is_single], error[is_single])
    return law


def _scatter(deviation: Floats, error: Floats, variance: Floats) -> float:
    """The part of the deviations that their errors do not explain, from the peaks that are measured best."""
    weight = (variance.min() / variance) ** 2 * (deviation**2 < _OUTLIER**2 * variance)
    kept_variance = 0.9  # of Gaussian deviations, without the outliers
    excess, count = max(weight @ (deviation**2 / kept_variance - error**2), 0.0), weight.sum()
    # The typical scatter weighs as one and a half peaks, and less once there are several.
    prior = 1.5 / (1 + count / 4)
    return max(math.sqrt((excess + prior * TYPICAL_SCATTER**2) / (count + prior)), LEAST_SCATTER)

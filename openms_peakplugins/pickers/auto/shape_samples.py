"""Which peaks teach the shape, and the samples around them."""

from collections.abc import Sequence

import numpy as np

from ...estimation.partners import ISOTOPE_SPACING
from ...estimation.shape import AXIS, PeakShape
from ...estimation.shape_fit import REACH, Sample, fit_shape
from ...estimation.summits import thresholded_summits
from ...estimation.zones import ZONE
from ...methods.signal import Signal
from ...numerics.arrays import Floats, Indices, Mask, Records
from .components import distance_to, gaps_beside, neighbours
from .fitting import SpectrumFit
from .isotopes import SURE

# Twice as many change the shape's area by under 0.5% on the reference sets.
_MOST_SHAPE_PEAKS = 96
# Of each peak, so many samples a side; they span `REACH` at up to seven to the FWHM.
_SAMPLES = 25
# A peak teaches the shape if its height is this many times the noise of a sample, which then hides none of its core.
_STRONG = 3.0
# In FWHM: and if no neighbour is nearer than this, where a Gaussian has fallen to 0.01%.
_ISOLATED = 1.8
# And if its signal has the shape's area within this ratio; else it is part of a cluster. A Lorentzian has 1.35.
_MOST_AREA = 1.7
# A component within these FWHM of one that is these times taller may be part of its shape: ringing, or a shoulder. Set
# on the reflector spectra of docs/accuracy.md.
_PART_OF_SHAPE = ((3.0, 8.0), (0.9, 3.0))
# In FWHM: an isotope nearer than this is on the peak's own flank.
_RESOLVED_ISOTOPE = 1.6


def shape_from(samples: Sequence[Sample], before: PeakShape) -> PeakShape:
    pooled = Sample(*map(np.vstack, zip(*samples, strict=True)))
    own, is_sampled = np.interp(pooled.distance, AXIS, before.profile.value), np.isfinite(pooled.variance)
    ratio = (pooled.signal * is_sampled).sum(axis=1) / (own * is_sampled).sum(axis=1)
    usable = np.flatnonzero((ratio > 1 / _MOST_AREA) & (ratio < _MOST_AREA))
    strongest = usable[np.argsort(pooled.variance[usable].min(axis=1), kind="stable")[:_MOST_SHAPE_PEAKS]]
    return fit_shape(Sample(*(each[strongest] for each in pooled)), before) if len(strongest) else before


def fitted_sample(fit: SpectrumFit) -> Sample:
    peaks, grid, points, profile = fit.components, fit.grid, fit.grid.signal, fit.response.shape.profile
    baseline, noise, signal = fit.background.baseline, fit.background.noise, fit.background.signal
    nearest = peaks["apex"].astype(np.intp)
    zone = nearest // ZONE
    is_part = _is_part_of_shape(
        peaks,
        points.step_at(grid.edges[nearest]) * grid.size[zone],
        distance_to(fit.summits.peaks, peaks["apex"]) < peaks["fwhm"] / 3,
    )
    residual = signal - fit.curve
    for height, apex, fwhm in peaks[is_part][["height", "apex", "fwhm"]].tolist():
        near = np.arange(max(int(apex - REACH * fwhm), 0), min(int(apex + REACH * fwhm), len(signal)))
        residual[near] += height * np.interp((near - apex) / fwhm, AXIS, profile.value)
    is_usual = np.abs(np.log(peaks["fwhm"]) - grid.log_fwhm[zone]) < 0.1 + 3 * fit.response.width.scatter
    strength = np.where(is_usual & (peaks["z"] >= SURE), peaks["height"] / np.sqrt(noise.floor[zone]), 0)
    best, at, distance = _around_best(peaks[~is_part], strength[~is_part], len(signal))
    height, zones = best["height"][:, None], at // ZONE
    variance = (noise.floor[zones] + noise.gain[zones] * np.maximum(fit.curve[at], 0)) / height**2
    own = residual[at] / height + np.interp(distance, AXIS, profile.value)
    # At unit resolution, the next isotope follows every peak as ringing would.
    isotope = ISOTOPE_SPACING / (
        points.step_at(grid.edges[at[:, [_SAMPLES]]]) * grid.size[zones[:, [_SAMPLES]]] * best["fwhm"][:, None]
    )
    variance[(isotope > _RESOLVED_ISOTOPE) & (np.abs(distance - isotope) < 1)] = np.inf
    return Sample(distance, own, _within_reach(variance, distance, at), baseline.error[zones[:, [_SAMPLES]]] / height)


def thresholded_sample(signal: Signal) -> Sample:
    summits, noise, _ = thresholded_summits(signal.intensity, 0.0)
    best, at, distance = _around_best(summits, summits["height"] / noise[summits["top"] // ZONE], len(signal))
    height, y = best["height"][:, None], signal.intensity[at]
    is_other = ((at < best["first"][:, None]) | (at > best["last"][:, None])) & (y > 0)
    variance = np.where(is_other, np.inf, (noise[at // ZONE] / height) ** 2)
    return Sample(distance, y / height, _within_reach(variance, distance, at), np.zeros_like(height))


def _is_part_of_shape(peaks: Records, mz_per_bin: Floats, is_summit: Mask) -> Mask:
    """A tail or ringing. A maximum of its own is ringing only if most peaks that are as tall have its like."""
    others, distance = neighbours(peaks)
    reach, ratio = np.array(_PART_OF_SHAPE).T[..., None, None]
    is_beside = ((distance < reach * others["fwhm"]) & (others["height"] > ratio * peaks["height"])).any(axis=0)
    is_beside &= np.abs(peaks["apex"] - others["apex"] - ISOTOPE_SPACING / mz_per_bin) > others["fwhm"] / 5
    is_part = is_beside.any(axis=0)
    own = np.flatnonzero(is_part & is_summit)
    parents = others[(others["height"] * is_beside).argmax(axis=0)[own], own]
    offset, share = (
        (peaks["apex"][own] - parents["apex"]) / parents["fwhm"],
        np.log(peaks["height"][own] / parents["height"]),
    )
    alike = (np.abs(offset[:, None] - offset) < 0.2) & (np.abs(share[:, None] - share) < 0.25)
    as_tall = len(peaks) - np.searchsorted(np.sort(peaks["height"]), parents["height"] / 2)
    is_part[own] = alike.sum(axis=1) >= np.maximum(0.7 * as_tall, 3)
    return np.asarray(is_part)


def _around_best(peaks: Records, strength: Floats, length: int) -> tuple[Records, Indices, Floats]:
    """The strongest isolated peaks, the samples around each, and their distance from its apex in FWHM."""
    usable = np.flatnonzero((gaps_beside(peaks) > _ISOLATED * peaks["fwhm"]) & (strength > _STRONG))
    best = peaks[usable[np.argsort(-strength[usable], kind="stable")[: _MOST_SHAPE_PEAKS // 2]]]
    apex, fwhm = best["apex"][:, None], best["fwhm"][:, None]
    stride = np.maximum(np.rint(REACH * fwhm / _SAMPLES), 1)
    at = np.clip(np.rint(apex) + stride * np.arange(-_SAMPLES, _SAMPLES + 1), 0, length - 1).astype(np.intp)
    return best, at, (at - apex) / fwhm


def _within_reach(variance: Floats, distance: Floats, at: Indices) -> Floats:
    is_new = np.diff(at, axis=1, prepend=-1) > 0
    return np.where(is_new & (np.abs(distance) <= REACH), variance, np.inf)

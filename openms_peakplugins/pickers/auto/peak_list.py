"""From a spectrum's fit to its peaks: which components are reported, how sure each is, and how well it fits."""

from functools import partial

import numpy as np

from ...estimation.first_look import NO_PEAKS
from ...estimation.noise import deviate, rise_for
from ...estimation.zones import ZONE, quantile
from ...methods.peaks import Curves
from ...numerics.arrays import Floats
from .background import LENIENCE, Magnitude, Trace
from .components import Components, described, distance_to, joined
from .evidence import agreement_with_fit, with_best_evidence
from .filters import GAUSSIAN_ENERGY, matched
from .fitting import SpectrumFit, nearest_bin
from .grid import zone_of
from .isotopes import count_trials
from .results import Picked, to_columns
from .safety_net import with_missed_maxima
from .significance import LOWEST_Z

# In FWHM: a maximum that is closer to a fitted peak is part of that one's misfit. A Gaussian has 0.2% there.
_APART = 1.5


def peak_list(fit: SpectrumFit, fdr: float, keeps_all: bool) -> Picked:
    grid, (baseline, (floor, _), tail, _, _) = fit.grid, fit.background
    score, unshared = _residual_score(fit), _unshared_floor(fit)
    peaks = joined(
        with_missed_maxima(fit, reported(fit)), _faint_peaks(fit, score, LOWEST_Z * np.sqrt((unshared / floor).min()))
    )
    # The fit has taken the chemical background for noise, but a peak is real if the ions cannot explain it.
    zone, own = zone_of(peaks["apex"]), peaks["height"] * np.sqrt(GAUSSIAN_ENERGY * peaks["fwhm"])
    peaks["z"] *= deviate(own, unshared[zone], tail[zone]) / deviate(own, floor[zone], tail[zone])
    peaks = peaks[peaks["z"] > LOWEST_Z]
    trials = count_trials(fit.components, grid)
    q = fit.q_values(peaks, trials)
    if keeps_all:
        others = _other_maxima(fit, peaks)
        # Rice's formula ends above these, so all of them are taken to be chance.
        q = np.append(q, np.full(len(others), max(len(others) / max(len(others) + len(q), 1), q.max(initial=0))))
        q, peaks = q[np.argsort(np.append(peaks["apex"], others["apex"]), kind="stable")], joined(peaks, others)
    else:
        peaks, q = peaks[q <= fdr], q[q <= fdr]
    z, level = fit.z_limits(fdr * max(len(peaks), 1), trials)[0], grid.scale * baseline.level
    threshold = level + grid.scale * rise_for(z, unshared, tail) / np.sqrt(GAUSSIAN_ENERGY * grid.law)
    noise, curves = grid.scale * fit.height_noise(), Curves(grid.mz[::ZONE], level, threshold)
    on_peaks, agreement = noise[zone_of(peaks["apex"])], agreement_of(fit, peaks)
    columns = to_columns(_in_points(fit, peaks), on_peaks, q, agreement, grid.signal.mz, fit.response.outline)
    return Picked(columns, quantile(noise, 0.5), curves)


def reported(fit: SpectrumFit) -> Components:
    """The components without the skirts."""
    (_, noise, tail, _, _), share = fit.background, LENIENCE if fit.response.is_magnitude else 1.0
    return with_best_evidence(fit.components, fit.summits.peaks, noise.floor, tail, fit.grid.law, share)


def agreement_of(fit: SpectrumFit, peaks: Components) -> Floats:
    """From 1, where the fit follows the signal under a peak as well as the noise allows, to 0."""
    agreement = agreement_with_fit(peaks, fit.background.signal, fit.curve, fit.background.noise)
    # Faint peaks are not in the curve.
    is_faint = fit.curve[nearest_bin(peaks)] < peaks["height"] / 10
    return np.where(is_faint, 1.0, agreement)


def _in_points(fit: SpectrumFit, peaks: Components) -> Components:
    grid, size, out = fit.grid, fit.grid.size[zone_of(peaks["apex"])], peaks.copy()
    out["height"], out["apex"] = grid.scale * peaks["height"], grid.point_at(peaks["apex"])
    out["fwhm"], out["apex_error"] = size * peaks["fwhm"], size * peaks["apex_error"]
    # Magnitude noise disturbs a width a tenth more than white noise would.
    out["area_error"] *= 1.1 / LENIENCE if fit.response.is_magnitude else 1.0
    return out


def _residual_score(fit: SpectrumFit) -> Floats:
    if isinstance(fit.source, Magnitude):
        return fit.source.around(fit.curve).score
    return fit.grid.filtered(fit.background.signal - fit.curve, partial(matched, fit.response.shape))


def _unshared_floor(fit: SpectrumFit) -> Floats:
    """The floor without the chemical background, as far as neighbouring scans have told the two apart."""
    floor, gain = fit.background.noise
    if fit.response.colour is None or not isinstance(fit.source, Trace):
        return floor
    return np.minimum(np.maximum(fit.response.colour * fit.source.roughness, gain**2 / fit.grid.fwhm), floor)


def _faint_peaks(fit: SpectrumFit, score: Floats, lowest: float) -> Components:
    """What the joint fit has left out, and stands apart from its peaks."""
    found, floor, error = fit.candidates(score, lowest), fit.background.noise.floor, fit.background.baseline.error
    zone = zone_of(found["apex"])
    found["z"] /= np.sqrt(1 + GAUSSIAN_ENERGY * found["fwhm"] * error[zone] ** 2 / floor[zone])
    # The fit rejects strong maxima for the misfit around them. That is in order only where the baseline is in doubt.
    is_credible = (found["z"] < fit.threshold[nearest_bin(found)]) | (error < fit.height_noise())[zone]
    found = found[is_credible & (distance_to(fit.components, found["apex"]) > _APART * found["fwhm"])]
    return found[~fit.are_rims(found)]


def _other_maxima(fit: SpectrumFit, peaks: Components) -> Components:
    """The resolved maxima that have no peak yet: no higher point lies within half a FWHM."""
    grid, baseline = fit.grid, fit.background.baseline
    # Peaks of a few points leave nothing to smooth, and nor do single ions where there are no peaks.
    fwhm = 0.0 if NO_PEAKS in fit.response.doubts else grid.fwhm
    y = grid.smooth if fwhm > 5 else grid.intensity
    j = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])) + 1
    for offset in range(2, int(fwhm / 2.5) + 1):
        j = j[(y[j] > y[np.maximum(j - offset, 0)]) & (y[j] >= y[np.minimum(j + offset, len(y) - 1)])]
    apex, zone = j + (y[j + 1] - y[j - 1]) / (2 * (2 * y[j] - y[j - 1] - y[j + 1])), j // ZONE
    # Between zeros the baseline is the mean of the ions, and no part of a single one.
    height = grid.intensity[j] - baseline.level[zone] * (not grid.has_islands)
    maxima = described(height, apex, grid.law[zone], np.minimum(height / fit.height_noise()[zone], LOWEST_Z))
    return fit.without_lobes(maxima[(height > 0) & (distance_to(peaks, apex) > grid.law[zone] / 2.5)])

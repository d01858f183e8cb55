"""Which of a spectrum's features are its peaks? The narrowest that single ions cannot explain.

Narrower ones are the ions' pulses, or their noise on top of the peaks. Wider ones are clusters, skirts and humps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Mask, Records
from ..numerics.cwt import FWHM_PER_SIGMA
from .scale_space import STRONG, Scale, features_of
from .stripping import zero_share

ISOTOPE_SPACING = 1.003
# A size of so many ions is a z of 5.5, which counting noise reaches about once in a million maxima.
_BEYOND_IONS = 30.0
# What has this share of the third largest feature's size is no ion, or even the largest would be too few ions to see.
# Set on seeds 0 to 799 of the random instruments, as is the next one.
_LARGE_SHARE = 1 / 15
# What has less than this share of it may be an artefact of the larger ones, as smoothing leaves them.
_LEAST_SHARE = 1 / 500
# The sum of ln(size / limit) that makes a width credible; one feature gives at most half. Set on the same seeds.
_CREDIBLE = 4.0
# In ln(FWHM): widths within one step of the scales count as one.
_SAME_WIDTH = 0.35
# In points: the digitisers of the runs in docs/accuracy.md give an ion's pulse a FWHM of 1 to 4.
_RAW_PULSE = 4.4
# In standard deviations of the electronics: a detector's gain is set for a tenth of this.
_TALLEST_PULSE = 100.0
# A width is real too if more than this share of its 20 largest features has a partner. Chance gives up to 0.27.
_PARTNERED = 0.6


class Survey(NamedTuple):
    """The strong `peaks` of some like spectra, as `scale_space.FEATURE`.

    Attributes:
        ion_fwhm: in points, that of the largest features if those are single ions and there are no peaks; else 0.
        may_be_ions: whether the peaks are hardly more varied in size than single ions would be.
    """

    peaks: Records
    ion_fwhm: float
    may_be_ions: bool


def survey(signals: Sequence[Signal]) -> Survey:
    """Each spectrum is its predecessor's neighbour."""
    judged = [_judged(each) for each in signals]
    neighbours = [judged[-1][0] if len(judged) > 1 else judged[0][0][:0], *(each[0] for each in judged[:-1])]
    found = [_peaks(*own, other) for own, other in zip(judged, neighbours, strict=True)]
    everything = np.concatenate([peaks for peaks, _ in found])
    peaks = np.concatenate([everything[:0], *(peaks for peaks, variety in found if variety > 1)])
    if len(peaks) == 0 or 2 * sum(0 < variety <= 1 for _, variety in found) > len(found):
        return Survey(everything[:0], float(np.median(everything["fwhm"])) if len(everything) else 0.0, False)
    return Survey(peaks[_agree_in_width(peaks)], 0.0, max(variety for _, variety in found) < 1.5)


def _largest(features: Records, count: int) -> Records:
    return features[np.argsort(-features["size"], kind="stable")[:count]]


def _judged(signal: Signal) -> tuple[Records, Floats]:
    """The strong features, and for each the size that ions could give it."""
    features, scales = features_of(signal)
    # A typical maximum of any scale is no smaller than the ions make it.
    by_scale = [features["size"][features["scale"] == k] for k in range(len(scales))]
    typical = [np.median(sizes) if len(sizes) >= 10 else np.inf for sizes in by_scale]
    features = features[features["z"] > STRONG]
    # Between zeros the electronics do not show.
    electronics = np.array([each.noise for each in scales]) + (1.0 if zero_share([signal]) else 0.0)
    features["electronics"] = electronics[features["scale"].astype(np.intp)]
    # A hump or the bend of a steep baseline counts only where it dwarfs all else.
    is_cut = np.minimum(features["place"], len(signal) - features["place"]) < features["fwhm"]
    is_wide = features["fwhm"] > np.where(is_cut, 30, max(len(signal) / 50, min(len(signal) / 3, 100)))
    features = features[~is_wide | (features["height"] > 4 * features["height"][~is_wide].max(initial=0))]
    if len(features) == 0:
        return features, np.empty(0)
    largest = _largest(features, 12)
    reference = largest["size"][:3].min()
    ion = np.minimum(_noise_on(largest[largest["size"] > reference / _BEYOND_IONS], scales), typical)
    limit = _BEYOND_IONS * ion[features["scale"].astype(np.intp)]
    return features, np.clip(limit, _LEAST_SHARE * reference, _LARGE_SHARE * reference)


def _noise_on(hosts: Records, scales: Sequence[Scale]) -> Floats:
    """By scale, the ion size that would make the wider `hosts` as rough as they are; infinite if none is wider."""
    fwhm = FWHM_PER_SIGMA * np.array([each.sigma for each in scales])
    sizes = np.full((len(hosts), len(scales)), np.nan)
    for row, host in enumerate(hosts):
        for k in range(np.count_nonzero(1.5 * fwhm < host["fwhm"])):
            first, last = (
                max(int((host["place"] + side * host["fwhm"]) / scales[k].stride), 0) for side in (-0.7, 0.7)
            )
            excess = np.mean(scales[k].height[first : last + 1] ** 2) - scales[k].noise ** 2
            sizes[row, k] = max(excess, 0) * scales[k].sigma / (0.75 * host["level"])
        # What is wider than even a smoothed pulse and far narrower than its host cannot be the host's counting noise.
        beyond = np.flatnonzero((fwhm > 4 * _RAW_PULSE) & (6 * fwhm < host["fwhm"]))
        sizes[row, beyond] = sizes[row, beyond[:1]]
    known = [column[np.isfinite(column)] for column in sizes.T]
    return np.array([np.median(each) if len(each) else np.inf for each in known])


def _peaks(features: Records, limit: Floats, neighbour: Records) -> tuple[Records, float]:
    """Also their `_variety`. The narrowest credible width wins, and pushes out the wider features that hold it."""
    features, evidence = features.copy(), np.log(features["size"] / limit)
    best = np.argsort(-evidence, kind="stable")[: min(np.count_nonzero(evidence > 0), 500)]
    if len(best) == 0:
        return features[:0], 0.0
    is_sizeable = features["size"] > _LEAST_SHARE * np.sort(features["size"])[-3:].min()
    winners = features[best[_narrowest_credible(np.log(features["fwhm"][best]), evidence[best])]]
    partnered = _narrowest_partnered(features[is_sizeable], neighbour)
    if len(partnered) and np.log(np.median(winners["fwhm"]) / np.median(partnered["fwhm"])) > _SAME_WIDTH:
        winners = partnered
    fwhm = float(np.median(winners["fwhm"]))
    variety = np.inf if len(partnered) else _variety(features[features["fwhm"] < 1.5 * fwhm], fwhm, len(neighbour) > 0)
    # A width is no better known than the ions of its feature allow.
    features["z"] = np.minimum(features["z"], np.sqrt(_BEYOND_IONS * np.exp(evidence)))
    ratio, is_large = features["fwhm"] / fwhm, features["size"] > _LARGE_SHARE * np.median(winners["size"])
    # Widths in points may grow about as m/z does, which the limits cover up to a ratio of 1.5.
    growth = np.maximum(features["mz"], 1) / max(np.median(winners["mz"]), 1)
    is_alike = is_large & (ratio > 1 / 1.5) & (ratio < 2.5 * np.maximum(growth / 1.5, 1))
    peaks = _largest(features[((evidence > 0) & (ratio > 0.6 * np.minimum(1.5 * growth, 1))) | is_alike], 300)
    holds = np.abs(peaks["place"][:, None] - peaks["place"]) < 0.7 * peaks["fwhm"][:, None]
    return peaks[~(holds & (1.6 * peaks["fwhm"] < peaks["fwhm"][:, None])).any(axis=1)][:100], variety


def _narrowest_credible(log_fwhm: Floats, evidence: Floats) -> Mask:
    """The features of the narrowest width that has enough evidence, or of the best attested width within two steps."""
    is_alike = np.abs(log_fwhm[:, None] - log_fwhm) < _SAME_WIDTH
    support = is_alike @ np.minimum(evidence, _CREDIBLE / 2)
    above = log_fwhm - log_fwhm[support >= min(_CREDIBLE, support.max())].min()
    return np.asarray(is_alike[np.argmax(support * ((above >= 0) & (above < 2 * _SAME_WIDTH)))])


def _narrowest_partnered(features: Records, neighbour: Records) -> Records:
    """Peaks recur in the next scan, and have isotopes of charge 1 or 2. Single ions do neither."""
    for scale in np.unique(features["scale"]):
        own = _largest(features[features["scale"] == scale], 20)
        if len(own) < 8:
            continue
        alike, later = (each["mz"][np.abs(each["scale"] - scale) <= 1] for each in (features, neighbour))
        shares = [np.mean(_is_near(own, 0.0, later))]
        for spacing in (ISOTOPE_SPACING, ISOTOPE_SPACING / 2):
            if spacing > 1.2 * np.median(own["width"]):
                # Two places give chance more room.
                shares.append(np.mean(_is_near(own, spacing, alike) | _is_near(own, -spacing, alike)) - 0.1)
        if max(shares) > _PARTNERED:
            return own
    return features[:0]


def _is_near(features: Records, shift: float, others: Floats) -> Mask:
    others, mz = np.concatenate([[-np.inf], np.sort(others), [np.inf]]), features["mz"] + shift
    above = np.searchsorted(others, mz)
    return np.asarray(np.minimum(others[above] - mz, mz - others[above - 1]) < features["width"] / 5)


def _variety(features: Records, fwhm: float, has_neighbour: bool) -> float:
    """The largest size of some features without partners, over the largest that single ions would have by chance.

    It is infinite if they are no ions for another reason: too tall, too wide, too evenly spaced, or all of one size.
    """
    if np.median(features["height"] / features["electronics"]) > _TALLEST_PULSE:
        return np.inf
    if len(features) < 20:
        return features["z"].max() / (2 * STRONG) if fwhm < _RAW_PULSE else np.inf
    sizes, gaps = features["size"], np.diff(np.sort(features["place"]))
    if (fwhm > _RAW_PULSE and not has_neighbour) or sizes.std() < sizes.mean() / 10 or gaps.std() < gaps.mean() / 2:
        return np.inf
    # The largest of n exponentially distributed sizes is about log2(n) medians. Abundances spread far more.
    return float(sizes.max() / (np.log2(len(sizes)) * np.median(sizes)))


def _agree_in_width(peaks: Records) -> Mask:
    """Those within a factor e of the narrowest common width. In points, widths grow at most as m/z to the power 1.5."""
    log_fwhm = np.log(peaks["fwhm"])
    votes = np.exp(-(((log_fwhm[:, None] - log_fwhm[:: len(peaks) // 200 + 1]) / 0.3) ** 2) / 2).sum(axis=1)
    offset = log_fwhm - log_fwhm[votes >= votes.max() / 2].min()
    is_common = (offset >= 0) & (offset < 0.7)
    offset -= np.median(offset[is_common])
    growth = 1.5 * np.log(np.maximum(peaks["mz"], 1) / max(np.median(peaks["mz"][is_common]), 1))
    return np.asarray((offset < 1 + np.maximum(growth, 0)) & (offset > np.minimum(growth, 0) - 1))

"""Which of a spectrum's features are its peaks? The narrowest that single ions cannot explain.

Narrower ones are the ions' pulses, or their noise on top of the peaks. Wider ones are clusters, skirts and humps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Mask, Records
from ..numerics.cwt import FWHM_PER_SIGMA
from .ions import FEWEST_FOR_VARIETY, RAW_PULSE, TALLEST_PULSE, largest_by_chance, variety
from .partners import SAME_WIDTH, narrowest_partnered
from .scale_space import STRONG, Scale, features_of, largest
from .stripping import zero_share
from .width import WidthLaw
from .zones import quantile

# A size of so many ions is a z of 5.5, which counting noise reaches about once in a million maxima.
_BEYOND_IONS = 30.0
# What has this share of the third largest feature's size is no ion, or even the largest would be too few ions to see.
# Set on the random instruments, as are the next two.
_LARGE_SHARE = 1 / 15
# What has less than this share of it may be an artefact of the larger ones, as smoothing leaves them.
_LEAST_SHARE = 1 / 500
# The sum of ln(size / limit) that makes a width credible; one feature gives at most half.
_CREDIBLE = 4.0


class Survey(NamedTuple):
    """The strong `peaks` of one or more like spectra, as `scale_space.FEATURE`, and their `fwhm` in points.

    Without peaks, that is the width of the single ions, or 0.
    """

    peaks: Records
    fwhm: float


def survey(signals: Sequence[Signal]) -> Survey:
    """Each spectrum is its predecessor's neighbour. Each votes for its width with up to 30 peaks, and the outvoted
    are left out.
    """
    features = [_judged(each) for each in signals]
    neighbours = [features[-1] if len(features) > 1 else features[0][:0], *features[:-1]]
    has_zeros = zero_share(signals) > 0
    found = [_of_one(own, other, has_zeros) for own, other in zip(features, neighbours, strict=True)]
    found, with_peaks = [each for each in found if each.fwhm], [each for each in found if len(each.peaks)]
    if 2 * len(with_peaks) < max(len(found), 1):
        return Survey(features[0][:0], float(np.median([each.fwhm for each in found] or 0)))
    fwhm = quantile(np.array([each.fwhm for each in with_peaks for _ in each.peaks[:30]]), 0.5)
    return Survey(np.concatenate([each.peaks for each in with_peaks if fwhm / 2 < each.fwhm < 2 * fwhm]), fwhm)


def drift_from(law: WidthLaw, signal: Signal) -> float:
    """The logarithm of the ratio of a spectrum's widths to the law; 0 if it has fewer than three peaks."""
    peaks = survey([signal]).peaks
    return float(np.median(np.log(peaks["fwhm"] / law.at(peaks["mz"])))) if len(peaks) >= 3 else 0.0


def _judged(signal: Signal) -> Records:
    """The strong features, each with the size that ions could give it."""
    weak, scales = features_of(signal)
    features = weak[weak["z"] > STRONG]
    features = features[~_are_humps(features, signal)]
    if len(features):
        features["size_of_ions"] = _sizes_of_ions(features, weak, scales)[features["scale"].astype(np.intp)]
    return features


def _are_humps(features: Records, signal: Signal) -> Mask:
    """What is very wide, or is the bend of a steep baseline at an end, unless it dwarfs all else or its background."""
    is_cut = np.minimum(features["place"], len(signal) - features["place"]) < features["fwhm"]
    is_wide = features["fwhm"] > np.where(is_cut, 30, max(len(signal) / 50, min(len(signal) / 3, 100)))
    background = abs(quantile(signal.intensity, 0.1)) / np.ptp(signal.intensity)
    is_low = features["height"] <= 4 * features["height"][~is_wide].max(initial=0)
    return np.asarray(is_wide & is_low & (is_cut | (features["height"] < 5 * background)))


def _sizes_of_ions(features: Records, weak: Records, scales: Sequence[Scale]) -> Floats:
    """By scale, the largest size that ions give a feature."""
    hosts, typical, by_chance = largest(features, 12), np.full(len(scales), np.inf), np.zeros(len(scales))
    reference = _reference(features)
    for k, scale in enumerate(scales):
        if len(sizes := weak["size"][weak["scale"] == k]) >= 10:
            # A lone ion gives 1.6 times its own size and the noise more. Smoothing adds many tiny features.
            typical[k] = quantile(sizes, 0.6) / 2.5
        if len(sizes := features["size"][features["scale"] == k]) >= 30 and FWHM_PER_SIGMA * scale.sigma < RAW_PULSE:
            by_chance[k] = largest_by_chance(sizes)
    ion = np.minimum(_noise_on(hosts[hosts["size"] > reference / _BEYOND_IONS], scales), typical)
    # A wider filter sees no less of an ion.
    ion = np.maximum(ion + reference * 1e-9, np.maximum.accumulate(np.where(np.isfinite(ion), ion, 0)))
    beyond_noise = np.minimum(_BEYOND_IONS * ion, _LARGE_SHARE * reference)
    # Of many pulses some top that by chance. The largest features stay above both, since they may be many peaks.
    return np.maximum(beyond_noise, np.minimum(np.maximum.accumulate(by_chance), reference / 3))


def _noise_on(hosts: Records, scales: Sequence[Scale]) -> Floats:
    """By scale, the ion size that would make the wider `hosts` as rough as they are; infinite if none is wider."""
    fwhm = FWHM_PER_SIGMA * np.array([each.sigma for each in scales])
    sizes = np.full((len(hosts), len(scales)), np.nan)
    for row, (place, width, level) in enumerate(hosts[["place", "fwhm", "level"]].tolist()):
        for k, scale in enumerate(scales[: int(np.sum(1.5 * fwhm < width))]):
            first, last = (max(int((place + side * width) / scale.stride), 0) for side in (-0.7, 0.7))
            excess = np.mean(scale.height[first : last + 1] ** 2) - scale.noise**2
            sizes[row, k] = max(excess, 0) * scale.sigma / (0.75 * level)
        # What is wider than even a smoothed pulse and far narrower than its host cannot be the host's counting noise.
        beyond = np.flatnonzero((fwhm > 4 * RAW_PULSE) & (6 * fwhm < width))
        sizes[row, beyond] = sizes[row, beyond[:1]]
    known = [column[np.isfinite(column)] for column in sizes.T]
    return np.array([np.median(each) if len(each) else np.inf for each in known])


def _of_one(features: Records, neighbour: Records, has_zeros: bool) -> Survey:
    """The narrowest width wins that has partners, or enough features that are too large for ions."""
    least = _LEAST_SHARE * _reference(features)
    sizeable = features[features["size"] > least]
    evidence = np.log(sizeable["size"] / np.maximum(sizeable["size_of_ions"], least))
    best = np.argsort(-evidence, kind="stable")[: min(np.count_nonzero(evidence > 0), 500)]
    if len(best) == 0:
        return Survey(features[:0], 0.0)
    winners = sizeable[best[_narrowest_credible(np.log(sizeable["fwhm"][best]), evidence[best])]]
    # The envelope of a protein of 20 kDa spans some ten isotopes.
    partnered = narrowest_partnered(sizeable, neighbour, np.median(winners["fwhm"]) / 12)
    if len(partnered) and np.log(np.median(winners["fwhm"]) / np.median(partnered["fwhm"])) > SAME_WIDTH:
        winners = partnered
    fwhm = float(np.median(winners["fwhm"]))
    are_ions = not len(partnered) and _are_ions(features[features["fwhm"] < 1.5 * fwhm], has_zeros, len(neighbour) > 0)
    return Survey(features[:0] if are_ions else _peaks_like(winners, features), fwhm)


def _are_ions(features: Records, has_zeros: bool, has_neighbour: bool) -> bool:
    """Of some without partners. In a lone scan that says less, so what is wide or tall there is taken for peaks."""
    is_narrow, z = np.median(features["fwhm"]) < RAW_PULSE, features["z"].max()
    if len(features) < FEWEST_FOR_VARIETY:
        return bool(is_narrow and z < 2 * STRONG)
    # Between zeros the electronics do not show.
    tallness = 1 if has_zeros else max(z / (TALLEST_PULSE if has_neighbour else TALLEST_PULSE / 4), 1)
    return bool((is_narrow or has_neighbour) and tallness * variety(features["size"], features["place"]) < 1)


def _reference(features: Records) -> float:
    """The size of the third largest, which a single giant does not change."""
    return float(largest(features, 3)["size"].min(initial=np.inf))


def _narrowest_credible(log_fwhm: Floats, evidence: Floats) -> Mask:
    """The features of the narrowest width that has enough evidence, or of the best attested width within two steps."""
    is_alike = np.abs(log_fwhm[:, None] - log_fwhm) < SAME_WIDTH
    support = is_alike @ np.minimum(evidence, _CREDIBLE / 2)
    above = log_fwhm - log_fwhm[support >= min(_CREDIBLE, support.max())].min()
    return np.asarray(is_alike[np.argmax(support * ((above >= 0) & (above < 2 * SAME_WIDTH)))])


def _peaks_like(winners: Records, features: Records) -> Records:
    """The largest features that one law could join to the `winners`, but for clusters: those hold narrower ones."""
    ratio, excess = features["fwhm"] / np.median(winners["fwhm"]), features["size"] / features["size_of_ions"]
    # In points, widths grow at most as m/z to the power 1.5.
    growth = (np.maximum(features["mz"], 1) / max(np.median(winners["mz"]), 1)) ** 1.5
    is_sure = (excess > 1) & (ratio > 0.6 * np.minimum(1.5 * growth, 1)) & (ratio < np.e * np.maximum(growth, 1))
    # What is only large among the winners has to be more like them.
    is_alike = (ratio > 1 / 1.5) & (ratio < np.e * np.maximum(np.sqrt(growth), 1))
    peaks = largest(features[is_sure | is_alike & (features["size"] > _LARGE_SHARE * np.median(winners["size"]))], 300)
    parts, wholes = np.concatenate([peaks, largest(features[(ratio > 1 / 1.5) & (ratio < 1.5)], 1000)]), peaks[:, None]
    is_inside = np.abs(parts["place"] - wholes["place"]) < 0.7 * wholes["fwhm"]
    holds = is_inside & (parts["fwhm"] < wholes["fwhm"] / 1.6) & (parts["size"] > wholes["size"] / 100)
    peaks = peaks[~holds.any(axis=1)][:100]
    # A width is no better known than the ions of its feature allow.
    peaks["z"] = np.minimum(peaks["z"], np.sqrt(_BEYOND_IONS * peaks["size"] / peaks["size_of_ions"]))
    return peaks

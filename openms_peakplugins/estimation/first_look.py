"""The data system and the peak width of some like spectra, before any peak is fitted."""

import math
from collections.abc import Sequence

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats
from ..numerics.measures import local_maxima
from .magnitude import is_magnitude, rayleigh_sigma
from .noise import NoiseKind
from .response import Response
from .scale_space import STRONG
from .side_lobes import Maxima, are_lobes, learn_lobes
from .stripping import LONGEST_ISLAND, MANY_ZEROS, count_zeros, find_islands, is_clipped, with_gaps, zero_share
from .summits import Summits, summits_over_zero, thresholded_summits
from .survey import Survey, survey
from .width import TYPICAL_SCATTER, fit_narrow_side, fit_width_law, knots_between, law_through
from .zones import ZONE

# Twice the widest common pulse, so that the noise model can tell single ions from peaks.
_POINTS_WITHOUT_PEAKS = 10.0
# Gaps are restored for the survey up to twice this many points, the width of the widest common peaks.
_SURVEY_PADDING = 128
# Of each Fourier spectrum so many peaks give the width; twice as many change it by under 1%.
_TALLEST = 40
# The step of an Orbitrap grows as m/z to the power 1.5, and that of an FT-ICR to the power 2. No ion counter's does.
_FOURIER_EXPONENT = 1.3
# That of a TOF, whose noise at a few ions a pulse has Rayleigh's quantiles too.
_TOF_EXPONENT = 0.5
# From this many points per FWHM on, a smooth top can be told from a rough one.
_ROUGHNESS_SHOWS = 3.3

GIVE_WIDTH = "look at the report, and set 'fwhm' or 'resolving_power' to what you see"
NO_PEAKS = (
    f"no peak stands out of the noise and the single ions, so the width is a guess; if there are peaks, {GIVE_WIDTH}"
)


def first_look(signals: Sequence[Signal]) -> tuple[Response, Floats]:
    """The response, its shape left Gaussian, and the m/z of the peaks that gave its width. No signal is constant."""
    knots = knots_between(min(each.mz[0] for each in signals), max(each.mz[-1] for each in signals))
    zeros, exponent = zero_share(signals), _exponent(max(signals, key=len))
    kind: NoiseKind = "trace"
    if _is_thresholded(signals, zeros, exponent):
        kind = "thresholded"
    elif zeros:
        kind = "clipped" if is_clipped(signals) else "sparse counts"
    elif abs(exponent - _TOF_EXPONENT) > 0.1 and is_magnitude(signals):
        kind = "magnitude"
    if kind in ("thresholded", "magnitude"):
        response, anchors = _of_fourier(signals, kind, knots)
        # Peaks that are far wider than the noise, as of unresolved isotopes, see it as a baseline with ordinary noise.
        if kind == "thresholded" or min(response.width.points) < 3 * len(signals[0]) / len(
            local_maxima(signals[0].intensity)
        ):
            return response, anchors
        kind = "trace"
    peaks, fwhm = _survey(signals)
    if len(peaks) == 0:
        return without_peaks(kind, knots, fwhm), peaks["mz"]
    law = fit_narrow_side(knots, peaks["mz"], peaks["fwhm"], _width_error(peaks["z"]))
    return Response(kind, law), peaks["mz"]


def _survey(signals: Sequence[Signal]) -> Survey:
    return survey([with_gaps(each, _SURVEY_PADDING) for each in signals])


def without_peaks(kind: NoiseKind, knots: Floats, ion_fwhm: float) -> Response:
    points = max(3 * ion_fwhm, _POINTS_WITHOUT_PEAKS)
    return Response(kind, law_through(knots, np.full(len(knots), points), TYPICAL_SCATTER), doubts=(NO_PEAKS,))


def _exponent(signal: Signal) -> float:
    """The power of m/z that the step grows with; 0 if it is not known to a tenth. Steps beside zeros may be gaps."""
    mz, y = signal.mz, signal.intensity
    i = np.flatnonzero((y[:-1] != 0) & (y[1:] != 0) & (mz[:-1] > 0))
    i = i[:: len(i) // 1000 + 1]
    if len(i) < 10:
        return 0.0
    place, step = (each - each.mean() for each in np.log([mz[i], mz[i + 1] - mz[i]]))
    exponent = place @ step / (place @ place)
    return float(exponent) if np.std(step - exponent * place) < 0.1 * np.linalg.norm(place) else 0.0


def _is_thresholded(signals: Sequence[Signal], zeros: float, exponent: float) -> bool:
    """Whether whole peaks stand between the zeros, and not single ions or the upper half of the noise."""
    richest = max(signals, key=len)
    if exponent > _FOURIER_EXPONENT:
        own_zeros, negatives = count_zeros(richest.intensity)
        return own_zeros > max(len(richest) / 200, negatives) and not _is_half_noise(richest)
    if zeros < MANY_ZEROS:
        return False
    summits, _, lowest_clear = thresholded_summits(richest.intensity, 0.0)
    if len(summits) == 0:
        return False
    fwhm, islands = np.median(_tallest(summits, 10)["fwhm"]), find_islands(richest.intensity)
    lengths = islands.stop - islands.start
    are_smooth = fwhm >= _ROUGHNESS_SHOWS and np.mean(summits["height"] > lowest_clear) > 0.7
    are_whole = np.median(lengths) > fwhm and np.quantile(summits["fwhm"], 0.1) > 0.7 * fwhm
    are_short = lengths[lengths > LONGEST_ISLAND * fwhm].sum() < lengths.sum() / 4
    return bool(are_smooth and are_whole and are_short and len(_survey(signals).peaks))


def _is_half_noise(signal: Signal) -> bool:
    """An absorption spectrum without its negative half is half filled, by islands of any height down to none."""
    steps, heights = np.diff(signal.mz), find_islands(signal.intensity).height
    is_dense = steps @ (signal.intensity[1:] > 0) > 0.4 * np.ptp(signal.mz)
    return bool(
        is_dense
        and len(heights) > 200
        and np.quantile(heights, 0.02) < 0.2 * np.median(heights)
        and np.quantile(heights, 0.8) < 2.5 * np.median(heights)
    )


def _tallest(summits: Summits, count: int) -> Summits:
    return summits[np.argsort(-summits["height"], kind="stable")[:count]]


def _of_fourier(signals: Sequence[Signal], kind: NoiseKind, knots: Floats) -> tuple[Response, Floats]:
    """There are no pulses, skirts or humps: the tallest maxima are peaks, or the side lobes of peaks."""
    spectra = [_maxima(each, kind) for each in signals]
    lobes, rows = learn_lobes([(each, maxima) for each, (maxima, _) in zip(signals, spectra, strict=True)]), []
    for maxima, points in spectra:
        is_peak = ~are_lobes(maxima, np.array(lobes)) & (
            (kind == "thresholded") | (maxima.height > STRONG * maxima.noise)
        )
        heights = maxima.height * is_peak
        best = np.argsort(-heights, kind="stable")[: min(_TALLEST, np.count_nonzero(heights))]
        rows.append([maxima.place[best], points[best], heights[best] / maxima.noise[best]])
    mz, points, z = np.hstack(rows)
    if len(mz) == 0:
        return without_peaks(kind, knots, 0.0), mz
    return Response(kind, fit_width_law(knots, mz, points, _width_error(z)), lobes=lobes), mz


def _maxima(signal: Signal, kind: NoiseKind) -> tuple[Maxima, Floats]:
    """Also their widths in points."""
    if kind == "magnitude":
        noise = rayleigh_sigma(signal.intensity, _POINTS_WITHOUT_PEAKS)
        # A broad cluster of peaks must not pass for noise.
        noise = np.minimum(noise, 3 * np.median(noise))
        summits = summits_over_zero(signal.intensity, noise**2, 0 * noise, 0.0)
    else:
        summits, noise, _ = thresholded_summits(signal.intensity, 0.0)
    top, points = summits["top"], summits["fwhm"].copy()
    return Maxima(
        signal.mz_at(summits["apex"]), summits["height"].copy(), points * signal.step_at(top), noise[top // ZONE]
    ), points


def _width_error(z: Floats) -> Floats:
    """A Gaussian's ln(FWHM) is known to sqrt(2) / z, and a real peak's to 5% at best."""
    return 0.05 + math.sqrt(2) / np.maximum(z, 2)

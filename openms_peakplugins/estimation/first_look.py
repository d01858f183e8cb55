"""The kind of noise and the peak width of some like spectra, before any peak is fitted."""

from collections.abc import Sequence

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats
from .noise import FINEST, NoiseKind, is_magnitude
from .response import Response
from .side_lobes import side_lobes
from .stripping import MANY_ZEROS, holds_whole_peaks, is_clipped, pulse_height, zero_share
from .summits import Summits, thresholded_summits
from .survey import survey
from .width import TYPICAL_SCATTER, WidthLaw, fit_width_law, knots_between, law_through

_POINTS_WITHOUT_PEAKS = 6.0
# Of each thresholded spectrum so many peaks are measured, down to this share of the tallest.
_TALLEST, _LEAST_SHARE = 40, 0.003
# From this many points per FWHM on, a smooth top can be told from a rough one. Nearly all that an FT instrument keeps
# is clear of its own roughness, but under half of what an ion counter records.
_ROUGHNESS_SHOWS, _MOSTLY_CLEAR = 3.3, 0.7
# The error of a rough ln(width): at best, and at a signal-to-noise ratio of 1.
_LEAST_ERROR, _ERROR_PER_NOISE = 0.05, 1.2

_Found = tuple[Summits, Floats, float]


def first_look(signals: Sequence[Signal], width: WidthLaw | None = None) -> Response:
    """The signals must not be constant. The shape is left Gaussian.

    A `width` is that of like spectra which still have their noise.
    """
    knots = knots_between(min(each.mz[0] for each in signals), max(each.mz[-1] for each in signals))
    zeros = zero_share(signals)
    kind: NoiseKind = "magnitude" if not zeros and is_magnitude(signals) else "trace"
    if zeros:
        kind = "clipped" if is_clipped(signals) else "sparse counts"
    if kind == "magnitude" or (kind == "sparse counts" and zeros > MANY_ZEROS):
        found = [thresholded_summits(each.intensity, 0.0) for each in signals]
        lobes = side_lobes([summits for summits, _, _ in found])
        widths = np.hstack([_half_height_widths(*pair, lobes) for pair in zip(signals, found, strict=True)])
        if kind == "magnitude" and lobes > _LEAST_SHARE:
            return Response(kind, _law(knots, widths), side_lobes=lobes)
        if kind != "magnitude" and widths.size and _is_thresholded(signals, found, widths, width is None):
            return Response("thresholded", _law(knots, widths), side_lobes=lobes)
    return Response(kind, width or _law(knots, np.hstack([_wavelet_widths(each, zeros) for each in signals])))


def _is_thresholded(signals: Sequence[Signal], found: Sequence[_Found], widths: Floats, in_doubt: bool) -> bool:
    """Whether what stands between the zeros is mostly peaks that a threshold let through, and not single ions.

    `in_doubt` is the answer where peaks are too narrow to show whether their tops are smooth.
    """
    fwhm = float(np.median(widths[1]))
    is_clear = np.concatenate([summits["height"] > lowest_clear for summits, _, lowest_clear in found])
    are_smooth = in_doubt if fwhm < _ROUGHNESS_SHOWS else bool(is_clear.mean() > _MOSTLY_CLEAR)
    return are_smooth and holds_whole_peaks(signals, fwhm)


def _half_height_widths(signal: Signal, found: _Found, lobes: float) -> Floats:
    summits = found[0][np.argsort(-found[0]["height"])[:_TALLEST]]
    summits = summits[summits["height"] > max(_LEAST_SHARE, lobes) * summits["height"].max(initial=0)]
    return np.array(
        [
            signal.mz[summits["top"]],
            summits["fwhm"],
            summits["height"] / max(np.median(found[1]), FINEST * np.ptp(signal.intensity)),
        ]
    )


def _wavelet_widths(signal: Signal, zeros: float) -> Floats:
    seeds = survey(signal.intensity, pulse_height(signal.intensity) * min(zeros / MANY_ZEROS, 1) if zeros else 0.0)
    return np.array([signal.mz[seeds.position.astype(np.intp)], seeds.fwhm, seeds.z])


def _law(knots: Floats, widths: Floats) -> WidthLaw:
    """`widths` has three rows: m/z, FWHM in points, and signal-to-noise ratio."""
    mz, points, snr = widths
    if len(mz) == 0:
        return law_through(knots, np.full(len(knots), _POINTS_WITHOUT_PEAKS), TYPICAL_SCATTER)
    return fit_width_law(knots, mz, points, _LEAST_ERROR + _ERROR_PER_NOISE / np.maximum(snr, 2))

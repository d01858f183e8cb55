"""Learning an instrument's response from a sample of like spectra: pick, learn from the clear peaks, pick again."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...estimation.first_look import GIVE_WIDTH, NO_PEAKS, first_look, without_peaks
from ...estimation.response import Response
from ...estimation.shape import PeakShape
from ...estimation.stripping import without_padding
from ...estimation.summits import thresholded_summits
from ...estimation.width import LEAST_SCATTER, NARROWEST_FWHM, WidthLaw, fit_narrow_side, law_through
from ...methods.signal import Signal
from ...numerics.arrays import Floats
from ...numerics.nearest import distance_to_nearest, nearest
from .checks import doubts_about
from .components import gaps_beside
from .fitting import SpectrumFit
from .grid import zone_of
from .isotopes import SURE
from .neighbours import noise_colour
from .settings import AutoSettings
from .shape_samples import fitted_sample, shape_from, thresholded_sample
from .single_ions import are_ions
from .window_fit import PRIOR_FREEDOM

# Rounds of search in each pass. The first pass splits nothing, so that a tail is learned before it is taken for peaks.
_PASSES = (0, 1, 1, 1, 1)
# Learning ends when a pass changes neither the shape's area nor the widths by more than the least scatter of widths.
_SETTLED = LEAST_SCATTER
# The survey's widths are good to about this much, as its scales are half an octave apart.
_FIRST_SCATTER = 0.15
# The fit may move the law by this much in ln(FWHM) from the survey's, which sees only the tips of overlapping peaks and
# is then up to a third too narrow.
_LEEWAY = 0.4
# The sum of S/N that earns half of it, set on the real run `cells` cut in eight ways. One peak gives at most a third.
_HALF_EARNED = 600.0
# The ways to read an apex that are tried: plain, averaged, and sharpened up to where the curvature would vanish.
_SHARPENINGS = (0.0, -0.2, 0.2, 0.4)


def learn(signals: Sequence[Signal], settings: AutoSettings) -> Response:
    signals = [without_padding(each) for each in signals]
    response, anchors = first_look(signals)
    if settings.fixes_width:
        response, anchors = _with_given_width(response, anchors, signals, settings), anchors[:0]
    if response.noise_kind == "thresholded":
        # A lone scan keeps the Gaussian, which gives a Fourier peak's area within 6%.
        if len(signals) == 1:
            return response
        shape = shape_from(list(map(thresholded_sample, signals)), response.shape)
        return replace(response, shape=shape, sharpening=_steadiest_apex(signals))
    response, fits = _refined(signals, response, anchors)
    if len(anchors) and are_ions(fits):
        blank = without_peaks(response.noise_kind, np.array(response.width.mz), max(response.width.points))
        response, fits = _refined(signals, blank, anchors[:0])
    pulse = 0.0 if response.is_magnitude else float(np.median([fit.pulse or 0.0 for fit in fits]))
    is_empty = len(anchors) > 0 and not any(len(fit.components) for fit in fits)
    doubts = response.doubts or ((NO_PEAKS,) if is_empty else doubts_about(fits))
    return replace(response, pulse=pulse, colour=noise_colour(fits), doubts=doubts)


def _refined(signals: Sequence[Signal], response: Response, anchors: Floats) -> tuple[Response, list[SpectrumFit]]:
    """Also the last fits. Without `anchors`, the peaks that gave the width, that stays as it is."""
    surveyed = response.width
    if len(anchors):
        response = replace(response, width=replace(surveyed, scatter=max(surveyed.scatter, _FIRST_SCATTER)))
    for rounds in _PASSES:
        fits = [SpectrumFit(each, _with_trusted_shape(response)) for each in signals]
        for fit in fits:
            fit.search(rounds)
        # Before the first split, blends would widen the law.
        width = _width(fits, response.width, surveyed, anchors) if rounds and len(anchors) else response.width
        before, response = (
            response,
            replace(response, shape=shape_from(list(map(fitted_sample, fits)), response.shape), width=width),
        )
        if rounds and _change(before, response) < _SETTLED:
            break
    return response, fits


def _with_trusted_shape(response: Response) -> Response:
    """A shape that fits badly at first must not excuse merging peaks, from which a worse one would be learned."""
    shape, first = response.shape, PeakShape()
    errors = min(shape.core_error, first.core_error), min(shape.wing_error, first.wing_error)
    return replace(response, shape=replace(shape, core_error=errors[0], wing_error=errors[1]))


def _change(before: Response, after: Response) -> float:
    widths = np.median(np.abs(np.log(np.divide(after.width.points, before.width.points))))
    return max(abs(after.shape.profile.value.sum() / before.shape.profile.value.sum() - 1), float(widths))


def _with_given_width(
    response: Response, anchors: Floats, signals: Sequence[Signal], settings: AutoSettings
) -> Response:
    longest, knots = max(signals, key=len), np.array(response.width.mz)
    fwhm = settings.fwhm or np.abs(knots) / settings.resolving_power
    points = fwhm / longest.step_at(np.searchsorted(longest.mz, knots))
    law, doubts = law_through(knots, np.minimum(points, 1e9), LEAST_SCATTER), []
    if np.median(points) < NARROWEST_FWHM / 2 or np.median(fwhm) > np.ptp(longest.mz) / 2:
        doubts.append(f"the given width is {np.median(points):.2g} points, which cannot be a peak's; {GIVE_WIDTH}")
    elif len(anchors) >= 10 and not 1 / 2 < (ratio := np.median(law.at(anchors) / response.width.at(anchors))) < 2:
        doubts.append(f"the given width is {ratio:.2g} times that of the tallest maxima; {GIVE_WIDTH}")
    return replace(response, width=law, doubts=tuple(doubts))


def _width(fits: Sequence[SpectrumFit], before: WidthLaw, surveyed: WidthLaw, anchors: Floats) -> WidthLaw:
    """The law of the fitted widths, which stays near the `surveyed` one wherever that has `anchors`."""

    def leeway(at: Floats) -> Floats:
        return _LEEWAY + 1.5 * distance_to_nearest(np.log(np.sort(anchors).clip(1)), np.log(at.clip(1)))

    # The noise that lifts a weak peak over the threshold also narrows it.
    least_z = np.clip(max(fit.components["z"].max(initial=0) for fit in fits) / 4, SURE, 3 * SURE)
    mz, points, error, snr = np.hstack([_fitted_widths(fit, before.scatter, least_z) for fit in fits])
    is_credible, knots = np.abs(np.log(points / surveyed.at(mz))) < leeway(mz) + 2 * _FIRST_SCATTER, np.array(before.mz)
    if not is_credible.any():
        return before
    law = fit_narrow_side(knots, mz[is_credible], points[is_credible], error[is_credible])
    # A few weak peaks can be fitted in many ways, so the leeway has to be earned.
    evidence = np.minimum(snr[is_credible], _HALF_EARNED / 3).sum()
    most = leeway(knots) * evidence / (evidence + _HALF_EARNED)
    change = np.clip(np.log(np.divide(law.points, surveyed.points)), -most, most)
    return law_through(knots, surveyed.points * np.exp(change), law.scatter)


def _fitted_widths(fit: SpectrumFit, scatter: float, least_z: float) -> Floats:
    """Rows of m/z, FWHM in points, the error of its logarithm, and S/N, of the sure peaks."""
    peaks, grid = fit.components, fit.grid
    is_good = (peaks["width_error"] < 0.4) & (peaks["z"] >= least_z)
    peaks, is_crowded = peaks[is_good], (gaps_beside(peaks) < 2 * peaks["fwhm"])[is_good]
    zone, error = zone_of(peaks["apex"]), peaks["width_error"]
    deviation = np.log(peaks["fwhm"]) - grid.log_fwhm[zone]
    # The fit drew each width towards the old law; this undoes that.
    pull = error**2 * (PRIOR_FREEDOM + 1) / (PRIOR_FREEDOM * scatter**2 + deviation**2)
    points = grid.law[zone] * np.exp(np.clip(deviation * (1 + pull), -3, 3)) * grid.size[zone]
    # In a crowd, width trades against the neighbours' heights and the baseline.
    error = np.hypot(error, 2 * _FIRST_SCATTER * is_crowded)
    return np.array([grid.mz[peaks["apex"].astype(np.intp)], points, error, peaks["height"] / fit.height_noise()[zone]])


def _steadiest_apex(signals: Sequence[Signal]) -> float:
    """The sharpening with which the same ions move least from spectrum to spectrum."""
    readings = []
    for signal in signals:
        summits = [thresholded_summits(signal.intensity, sharpening)[0] for sharpening in _SHARPENINGS]
        fwhm = summits[0]["fwhm"] * signal.step_at(summits[0]["top"])
        readings.append((np.array([signal.mz_at(each["apex"]) for each in summits]), fwhm))
    moves = []
    for (first, fwhm), (second, _) in pairwise(each for each in readings if len(each[1])):
        partner = nearest(second[0], first[0])
        move = (second[:, partner] - first) / fwhm
        move = move[:, np.abs(move.mean(axis=0)) < 0.25]
        if move.size:
            moves.append(np.abs(move - np.median(move, axis=1, keepdims=True)))
    # A hundred pairs know their mean move to 7%.
    if sum(each.shape[1] for each in moves) < 100:
        return 0.0
    return _SHARPENINGS[np.argmin(np.hstack(moves).mean(axis=1))]

"""Learning an instrument's response from a sample of like spectra: pick, learn from the clear peaks, pick again."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...estimation.first_look import first_look
from ...estimation.noise import ZONE
from ...estimation.response import Response
from ...estimation.shape import PeakShape
from ...estimation.stripping import without_padding
from ...estimation.summits import thresholded_summits
from ...estimation.width import LEAST_SCATTER, WidthLaw, fit_width_law, law_through
from ...methods.signal import Signal
from ...numerics.arrays import Floats, Mask, Records
from .continuous import explain
from .grid import Grid
from .isotopes import SURE
from .refit import Explanation
from .settings import AutoSettings
from .shape_samples import fitted_sample, neighbours, shape_from, thresholded_sample
from .window_fit import PRIOR_FREEDOM

# Rounds of search in each pass. The first pass splits nothing, so that a tail is learned before it is taken for peaks.
_PASSES = (0, 1, 2, 2, 2)
# Learning ends when a pass changes neither the shape's area nor the widths by more than this share.
_SETTLED = 0.03
# Rough widths are not trusted to scatter less.
_FIRST_SCATTER = 0.15
# Widths count from this z on, if there are that many; and only if they are known to this share.
_CLEAR_Z, _FEWEST_CLEAR, _MEASURED = 7.0, 8, 0.4
# The ways to read an apex that are tried, and how many pairs of peaks must judge between them.
_SHARPENINGS, _FEWEST_PAIRS = (0.0, -0.2, 0.2, 0.4), 100


def learn(signals: Sequence[Signal], settings: AutoSettings) -> Response:
    signals = [without_padding(each) for each in signals]
    response = first_look(signals)
    if settings.fixes_width:
        response = replace(response, width=_given_width(signals, np.array(response.width.mz), settings))
    if response.noise_kind == "thresholded":
        shape = shape_from(list(map(thresholded_sample, signals)), response.shape)
        return replace(response, shape=shape, sharpening=_steadiest_apex(signals))
    if not settings.fixes_width:
        response = replace(response, width=replace(response.width, scatter=max(response.width.scatter, _FIRST_SCATTER)))
    for rounds in _PASSES:
        trusting = _with_trusted_shape(response)
        fits = [explain(each, trusting.tables, rounds) for each in signals]
        shape = shape_from(
            [fitted_sample(each, *fit, response) for each, fit in zip(signals, fits, strict=True)], response.shape
        )
        width = response.width if settings.fixes_width else _width(signals, fits, response.width)
        before, response = response, replace(response, shape=shape, width=width)
        if rounds and _change(before, response) < _SETTLED:
            break
    return response


def _with_trusted_shape(response: Response) -> Response:
    """A shape that fits badly at first must not excuse merging peaks, from which a worse one would be learned."""
    shape, first = response.shape, PeakShape()
    errors = min(shape.core_error, first.core_error), min(shape.wing_error, first.wing_error)
    return replace(response, shape=replace(shape, core_error=errors[0], wing_error=errors[1]))


def _change(before: Response, after: Response) -> float:
    widths = np.median(np.abs(np.log(np.divide(after.width.points, before.width.points))))
    return max(abs(after.shape.profile.value.sum() / before.shape.profile.value.sum() - 1), float(widths))


def _given_width(signals: Sequence[Signal], knots: Floats, settings: AutoSettings) -> WidthLaw:
    longest = max(signals, key=len)
    step = longest.step_at(np.searchsorted(longest.mz, knots))
    return law_through(knots, (settings.fwhm or np.abs(knots) / settings.resolving_power) / step, LEAST_SCATTER)


def _width(signals: Sequence[Signal], fits: Sequence[tuple[Grid, Explanation]], before: WidthLaw) -> WidthLaw:
    measured = []
    for signal, (grid, known) in zip(signals, fits, strict=True):
        peaks = known.components[~_is_under_narrower(known.components)]
        peaks = peaks[(peaks["width_error"] < _MEASURED) & (peaks["z"] >= SURE)]
        if np.count_nonzero(peaks["z"] > _CLEAR_Z) >= _FEWEST_CLEAR:
            peaks = peaks[peaks["z"] > _CLEAR_Z]
        nearest, error = peaks["apex"].astype(np.intp), peaks["width_error"]
        law = grid.log_fwhm[nearest // ZONE]
        deviation = np.log(peaks["fwhm"]) - law
        # The fit drew each width towards the old law; this undoes that.
        pull = error**2 * (PRIOR_FREEDOM + 1) / (PRIOR_FREEDOM * before.scatter**2 + deviation**2)
        points = np.exp(law + np.clip(deviation * (1 + pull), -3, 3)) * grid.size[nearest // ZONE]
        measured.append([signal.mz[grid.edges[nearest].astype(np.intp)], points, error])
    mz, points, error = np.hstack(measured)
    return fit_width_law(np.array(before.mz), mz, points, error) if len(mz) else before


def _is_under_narrower(peaks: Records) -> Mask:
    """A skirt, or the outline of a cluster."""
    others, distance = neighbours(peaks)
    return np.asarray(((distance < peaks["fwhm"] / 2) & (others["fwhm"] < peaks["fwhm"] / 2)).any(axis=0))


def _steadiest_apex(signals: Sequence[Signal]) -> float:
    """The sharpening with which the same ions move least from spectrum to spectrum."""
    if len(signals) < 2:
        return 0.0
    readings = []
    for signal in signals:
        summits = [thresholded_summits(signal.intensity, sharpening)[0] for sharpening in _SHARPENINGS]
        fwhm = summits[0]["fwhm"] * signal.step_at(summits[0]["top"])
        readings.append((np.array([signal.mz_at(each["apex"]) for each in summits]), fwhm))
    moves = []
    for (first, fwhm), (second, _) in pairwise(each for each in readings if len(each[1])):
        partner = np.searchsorted((second[0, 1:] + second[0, :-1]) / 2, first[0])
        move = (second[:, partner] - first) / fwhm
        move = move[:, np.abs(move.mean(axis=0)) < 0.25]
        if move.size:
            moves.append(np.abs(move - np.median(move, axis=1, keepdims=True)))
    if sum(each.shape[1] for each in moves) < _FEWEST_PAIRS:
        return 0.0
    return _SHARPENINGS[np.argmin(np.hstack(moves).mean(axis=1))]

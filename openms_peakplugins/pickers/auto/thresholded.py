"""Picking a Fourier spectrum whose noise the instrument has cut away: what it kept, less side lobes and spikes."""

import math

import numpy as np

from ...estimation.response import Response
from ...estimation.side_lobes import Maxima, are_lobes
from ...estimation.summits import thresholded_summits
from ...estimation.zones import ZONE
from ...methods.signal import Signal
from ...numerics.arrays import Floats, kernel, leaf
from ...numerics.ranks import quantile
from .clear_maxima import CLEAR
from .components import COMPONENT, Components, describe
from .results import Picked, to_columns
from .significance import false_per_fwhm, q_values, z_for


def pick_thresholded(signal: Signal, response: Response, fdr: float, keeps_all: bool) -> tuple[Picked, Floats]:
    """Also the widths of the clear peaks over the law."""
    law = np.array(response.width.mz), np.log(response.width.points)
    peaks, noise, ratios, agreement, lowest, count, widths = _kept(
        signal.mz, signal.intensity, *law, np.array(response.lobes), response.sharpening
    )
    # The noise is gone, so it is taken to be as large as it can be: the lowest maxima are all its own.
    q = q_values(widths * false_per_fwhm(peaks["z"] * (z_for(count / widths, True) / lowest), True))
    columns = to_columns(peaks, noise, q, agreement, signal.mz, response.outline)
    picked = Picked(columns if keeps_all else columns[:, q <= fdr], float(noise[len(q) // 2]) if len(q) else 0.0, None)
    return picked, ratios[peaks["z"] > 2 * CLEAR]


@kernel
def _kept(
    mz: Floats, y: Floats, law_mz: Floats, law: Floats, lobes: Floats, sharpening: float
) -> tuple[Components, Floats, Floats, Floats, float, int, float]:
    """The peaks in points, and for each its noise, its width over the law, and its agreement with that. Then the z of
    the threshold, how many maxima are hardly above it, and the spectrum's extent in FWHM.
    """
    summits, level, _ = thresholded_summits(y, sharpening)
    size, knot, widths = len(summits), 0, 1.0
    maxima, ratios, alone = (
        Maxima(np.empty(size), np.empty(size), np.empty(size), np.empty(size)),
        np.empty(size),
        np.empty(size),
    )
    islands = 0
    for k in range(size):
        each, top = summits[k], summits[k].top
        while knot < len(law) - 2 and law_mz[knot + 1] < mz[top]:
            knot += 1
        share = min(max((mz[top] - law_mz[knot]) / (law_mz[knot + 1] - law_mz[knot]), 0.0), 1.0)
        points = math.exp(law[knot] + share * (law[knot + 1] - law[knot]))
        maxima.place[k], maxima.height[k], maxima.noise[k] = mz[top], each.height, level[top // ZONE]
        maxima.fwhm[k], ratios[k] = points * min(mz[top + 1] - mz[top], mz[top] - mz[top - 1]), each.fwhm / points
        widths += (mz[top] - maxima.place[max(k - 1, 0)]) / maxima.fwhm[k]
        alone[islands] = each.height / maxima.noise[k]
        islands += y[each.first] == 0 == y[each.last]
    # What is lower than all that stands alone came along on the flank of a peak, and is under the threshold.
    lowest, is_lobe = max(quantile(alone[:islands], 0.02), 1.0), are_lobes(maxima, lobes)
    peaks, agreement, count, marginal = np.empty(size, COMPONENT), np.empty(size), 0, 1
    for k in range(size):
        z = maxima.height[k] / maxima.noise[k]
        # A transform cannot make a peak of half the width. Removing lobes, instruments leave spikes of a point or two.
        is_spike = ratios[k] < 0.5 and (z < CLEAR or summits[k].fwhm < 2)
        if not is_lobe[k] and not is_spike and z > min(CLEAR, 0.9 * lowest):
            describe(peaks[count], maxima.height[k], summits[k].apex, summits[k].fwhm, z)
            maxima.noise[count], ratios[count], agreement[count] = maxima.noise[k], ratios[k], _agreement(ratios[k], z)
            # Of the noise maxima above a threshold, about nine in ten are within 15% of it.
            count, marginal = count + 1, marginal + (z < 1.15 * lowest)
    return peaks[:count], maxima.noise[:count], ratios[:count], agreement[:count], lowest, marginal, widths


@leaf
def _agreement(ratio: float, z: float) -> float:
    """No shape is fitted, but a peak that strays from it has another width: half again as wide halves the quality."""
    return 1 / (1 + (max(abs(ratio - 1) - 3 / z, 0.0) / 0.5) ** 2)

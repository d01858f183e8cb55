"""Picking a spectrum whose noise the instrument has cut away: what it kept is reported, less side lobes and spikes."""

import math

import numpy as np

from ...estimation.noise import ZONE
from ...estimation.response import Tables
from ...estimation.stripping import SHORTEST_ISLAND
from ...estimation.summits import thresholded_summits
from ...numerics.arrays import Floats, kernel
from ...numerics.ranks import quantile
from .components import COMPONENT, describe
from .grid import expected_fwhm, step_at
from .results import Picked, resolving_power, to_columns
from .safety_net import CLEAR, width_drift, without_side_lobes
from .significance import false_per_fwhm, q_values


@kernel
def pick_thresholded(mz: Floats, y: Floats, tables: Tables) -> Picked:
    summits, level, _ = thresholded_summits(y, tables.sharpening)
    summits = without_side_lobes(summits, mz, tables)
    peaks, noise, false = np.empty(len(summits), COMPONENT), np.empty(len(summits)), np.empty(len(summits))
    count, widths, widest_spike = 0, 1.0, SHORTEST_ISLAND * math.exp(quantile(tables.law_log_points, 1.0))
    if len(summits):
        middle = summits[len(summits) // 2]
        widths += (mz[-1] - mz[0]) / (expected_fwhm(tables, mz[middle.top]) * step_at(mz, middle.apex))
    for k in range(len(summits)):
        each, noise[count] = summits[k], level[summits[k].top // ZONE]
        z = each.height / noise[count]
        is_spike = each.fwhm < widest_spike and z < CLEAR
        is_spike = is_spike and each.fwhm < SHORTEST_ISLAND * expected_fwhm(tables, mz[each.top])
        if z > 1 and not is_spike:
            describe(peaks[count], each.height, each.apex, each.fwhm, z)
            false[count] = widths * false_per_fwhm(z, False)
            count += 1
    columns = to_columns(peaks[:count], noise, q_values(false[:count]), 1.0, mz, tables.outline)
    drift, clear_peaks = width_drift(summits, mz, tables)
    return Picked(
        columns, np.empty((3, 0)), quantile(noise[:count], 0.5), resolving_power(columns), drift, clear_peaks, False
    )

"""A baseline that is as stiff as the background allows, place by place."""

import math

import numpy as np

from ...numerics.arrays import Floats, kernel, subkernel
from ...numerics.smoothing import weighted_whittaker
from .filters import local_ratio
from .grid import ZONE

# Cut-off periods in FWHM. The first is always applied, each other one only where it finds more than noise.
PERIODS = (200.0, 70.0, 25.0, 10.0)
# A detail counts from this many times the energy that noise would give it, over this many of its periods.
_LEAST_EXCESS, _PERIODS_AVERAGED = 1.5, 3.0
_SECOND_DIFFERENCE = (1.0, -2.0, 1.0)


@kernel
def estimate_baseline(y: Floats, model: Floats, floor: Floats, fwhm: float, levels: int) -> tuple[Floats, Floats]:
    """Smooth what the peaks leave, masked where they stand.

    Returns, by zone, the baseline and how far it may be off within a few peak widths.
    """
    rest, weight = _between_peaks(y, model, floor)
    baseline, slack, energy = np.zeros(len(rest)), np.zeros(len(rest)), np.empty(len(rest))
    for level in range(levels):
        period = PERIODS[level] * fwhm / ZONE
        detail = weighted_whittaker(rest, weight, (period / (2 * math.pi)) ** 4, _SECOND_DIFFERENCE)
        noise_share = 2 / (period * ZONE)
        for zone in range(len(rest)):
            energy[zone] = weight[zone] * detail[zone] ** 2 / (noise_share * floor[zone])
        excess = local_ratio(energy, weight, _PERIODS_AVERAGED * period)
        for zone in range(len(rest)):
            share = 1.0
            if level > 0:
                share = max(1 - _LEAST_EXCESS / excess[zone], 0.0)
                slack[zone] += share * excess[zone] * noise_share * floor[zone] * (PERIODS[-1] / PERIODS[level]) ** 2
            baseline[zone] += share * detail[zone]
            rest[zone] -= share * detail[zone]
    for zone in range(len(rest)):
        slack[zone] = math.sqrt(slack[zone])
    return baseline, slack


@subkernel
def _between_peaks(y: Floats, model: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """Each zone's mean without the peaks, and its weight from 0 to 1."""
    means, weights = np.empty(len(floor)), np.empty(len(floor))
    for zone in range(len(floor)):
        total = count = 0.0
        for j in range(zone * ZONE, min((zone + 1) * ZONE, len(y))):
            weight = floor[zone] / (floor[zone] + 4 * model[j] ** 2)
            total += weight * (y[j] - model[j])
            count += weight
        means[zone], weights[zone] = total / count, count / ZONE + 1e-6
    return means, weights

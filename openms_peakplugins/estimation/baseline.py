"""A baseline that is as stiff as the background allows, place by place."""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats, kernel, plain, subkernel
from ..numerics.passes import filled, local_ratio, pooled, spread
from ..numerics.smoothing import weighted_whittaker
from .zones import ZONE

# Cut-off periods in FWHM, about three times apart. The first is always applied, each other one only where it finds
# more than noise. A shorter one would follow single peaks.
PERIODS = (200.0, 70.0, 25.0, 10.0)
# A detail counts from this many times the energy that noise would give it. Set on the reference set `blank`.
_LEAST_EXCESS = 1.5
# That energy is averaged over this many periods, which knows it to about a third.
_PERIODS_AVERAGED = 3.0
# Straight lines between so many nodes follow a sine within 8% of its height.
_NODES_PER_PERIOD = 8
_SECOND_DIFFERENCE = (1.0, -2.0, 1.0)


class Baseline(NamedTuple):
    """By zone, the baseline's `level`, and the `error` that it may have within a few peak widths."""

    level: Floats
    error: Floats


@kernel
def estimate_baseline(rest: Floats, relative: Floats, floor: Floats, fwhm: float, periods: int) -> Baseline:
    """Smooth the `rest` that the known peaks leave, with the first `periods` of `PERIODS`.

    It is masked where the peaks stand: `relative` is their sum over the noise, whose variance is `floor`.
    """
    rest, weight = _between_peaks(rest, relative)
    level, error = filled(len(rest), 0.0), filled(len(rest), 0.0)
    for k in range(periods):
        period = PERIODS[k] * fwhm / ZONE
        detail = _smoothed(rest, weight, period)
        noise_share = 2 / (period * ZONE)
        excess = _relative_energy(detail, weight, floor, period)
        for zone in range(len(rest)):
            share = 1.0
            if k > 0:
                share = max(1 - _LEAST_EXCESS * noise_share / excess[zone], 0.0)
                error[zone] += share * excess[zone] * floor[zone] * (PERIODS[-1] / PERIODS[k]) ** 2
            level[zone] += share * detail[zone]
            rest[zone] -= share * detail[zone]
    for zone in range(len(rest)):
        error[zone] = math.sqrt(error[zone])
    return Baseline(level, error)


@subkernel
def _smoothed(y: Floats, weight: Floats, period: float) -> Floats:
    """A long period needs few nodes, so zones are pooled first."""
    size = 2 * int(min(period, len(y)) / (2 * _NODES_PER_PERIOD))
    if size == 0:
        return weighted_whittaker(y, weight, (period / (2 * math.pi)) ** 4, _SECOND_DIFFERENCE)
    means, weights = pooled(y, weight, size)
    for node in range(len(means)):
        means[node] /= weights[node]
    penalty = size * (period / size / (2 * math.pi)) ** 4
    return spread(weighted_whittaker(means, weights, penalty, _SECOND_DIFFERENCE), size, len(y))


@subkernel
def _relative_energy(detail: Floats, weight: Floats, floor: Floats, period: float) -> Floats:
    """The mean of detail^2 / floor over a few periods."""
    energy, size = np.empty(len(detail)), 2 * int(period / 2 + 1)
    for zone in range(len(detail)):
        energy[zone] = detail[zone] ** 2 / floor[zone]
    sums, weights = pooled(energy, weight, size)
    return spread(local_ratio(sums, weights, _PERIODS_AVERAGED * period / size), size, len(detail))


@subkernel
def _between_peaks(rest: Floats, relative: Floats) -> tuple[Floats, Floats]:
    """Each zone's mean without the peaks, and its weight from 0 to 1."""
    weight = np.empty(len(rest))
    for j in range(len(rest)):
        weight[j] = 1 / (1 + 4 * relative[j] ** 2)
    means, weights = pooled(rest, weight, plain(ZONE))
    for zone in range(len(means)):
        means[zone], weights[zone] = means[zone] / weights[zone], weights[zone] / ZONE + 1e-6
    return means, weights

import numpy as np
import pytest
import scipy.ndimage

from openms_peakplugins.numerics import passes, ranks
from tests.support import callable_from_python

RANDOM = np.random.default_rng(0).normal(size=4000)


@pytest.mark.parametrize("points", [3, 1024, 3001])
def test_correlate_agrees_with_scipy(points):
    y, taps = RANDOM[:points], RANDOM[-9:]
    np.testing.assert_allclose(
        passes.correlate(y, taps), scipy.ndimage.correlate1d(y, taps, mode="nearest"), atol=1e-12
    )


def test_spread_interpolates_between_block_middles():
    nodes, spread = RANDOM[:5], callable_from_python(passes.spread)
    np.testing.assert_allclose(spread(nodes, 4, 18), np.interp(np.arange(18), 1.5 + 4 * np.arange(5), nodes))


def test_local_ratio_is_a_mean_under_a_bell():
    weights, distance = RANDOM[100:200] ** 2, np.abs(np.arange(100)[:, None] - np.arange(100)) * 2 / 7
    bell = (1 + distance) * np.exp(-distance)
    ratio = callable_from_python(passes.local_ratio)(RANDOM[:100], weights, 7.0)
    np.testing.assert_allclose(ratio, bell @ RANDOM[:100] / (bell @ weights))


def test_quantiles_agree_with_numpy():
    quantile = callable_from_python(ranks.quantile)
    for values in (RANDOM, np.sort(RANDOM), RANDOM.round(), RANDOM[:1], RANDOM[:2], np.ones(9), np.exp(30 * RANDOM)):
        for share in (0.0, 0.25, 0.5, 0.9):
            assert quantile(values, share) == np.sort(values)[int(share * len(values))]

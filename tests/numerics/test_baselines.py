import numpy as np
import pytest

from openms_peakplugins.numerics import baselines
from openms_peakplugins.numerics.cwt import cwt
from tests.support import gaussian

NOISE = np.random.default_rng(0).normal(size=1000)
EDGES = np.array([0, 200, 450, 700, 1000])


def test_monotone_minimum_follows_falls_and_bridges_rises():
    assert baselines.monotone_minimum(np.array([5.0, 4, 9, 6, 3, 8])).tolist() == [5, 4, 4, 4, 3, 3]


@pytest.mark.parametrize("quantile", [0, 0.3, 0.5, 1])
def test_segment_quantiles_agree_with_numpy(quantile):
    expected = [np.quantile(part, quantile) for part in np.split(NOISE, EDGES[1:-1])]
    np.testing.assert_allclose(baselines.segment_quantiles(NOISE, EDGES, quantile), expected)


def test_lines_through_segments_give_a_line_back_up_to_its_ends():
    line = 900 - 0.7 * np.arange(1000)
    np.testing.assert_allclose(baselines.through_segments(baselines.segment_means(line, EDGES), EDGES), line)


def test_clipped_loess_runs_through_the_mean_of_the_lower_half():
    y = NOISE + gaussian(np.arange(1000), 500, 5, 1000)
    np.testing.assert_allclose(baselines.clipped_loess(y, EDGES, 0.5, 600), -1 / np.sqrt(2 * np.pi), atol=0.2)


def test_wavelet_baseline_is_what_the_sum_over_scales_leaves():
    y = gaussian(np.arange(1000), 500, 30, 100) + 0.1 * np.arange(1000)
    scales = np.arange(1.25, 40, 0.5)
    admissibility = 2 / (np.sqrt(3) * np.pi**0.25) * np.sqrt(2 * np.pi)
    rebuilt = 0.5 * scales**-1.5 @ cwt(y, scales) / admissibility
    corrected = y - baselines.beyond_wavelet_scale(y, 40.0)
    np.testing.assert_allclose(corrected[300:700], rebuilt[300:700], atol=0.4)
    np.testing.assert_allclose(corrected[[0, -1]], 0, atol=1e-6)


def test_averaged_minima():
    np.testing.assert_allclose(baselines.averaged_minima(np.array([6.0, 6, 6, 3, 6, 9, 6]), 3), [6, 5, 4, 3, 4, 5, 6])

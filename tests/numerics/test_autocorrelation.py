import numpy as np
import pytest

from openms_peakplugins.numerics.autocorrelation import (
    count_zero_lags,
    highest_peak_width,
    level_for_zero_lags,
    unbiased_autocorrelation,
)


def by_definition(y, last_lag):
    return np.array([np.mean(y[: len(y) - lag] * y[lag:]) for lag in range(last_lag + 1)])


def zero_lags_by_definition(y, level, last_lag):
    return np.count_nonzero(by_definition(np.where(y > level, y, 0), last_lag) == 0)


def smooth_noise(seed):
    return np.convolve(np.random.default_rng(seed).exponential(size=300), np.ones(3), "same")


def test_autocorrelation_is_unbiased_and_keeps_the_mean():
    y = smooth_noise(0)
    np.testing.assert_allclose(unbiased_autocorrelation(y, 299), by_definition(y, 299))


@pytest.mark.parametrize("seed", range(3))
def test_zero_lags_are_those_of_the_definition_at_every_level(seed):
    y = smooth_noise(seed)
    for level in np.sort(y)[::-7]:
        assert count_zero_lags(y, level, 110) == zero_lags_by_definition(y, level, 110)


def test_a_faint_pair_beside_a_huge_peak_is_not_lost_to_rounding():
    y = np.zeros(100)
    y[[0, 60, 67]] = 1e12, 1e-6, 1e-6
    assert count_zero_lags(y, 0.0, 20) == 19


@pytest.mark.parametrize("target", [1, 12, 55])
def test_level_is_the_lowest_that_reaches_the_target(target):
    y = smooth_noise(4)
    expected = next(level for level in np.sort(y) if zero_lags_by_definition(y, level, 110) >= target)
    assert level_for_zero_lags(y, target, 110) == expected


def test_level_of_thresholded_data_is_zero():
    y = np.zeros(300)
    y[[50, 51, 100, 101]] = 3, 4, 5, 6
    assert level_for_zero_lags(y, 10, 110) == 0


@pytest.mark.parametrize(
    ("correlation", "width"),
    [
        ([9, 4, 1, 2, 1, 3, 5, 4, 2, 0.5, 1, 0.7], 5),
        ([9, 4, 0, 0, 0, 3, 5, 4, 0, 0, 0, 0], 4),
        ([9, 4, 1, 0, 0, 0, 0, 0], 6),
    ],
)
def test_width_of_the_highest_peak_is_from_minimum_to_minimum(correlation, width):
    assert highest_peak_width(np.array(correlation, dtype=float)) == width

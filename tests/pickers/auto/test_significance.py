"""The statistics of PeakPickerAuto against other libraries."""

import numpy as np
import scipy.ndimage
import scipy.stats

from openms_peakplugins.pickers.auto import significance


def test_the_rate_of_false_peaks_is_that_of_filtered_noise():
    score = scipy.ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=200_000), 6 / 2.3548)
    z = score / score.std()
    count = np.count_nonzero((z[1:-1] > 2.5) & (z[1:-1] > z[:-2]) & (z[1:-1] > z[2:]))
    assert 1.0 < significance.false_per_fwhm(2.5, False) * len(z) / 6 / count < 1.3


def test_q_values_are_those_of_benjamini_and_hochberg():
    p = np.random.default_rng(0).uniform(size=300) ** 4
    q = significance.q_values(p * len(p))
    np.testing.assert_allclose(q, scipy.stats.false_discovery_control(p))


def test_a_limit_lets_its_rate_of_false_peaks_through():
    for is_magnitude in (False, True):
        z = significance.z_for(1e-5, is_magnitude)
        np.testing.assert_allclose(significance.false_per_fwhm(z, is_magnitude), 1e-5, rtol=0.01)

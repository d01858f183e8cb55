"""The statistics of PeakPickerAuto against other libraries."""

import numpy as np
import pytest
import scipy.ndimage
import scipy.stats

from openms_peakplugins.pickers.auto import significance
from tests.support import callable_from_python


def test_the_rate_of_false_peaks_is_that_of_filtered_noise():
    score = scipy.ndimage.gaussian_filter1d(np.random.default_rng(0).normal(size=200_000), 6 / 2.3548)
    z = score / score.std()
    count = np.count_nonzero((z[1:-1] > 2.5) & (z[1:-1] > z[:-2]) & (z[1:-1] > z[2:]))
    assert 1.0 < significance.false_per_fwhm.__wrapped__(2.5, False) * len(z) / 6 / count < 1.3


def test_q_values_are_those_of_benjamini_and_hochberg():
    p = np.random.default_rng(0).uniform(size=300) ** 4
    q = callable_from_python(significance.q_values)(p * len(p))
    np.testing.assert_allclose(q, scipy.stats.false_discovery_control(p))


@pytest.mark.parametrize("fdr", [1e-12, 0.02, 0.3])
def test_discoveries_are_counted_as_benjamini_and_hochberg_would(fdr):
    p = np.random.default_rng(0).uniform(size=300) ** 4
    count = callable_from_python(significance.count_discoveries)(p * len(p), fdr)
    assert count == np.count_nonzero(scipy.stats.false_discovery_control(p) <= fdr)


def test_unskewing_matches_the_gamma_tail():
    gamma = scipy.stats.gamma(50)
    z = (gamma.isf(scipy.stats.norm.sf(4)) - gamma.mean()) / gamma.std()
    assert significance.unskewed.__wrapped__(z, gamma.stats("s")) == pytest.approx(4, abs=0.05)

"""Ions, their pulses and the electronics, against the distributions that they follow."""

import numpy as np
import pytest
import scipy.ndimage
import scipy.stats

from openms_peakplugins.estimation.ions import lone_ions
from openms_peakplugins.estimation.noise import deviate, rise_for
from openms_peakplugins.estimation.zones import opened
from openms_peakplugins.methods.signal import clean
from openms_peakplugins.pickers.auto import METHOD
from openms_peakplugins.pickers.auto.fitting import SpectrumFit
from tests.support import counted, gaussian

POINTS = np.arange(40_000.0)


@pytest.mark.parametrize("ions", [0.3, 3, 30, 3000])
def test_a_deviate_is_about_as_rare_as_that_of_a_gaussian(ions):
    """Twice a Poisson sum of exponential areas is a non-central chi-square without degrees of freedom."""
    rise = rise_for(4.0, np.array(2.0 * ions), np.array(2.0))
    assert 4 <= scipy.stats.norm.isf(scipy.stats.ncx2(1e-9, 2 * ions).sf(2 * (ions + rise))) < 4.45
    assert deviate(rise, np.array(2.0 * ions), np.array(2.0)) == pytest.approx(4)


@pytest.mark.parametrize("electronics", [0.0, 0.3])
@pytest.mark.parametrize("background", [0.003, 0.3, 30])
@pytest.mark.parametrize("pulse", [0.5, 3.0])
def test_the_size_of_an_ion_is_measured_at_any_count_of_them(pulse, background, electronics):
    rate = background + sum(gaussian(POINTS, at, 10, 100 * 1.3 ** (at % 11)) for at in np.arange(300, 39_900, 397))
    y = 7 * (counted(rate, pulse) + electronics * np.random.default_rng(1).normal(size=len(rate)))
    response = METHOD.learn_from([(500 + 0.01 * POINTS, y)])
    fit = SpectrumFit(clean(500 + 0.01 * POINTS, y), response)
    gain = np.median(fit.background.noise.gain * fit.grid.size) * fit.grid.scale
    assert 1 / 2.5 < gain / (7 * 1.25) < 2.5
    assert (response.pulse > 2) == (pulse > 2)


def test_lone_ions_are_narrower_than_peaks():
    assert lone_ions(500 * counted(np.full(40_000, 0.02), 3.0), 8.0) == (pytest.approx(500 * 1.25, rel=0.15), True)
    y = np.zeros(40_000)
    y[::100] = np.random.default_rng(0).lognormal(0, 1.5, 400)
    assert lone_ions(np.convolve(y, [1, 2, 1]), 2.0) == (0, False)


def test_an_opening_is_that_of_scipy_and_keeps_a_ramp():
    y = np.random.default_rng(0).normal(size=300)
    np.testing.assert_array_equal(opened(y, 15)[15:-15], scipy.ndimage.grey_opening(y, 15)[15:-15])
    np.testing.assert_array_equal(opened(POINTS[:300], 15), POINTS[:300])

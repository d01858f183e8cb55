"""What is reported depends on the purpose, and the q-values do not."""

import warnings

import numpy as np
import pyopenms as oms
import pytest

from openms_peakplugins import PeakPickerAuto, PeakPluginsWarning
from openms_peakplugins.pickers.auto import METHOD
from tests.support import counted, gaussian, nearest

X = 300 + 0.02 * np.arange(30_000)
PLACES = np.linspace(320.003, 880, 20)
PEAKS = sum(gaussian(X, place, 0.12, 30 * 1.2**k) for k, place in enumerate(PLACES))
ISLANDS = counted(0.01 + PEAKS, 2.0)


def count(y, level=1, is_pixel=False, **parameters):
    spectrum = oms.MSSpectrum()
    spectrum.set_peaks((X, y))
    spectrum.setMSLevel(level)
    if is_pixel:
        spectrum.setMetaValue("imzml:x", 1)
    with warnings.catch_warnings(action="error"):
        return PeakPickerAuto(**parameters).pick(spectrum).size()


def test_fragment_scans_and_pixels_keep_their_single_ions():
    assert count(ISLANDS) == count(ISLANDS, 2, keep="significant") == pytest.approx(20, abs=1)
    assert (
        count(ISLANDS, 2) == count(ISLANDS, is_pixel=True) == count(ISLANDS, keep="all") == pytest.approx(310, rel=0.15)
    )


def test_they_keep_only_what_is_significant_if_they_are_a_trace():
    trace = 50 + PEAKS + np.random.default_rng(0).normal(size=len(X))
    assert count(trace, 2) == count(trace, is_pixel=True) == pytest.approx(20, abs=2)


@pytest.mark.parametrize("y", [ISLANDS, counted(3 + PEAKS)], ids=["islands", "trace"])
def test_all_maxima_include_the_significant_ones_and_the_rest_are_marked_as_chance(y):
    everything, significant = (METHOD.run(X, y, METHOD.settings(keep=keep)) for keep in ("all", "significant"))
    for name, column in everything[everything["q_value"] <= 0.02].columns().items():
        np.testing.assert_allclose(significant[name], column, err_msg=name)
    is_chance = np.abs(PLACES[nearest(PLACES, everything.mz)] - everything.mz) > 0.1
    assert is_chance.sum() > 200
    assert np.median(everything["q_value"][is_chance]) > 0.5


def test_the_noise_that_tops_a_threshold_has_a_high_q_value():
    random, mz = np.random.default_rng(0), np.linspace(400**-0.5, 600**-0.5, 200_000) ** -2
    real, imaginary = (np.convolve(random.normal(size=len(mz)), np.hanning(9) / 3**0.5, "same") for _ in range(2))
    tops = np.arange(5000, 200_000, 5000)
    y = np.hypot(real + sum(gaussian(np.arange(len(mz)), top, 5, 60) for top in tops), imaginary)
    y *= np.convolve(y > 3.8, np.ones(7), "same") > 0
    everything, significant = (METHOD.run(mz, y, METHOD.settings(keep=keep)) for keep in ("auto", "significant"))
    assert len(everything) > 2 * len(tops)
    assert len(tops) <= len(significant) <= len(tops) + 4
    np.testing.assert_allclose(significant.mz[significant.height > 30], mz[tops], rtol=0, atol=5e-4)


def test_a_rate_that_has_no_effect_is_named_only_if_it_was_set():
    with pytest.raises(PeakPluginsWarning, match="'fdr' has no effect"):
        count(ISLANDS, 2, fdr=0.001)

"""A maximum that stands clear of the noise and of its valleys is a peak, whatever the model expected."""

import numpy as np
import pytest
import scipy.signal

from openms_peakplugins.pickers.auto import METHOD
from tests.support import gaussian, nearest

STEP = 0.004
X = 800 + STEP * np.arange(30_000)


def with_noise(kind, clean, rng):
    """The noise has a standard deviation of about 1 between the peaks."""
    white = rng.normal(size=len(X))
    smooth = scipy.signal.lfilter([0.6], [1, -0.8], white)
    if kind == "magnitude":
        real, imaginary = scipy.signal.convolve(rng.normal(size=(2, len(X))), [np.hanning(9) / 3**0.5], "same")
        return np.hypot(clean + real, imaginary)
    return {
        "white": 50 + clean + white,
        "correlated": 50 + clean + smooth,
        "counting": rng.poisson(clean + 1.0).astype(float),
        "sparse": rng.poisson(clean + 0.05).astype(float),
        "thresholded": np.where(clean + smooth > 6, clean + smooth, 0),
    }[kind]


KINDS = ["white", "correlated", "counting", "sparse", "thresholded", "magnitude"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("others_wider_by", [None, 0.5, 1.0, 3.0, 6.0])
@pytest.mark.parametrize(
    ("charge", "spacing_in_fwhm", "height"),
    [(1, 4.3, 3e4), (2, 1.5, 3e4), (3, 5.8, 1e6), (7, 2.5, 1e6), (12, 1.5, 3e4)],
)
def test_each_resolved_isotope_is_a_peak(kind, charge, spacing_in_fwhm, others_wider_by, height):
    if (kind, charge, others_wider_by) == ("thresholded", 1, 6.0):
        pytest.xfail("broad peaks that fill most of a spectrum of zeros pass for its noise, which hides one isotope")
    rng, spacing = np.random.default_rng(charge), 1.003 / charge
    fwhm = max(spacing / spacing_in_fwhm, 3.5 * STEP)
    apexes = 860 + rng.uniform() + spacing * np.arange(7)
    clean = sum(gaussian(X, apex, fwhm, height * np.exp(-((k - 2.6) ** 2) / 10)) for k, apex in enumerate(apexes))
    if others_wider_by:
        width = np.clip(others_wider_by * fwhm, 3 * STEP, 1.5)
        clean += sum(gaussian(X, place, width, height) for place in (806, 817, 828, 839, 850, 880, 891, 902, 913))
    peaks = METHOD.run(X, with_noise(kind, clean, rng))
    tall = peaks.mz[(peaks.mz > 855) & (peaks.mz < 875) & (peaks.height > height / 20)]
    np.testing.assert_allclose(tall[nearest(tall, apexes)], apexes, rtol=0, atol=fwhm / 4)
    # Peaks that are twice as wide as all others may be taken for blends.
    assert len(tall) <= (3 * len(apexes) if others_wider_by == 0.5 else len(apexes) + 1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ratio", [0.3, 4.0, 8.0])
def test_a_peak_of_another_width_is_kept_whole(kind, ratio):
    clean = sum(gaussian(X, place, 0.05, 3e3) for place in np.arange(802.0, 918, 4)) + gaussian(
        X, 860, 0.05 * ratio, 3e3
    )
    peaks = METHOD.run(X, with_noise(kind, clean, np.random.default_rng(0)))
    own = peaks[(np.abs(peaks.mz - 860) < 1) & (peaks.snr > 10)]
    np.testing.assert_allclose(own.mz, [860], rtol=0, atol=0.01 * ratio)
    np.testing.assert_allclose(own.fwhm, 0.05 * ratio, rtol=0.25)


@pytest.mark.parametrize("window", [np.hanning, np.hamming, np.ones])
@pytest.mark.parametrize("threshold", [0, 5])
def test_side_lobes_are_no_peaks(window, threshold):
    rng, time = np.random.default_rng(0), np.arange(16_384)
    cycles = np.arange(300.3, 8000, 411.13)
    transient = sum(np.cos(2 * np.pi * (each * time / len(time) + rng.uniform())) for each in cycles)
    taper = window(len(time))
    y = np.abs(np.fft.rfft((transient + rng.normal(0, 0.2, len(time))) * taper, 4 * len(time)))
    y /= 0.2 * np.sqrt(taper @ taper / 2)
    found = METHOD.run(500 + 0.01 * np.arange(len(y)), np.where(y > threshold, y, 0)).mz
    np.testing.assert_allclose(found[nearest(found, 500 + 0.04 * cycles)], 500 + 0.04 * cycles, rtol=0, atol=0.003)
    assert len(found) <= len(cycles) + 3


@pytest.mark.parametrize("kind", ["white", "thresholded", "magnitude"])
@pytest.mark.parametrize(("share", "distance"), [(0.02, 2.5), (0.005, 6.0)])
def test_without_side_lobes_a_small_ion_beside_a_tall_one_stays(kind, share, distance):
    places, fwhm = np.arange(802.0, 918, 4), 0.02
    small = places[::3] + distance * fwhm
    clean = sum(gaussian(X, at, fwhm, 1e5) for at in places) + sum(gaussian(X, at, fwhm, share * 1e5) for at in small)
    peaks = METHOD.run(X, with_noise(kind, clean, np.random.default_rng(0)))
    np.testing.assert_allclose(peaks.mz[peaks.height > 50], np.sort(np.r_[places, small]), rtol=0, atol=fwhm / 5)


def test_ringing_is_no_peak():
    places = np.arange(802.0, 918, 4)
    clean = sum(gaussian(X, place, 0.04, 1e4) + gaussian(X, place + 0.08, 0.04, 600) for place in places)
    peaks = METHOD.run(X, with_noise("white", clean, np.random.default_rng(0)))
    np.testing.assert_allclose(peaks.mz[peaks.height > 5], places, rtol=0, atol=0.004)


def test_all_that_a_threshold_kept_is_reported_whatever_the_rate():
    places, heights = np.arange(801.0, 919, 0.7), np.resize([12.0, 2e5, 15, 40, 3e3], 169)
    y = sum(gaussian(X, place, 0.018, height) for place, height in zip(places, heights, strict=True))
    peaks = METHOD.run(X, np.where(y > 4, y, 0), METHOD.settings(fdr=1e-6))
    np.testing.assert_allclose(peaks.mz, places, rtol=0, atol=0.0005)
    np.testing.assert_allclose(peaks.area, heights * 0.018 * np.sqrt(np.pi / np.log(16)), rtol=0.06)
    assert any("'fdr' has no effect" in note for note in peaks.notes)
    assert METHOD.run(X, np.where(y > 4, y, 0)).notes == ()


@pytest.mark.parametrize("kind", ["white", "correlated"])
def test_noise_whose_negative_half_was_cut_is_still_noise(kind):
    places = np.arange(802.0, 918, 4)
    y = with_noise(kind, sum(gaussian(X, place, 0.05, 20) for place in places), np.random.default_rng(0))
    found = METHOD.run(X, np.maximum(y - 50, 0)).mz
    np.testing.assert_allclose(found[nearest(found, places)], places, rtol=0, atol=0.01)
    assert len(found) <= len(places) + 3


@pytest.mark.parametrize("kind", ["white", "thresholded"])
def test_a_small_isotope_at_unit_resolution_is_not_taken_for_ringing(kind):
    places = np.arange(802.0, 918, 6)
    clean = sum(gaussian(X, place, 0.45, 1e4) + gaussian(X, place + 1.003, 0.45, 600) for place in places)
    peaks = METHOD.run(X, with_noise(kind, clean, np.random.default_rng(0)))
    np.testing.assert_allclose(peaks.mz[peaks.snr > 10], np.sort(np.r_[places, places + 1.003]), rtol=0, atol=0.02)


@pytest.mark.parametrize("spacing", [3, 5])
@pytest.mark.parametrize("fwhm", [4, 12, 60])
def test_peaks_that_fill_a_spectrum_are_not_its_noise(fwhm, spacing):
    x = np.arange(6000.0)
    places = np.arange(2 * fwhm, 6000 - 2 * fwhm, spacing * fwhm)
    y = 50 + np.random.default_rng(0).normal(0, 2, len(x)) + sum(gaussian(x, place, fwhm, 500) for place in places)
    peaks = METHOD.run(x, y)
    np.testing.assert_allclose(peaks.mz[peaks.height > 20], places, rtol=0, atol=fwhm / 20)

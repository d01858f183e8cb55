"""Single ions, peaks and isotope envelopes can be alike in size or in width. Each is told from the others."""

import numpy as np
import pytest
import scipy.ndimage
import scipy.signal

from openms_peakplugins.estimation.first_look import NO_PEAKS
from openms_peakplugins.estimation.partners import find_isotopes
from openms_peakplugins.pickers.auto import METHOD
from openms_peakplugins.pickers.auto.checks import MAY_BE_IONS
from tests.support import counted, gaussian, nearest

POINTS = np.arange(30_000.0)


def rate_of(places, fwhm, ions):
    """Ions a point, for peaks of so many `ions`."""
    return sum(gaussian(POINTS, place, fwhm, each / (1.064 * fwhm)) for place, each in zip(places, ions, strict=True))


def found_share(peaks, mz, tolerance):
    return np.mean(np.abs(peaks.mz[nearest(peaks.mz, mz)] - mz) < tolerance)


@pytest.mark.parametrize("seed", range(3))
def test_many_narrow_peaks_of_about_one_size_are_no_pile_of_ions(seed):
    random = np.random.default_rng(seed)
    places = np.arange(50, 29_950, 60) + random.uniform(-20, 20, 499)
    ions = np.append(random.lognormal(np.log(150), 0.6, 498), 1e5)
    peaks = METHOD.run(200 + 0.1 * POINTS, counted(rate_of(places, 3.0, ions) + 0.005, 1.3, seed))
    assert found_share(peaks, 200 + 0.1 * places, 0.15) > 0.98


@pytest.mark.parametrize("seed", range(6))
def test_smoothed_ions_do_not_set_the_width(seed):
    random = np.random.default_rng(seed)
    places = random.uniform(500, 29_500, 20)
    y = counted(rate_of(places, 40.0, random.lognormal(np.log(80), 1.0, 20)) + 0.005, 1.5, seed)
    peaks = METHOD.run(200 + 0.01 * POINTS, scipy.signal.savgol_filter(y, 25, 2))
    assert np.median(peaks.fwhm) == pytest.approx(0.4, rel=0.2)
    assert len(peaks) <= 22


@pytest.mark.parametrize("charge", [2, 3, 4])
def test_isotopes_give_the_width_of_a_lone_scan_and_not_their_envelopes(charge):
    random, fwhm = np.random.default_rng(charge), 4.0
    step = 1.003 / charge / (1.35 * fwhm)
    first = np.arange(200, 29_500, 700) + random.uniform(0, 300, 42)
    places = (first[:, None] + 1.35 * fwhm * np.arange(4)).ravel()
    ions = np.outer(random.lognormal(np.log(1500), 1.0, 42), [0.8, 1.0, 0.7, 0.3]).ravel()
    peaks = METHOD.run(400 + step * POINTS, counted(rate_of(places, fwhm, ions) + 0.02, 1.3))
    assert found_share(peaks, 400 + step * places, step * fwhm / 3) > 0.9


def test_maxima_at_random_places_are_seldom_isotopes():
    random = np.random.default_rng(0)
    trials = [(np.sort(random.uniform(500, 560, 120)), np.full(120, 0.1), random.random(120)) for _ in range(1000)]
    assert sum(len(find_isotopes(*each)) > 0 for each in trials) <= 10


def test_overlapping_isotopes_are_not_drawn_towards_their_taller_neighbours():
    """The maxima of their sum are, by up to a tenth of the FWHM."""
    first = np.arange(200.3, 29_500, 700)
    places = (first[:, None] + 10 * np.arange(6)).ravel()
    heights = np.tile([0.3, 0.7, 1.0, 0.8, 0.45, 0.2], len(first)) * 1e5
    y = sum(gaussian(POINTS, place, 7.5, height) for place, height in zip(places, heights, strict=True))
    y += sum(gaussian(POINTS, place + 350, 7.5, 1e5) for place in first)
    peaks = METHOD.run(900 + 0.02 * POINTS, y + 100 * np.random.default_rng(0).normal(size=len(y)))
    assert found_share(peaks, 900 + 0.02 * places, 0.02 * 7.5 / 50) > 0.95


def test_a_tof_with_a_few_ions_a_pulse_is_no_fourier_transform():
    y = counted(rate_of(np.arange(1000, 29_000, 3000), 120.0, np.full(10, 2000)) + 0.9, 3.3)
    peaks = METHOD.run((70 + POINTS / 500) ** 2, y)
    assert (peaks.learned["noise_kind"], len(peaks)) == ("trace", 10)


@pytest.mark.parametrize("scans", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_blank_of_smoothed_ions_gives_next_to_nothing_or_a_warning(scans, seed):
    def blank(k):
        y = counted(np.full(len(POINTS), 0.01), 2.0, k) + 0.02 * np.random.default_rng(k).normal(size=len(POINTS))
        return 200 + 0.01 * POINTS, scipy.signal.savgol_filter(y, 15, 2)

    blanks = [blank(3 * seed + k) for k in range(scans)]
    peaks = METHOD.run(*blanks[0], METHOD.settings(), METHOD.learn_from(blanks))
    assert MAY_BE_IONS in peaks.notes or (NO_PEAKS in peaks.notes and len(peaks) <= 3)


def test_the_spikes_that_an_instrument_leaves_beside_a_tall_peak_are_no_peaks():
    places = np.arange(100.3, 29_900, 200)
    y = rate_of(places, 4.2, np.geomspace(1e4, 1e7, len(places)))
    y[y < 300] = 0
    y[places[-20:].astype(int) + 18] = 5000
    mz = np.linspace(400**-0.5, 600**-0.5, len(y)) ** -2
    np.testing.assert_allclose(METHOD.run(mz, y).mz, np.interp(places, POINTS, mz), rtol=2e-6)


@pytest.mark.parametrize(("fwhm", "count", "spacing"), [(12, 100, 2.5), (60, 20, 2.2), (400, 8, 4.0)])
@pytest.mark.parametrize("height", [30, 3000])
def test_a_ladder_that_fills_a_spectrum_is_neither_noise_nor_humps(fwhm, count, spacing, height):
    places, points = fwhm * spacing * (np.arange(count) + 0.5), POINTS[: int(fwhm * spacing * count)]
    ions = np.random.default_rng(0).uniform(0.2, 1, count) * height * fwhm
    peaks = METHOD.run(5000 + 0.05 * points, counted(rate_of(places, fwhm, ions)[: len(points)] + 0.02, 2.5))
    assert found_share(peaks, 5000 + 0.05 * places, 0.05 * fwhm / 5) >= 0.9
    assert len(peaks) <= count


def test_the_gaps_of_a_narrow_tof_scan_do_not_make_it_a_fourier_one():
    mz, places = (26 + POINTS[:3000] / 10_000) ** 2, np.array([700.0, 1500.0, 2200.0])
    for seed in range(12):
        y = counted(rate_of(places, 30.0, [400, 900, 200])[:3000] + 0.15, 1.2, seed)
        y[y < 0.3] = 0
        kept = scipy.ndimage.binary_dilation(y > 0)
        assert METHOD.run(mz[kept], y[kept]).learned["noise_kind"] != "thresholded"


def test_the_last_bit_of_a_digitiser_is_not_taken_for_the_size_of_an_ion():
    places, random = np.arange(1000, 29_000, 1500), np.random.default_rng(0)
    y = np.floor(15 * counted(rate_of(places, 8.0, np.geomspace(50, 5000, 19)) + 0.02, 1.8))
    y += random.random(len(y)) < 0.22
    assert len(METHOD.run(700 + 0.02 * POINTS, y)) <= len(places) + 2


def slice_of(count, spacing, fwhm, noise):
    places, points = fwhm * spacing * (np.arange(count) + 0.5), POINTS[: int(fwhm * spacing * count)]
    y = sum(gaussian(points, place, fwhm, height) for place, height in zip(places, [800, 1000, 700, 900], strict=False))
    return METHOD.run(500 + 0.01 * points, y + np.random.default_rng(0).normal(0, noise, len(y))), 500 + 0.01 * places


@pytest.mark.parametrize(("count", "spacing", "fwhm"), [(3, 2.0, 20), (4, 2.0, 6), (3, 1.6, 8)])
def test_a_slice_that_is_all_peaks_keeps_them(count, spacing, fwhm):
    peaks, mz = slice_of(count, spacing, fwhm, 1.0)
    np.testing.assert_allclose(peaks.mz, mz, rtol=0, atol=0.01 * fwhm / 10)


@pytest.mark.parametrize("noise", [10, 20, 30, 50])
def test_a_noisy_slice_that_gives_nothing_says_so(noise):
    peaks, _ = slice_of(4, 1.5, 10, noise)
    assert len(peaks) > 0 or NO_PEAKS in peaks.notes

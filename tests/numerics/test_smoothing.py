import numpy as np
import pytest
import scipy
from pybaselines.utils import whittaker_smooth

from openms_peakplugins.numerics import smoothing

NOISE = np.random.default_rng(0).normal(size=1500)


def test_moving_average_spreads_an_impulse_evenly():
    np.testing.assert_allclose(smoothing.moving_average(np.eye(7)[3] * 3, 3), [0, 0, 1, 1, 1, 0, 0])


def test_savitzky_golay_has_the_published_weights():
    np.testing.assert_allclose(35 * smoothing.savitzky_golay(np.eye(9)[4], 5)[2:7], [-3, 12, 17, 12, -3])


@pytest.mark.parametrize(("window", "order"), [(11, 2), (21, 5), (601, 2)])
def test_savitzky_golay_agrees_with_scipy(window, order):
    inner = slice(window // 2, -(window // 2))
    expected = scipy.signal.savgol_filter(NOISE, window, order)
    np.testing.assert_allclose(smoothing.savitzky_golay(NOISE, window, order)[inner], expected[inner], atol=1e-8)


@pytest.mark.parametrize("sigma", [2.0, 60.0])
def test_gaussian_agrees_with_scipy(sigma):
    expected = scipy.ndimage.gaussian_filter1d(NOISE, sigma)
    np.testing.assert_allclose(smoothing.gaussian(NOISE, sigma), expected, atol=1e-12)


def test_kaiser_has_bessel_weights():
    weights = scipy.special.i0(4 * np.sqrt(1 - np.linspace(-1, 1, 7) ** 2))
    np.testing.assert_allclose(smoothing.kaiser(np.eye(15)[7], 7, 4.0)[4:11], weights / weights.sum())


def test_wavelet_response_keeps_a_matched_height_and_drops_a_line():
    points = np.arange(400.0)
    response = smoothing.wavelet_response(80 * np.exp(-0.5 * ((points - 200) / 6) ** 2) + 500 - points, 6.0)
    np.testing.assert_allclose(response[[100, 200, 300]], [0, 80, 0], atol=1e-6)


@pytest.mark.parametrize(("points", "order", "penalty"), [(1500, 2, 50.0), (1500, 1, 3.0), (1500, 2, 1e8), (5, 2, 1.0)])
def test_whittaker_agrees_with_pybaselines(points, order, penalty):
    expected = whittaker_smooth(NOISE[:points], penalty, order)
    np.testing.assert_allclose(smoothing.whittaker(NOISE[:points], penalty, order), expected, atol=1e-7)


def test_loess_is_a_tricube_weighted_line():
    x = np.sort(np.random.default_rng(1).uniform(0, 10, 60))
    y = np.sin(x) + NOISE[:60]
    for place, fitted in zip(x, smoothing.loess(x, y, 15, x), strict=True):
        distance = np.abs(x - place)
        weight = np.maximum(1 - (distance / np.sort(distance)[14]) ** 3, 0) ** 3
        assert fitted == pytest.approx(np.polyfit(x - place, y, 1, w=np.sqrt(weight))[1], abs=0.01)


def test_loess_continues_a_line_beyond_its_data():
    x, at = np.arange(10.0, 500), np.arange(0.0, 520)
    np.testing.assert_allclose(smoothing.loess(x, 3 - 2 * x, 100, at), 3 - 2 * at, atol=1e-8)

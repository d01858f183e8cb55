import numpy as np
import pytest

from openms_peakplugins.numerics.sure import denoise, sure_threshold
from tests.support import gaussian

X = np.arange(8001.0)
APEXES = [700, 2000, 3300, 4000, 6000, 7400]
PEAKS = sum(gaussian(X, apex, 30, 100) for apex in APEXES)


def rms(values):
    return np.sqrt(np.mean(values**2))


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(X))


def test_removes_most_noise_and_keeps_heights():
    smooth = denoise(PEAKS + 3 * noise())
    assert rms(smooth - PEAKS) < 1.0
    assert smooth[APEXES].mean() == pytest.approx(100, rel=0.03)


def test_sections_follow_noise_that_falls_along_the_spectrum():
    y = PEAKS + noise() * np.geomspace(20, 1, len(X))
    assert rms(denoise(y, sections=4) - PEAKS) < 0.7 * rms(denoise(y, sections=1) - PEAKS)


def test_no_step_where_sections_join():
    slope = 0.05 * X
    error = denoise(slope + noise()) - slope
    for join in (2000, 4000, 6000):
        assert np.abs(np.diff(error[join - 40 : join + 40])).max() < 0.05


def test_correlated_noise_is_removed_too():
    correlated = np.convolve(noise(), [1, 2, 3, 2, 1], "same")
    assert rms(denoise(PEAKS + correlated) - PEAKS) < 0.6 * rms(correlated)


def test_noise_free_signal_is_left_alone():
    np.testing.assert_allclose(denoise(PEAKS), PEAKS, atol=1e-3)


@pytest.mark.parametrize("length", [0, 1, 5, 31, 32, 33, 257])
@pytest.mark.parametrize("scale", [0.0, 1e-100, 1e100])
def test_any_length_and_scale(length, scale):
    y = noise()[:length]
    np.testing.assert_allclose(denoise(y * scale), denoise(y) * scale, rtol=1e-6)


def test_threshold_is_nearly_as_good_as_one_chosen_with_the_truth():
    rng = np.random.default_rng(1)
    truth = np.where(rng.random(20000) < 0.1, rng.normal(0, 6, 20000), 0)
    seen = truth + rng.normal(size=20000) + 1j * rng.normal(size=20000)
    power = np.abs(seen) ** 2

    def loss(threshold):
        return np.sum(np.abs(seen * np.maximum(1 - threshold**2 / power, 0) - truth) ** 2)

    assert loss(sure_threshold(np.sort(power), 1.0)) < 1.02 * min(map(loss, np.linspace(0, 5, 51)))


def test_dense_peaks_are_not_taken_for_noise():
    comb = sum(gaussian(X, apex, 8, 100) for apex in np.arange(10, 8000, 37.3))
    assert rms(denoise(comb + noise()) - comb) < 0.1 * comb.std()

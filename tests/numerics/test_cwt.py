import numpy as np
import pytest
import scipy.ndimage

from openms_peakplugins.numerics.cwt import cwt, cwt_at, mexican_hat, rounding_error


@pytest.mark.parametrize("scale", [1.5, 4, 30])
def test_wavelet_has_no_mean_and_unit_energy(scale):
    hat = mexican_hat(scale)
    assert hat.sum() == pytest.approx(0, abs=1e-14)
    assert hat @ hat == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("scale", [2, 9.5, 64])
def test_gaussian_has_its_closed_form(scale):
    sigma, offset = 7.0, np.arange(3001) - 1500.0
    variance = sigma**2 + scale**2
    top = 2 * np.sqrt(2 / 3) * np.pi**0.25 * sigma * scale**2.5 / variance**1.5
    expected = top * (1 - offset**2 / variance) * np.exp(-(offset**2) / (2 * variance))
    np.testing.assert_allclose(cwt_at(np.exp(-0.5 * (offset / sigma) ** 2), scale), expected, atol=1e-5)


@pytest.mark.parametrize("points", [6, 500, 150_001])
def test_blocks_join_as_one_mirrored_convolution(points):
    y = np.random.default_rng(0).normal(size=points)
    scales = [0, 1, 3.5, 20]
    extended = np.pad(y, 200, mode="symmetric")
    expected = [scipy.ndimage.convolve1d(extended, mexican_hat(scale))[200:-200] for scale in scales]
    np.testing.assert_allclose(cwt(y, scales), expected, atol=1e-12)


def test_straight_baseline_leaves_only_rounding():
    y = 1e9 + 1e5 * np.arange(5000.0)
    assert np.abs(cwt(y, [1, 8, 64])[:, 400:-400]).max() < rounding_error(y)

import numpy as np
import pytest
import pywt

from openms_peakplugins.numerics import wavelet_shrinkage as shrinkage
from tests.support import gaussian

CLEAN = gaussian(np.arange(2048), 1000, 25, 100)
NOISY = CLEAN + np.random.default_rng(0).normal(0, 2, 2048)


@pytest.mark.parametrize("points", [7, 333, 1024])
@pytest.mark.parametrize("wavelet", ["haar", "db4", "coif2"])
def test_undecimated_transform_is_inverted_at_any_length(points, wavelet):
    coarse, details = shrinkage.undecimated_transform(NOISY[:points], wavelet, 8)
    np.testing.assert_allclose(shrinkage.undecimated_inverse(coarse, details, wavelet), NOISY[:points], atol=1e-9)


@pytest.mark.parametrize("mode", ["hard", "soft"])
def test_undecimated_denoising_agrees_with_pywavelets(mode):
    coarse, *details = pywt.swt(NOISY, "db4", 5, trim_approx=True)
    limit = 3 * np.median(np.abs(details[-1] - np.median(details[-1]))) / 0.67
    expected = pywt.iswt([coarse, *(pywt.threshold(detail, limit, mode) for detail in details)], "db4")
    denoised = shrinkage.denoise_undecimated(NOISY, "db4", 5, 3.0, soft=mode == "soft")
    np.testing.assert_allclose(denoised[250:-250], expected[250:-250], atol=0.02)


@pytest.mark.parametrize("denoise", [shrinkage.denoise_decimated, shrinkage.denoise_undecimated])
def test_denoising_nears_the_truth_up_to_unequal_ends(denoise):
    slope = np.linspace(500, 0, 2047)
    error = denoise(NOISY[1:] + slope, "db4", 6, 4.0) - CLEAN[1:] - slope
    assert error.std() < 0.7
    assert np.abs(error[[0, -1]]).max() < 5

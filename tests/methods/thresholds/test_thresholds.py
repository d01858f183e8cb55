import numpy as np
import pytest

from openms_peakplugins import IncompatibleDataError, ParameterError, check_threshold, noise_threshold
from openms_peakplugins.methods.signal import clean
from openms_peakplugins.methods.thresholds.histogram import mode_and_width
from openms_peakplugins.methods.thresholds.sections import sections
from openms_peakplugins.methods.thresholds.settings import ThresholdSettings
from openms_peakplugins.methods.thresholds.windows import Windows
from openms_peakplugins.numerics.autocorrelation import count_zero_lags
from tests.methods.isotope_spectra import ft_spectrum
from tests.support import known_spectrum

MZ = 600.0005 + 0.001 * np.arange(30_000)


def normal_noise():
    return np.random.default_rng(0).normal(50, 4, len(MZ))


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"method": "rms"}, np.hypot(50, 4)),
        ({"method": "n_sigma"}, 58),
        ({"method": "n_sigma", "n_sigma": 5, "signal_to_noise": 9}, 70),
        ({"method": "thrash", "signal_to_noise": 2}, 50 + 2 * 2.355 * 4),
    ],
)
def test_statistical_thresholds_of_normal_noise(parameters, expected):
    assert noise_threshold(MZ, normal_noise(), **parameters).threshold.mean() == pytest.approx(expected, rel=0.015)


def test_histogram_of_counts_has_whole_bins():
    mode, width = mode_and_width(np.random.default_rng(0).poisson(25, 20_000).astype(float))
    assert mode == pytest.approx(24.5, abs=1)
    assert width == pytest.approx(2.355 * 5, rel=0.08)


def test_multiplier_scales_the_distance_from_the_mean_under_the_level():
    y = ft_spectrum().intensity[: len(MZ)]
    level = noise_threshold(MZ, y, signal_to_noise=1, smooth_steps=False).threshold[3000]
    mean = y[3000:6000][y[3000:6000] < level].mean()
    threshold = noise_threshold(MZ, y, signal_to_noise=3, smooth_steps=False).threshold[3000:6000]
    np.testing.assert_allclose(threshold, 3 * (level - mean) + mean)


def test_steps_are_joined_by_the_sigmoid_of_the_paper():
    mz = MZ[:6000]
    p = (mz - 603) * 8
    expected = np.where(np.abs(p) < 6, (30 - 10) / (1 + np.exp(-p)) + 10, np.where(p < 0, 10, 30))
    np.testing.assert_allclose(noise_threshold(mz, np.where(p < 0, 10, 30), method="rms").threshold, expected)


@pytest.mark.parametrize(("floor", "step"), [(1e-6, 601.5e-6), (1e-9, 1e-4)])
def test_sections_are_two_windows_wide_and_no_finer_than_the_floor(floor, step):
    mz = 600 + 1e-4 * np.arange(90_000)
    section = list(sections(clean(mz, mz), Windows.over(mz, 3.0), ThresholdSettings(spacing_floor=floor)))[1]
    assert section.step == pytest.approx(step)
    assert section.last_lag == pytest.approx(2.25 / step, abs=1)
    np.testing.assert_allclose(section.intensity[[0, -1]], [601.5, 607.5], atol=2 * step)


def test_target_does_not_fall_after_wide_peaks():
    noise = ft_spectrum(clusters=())
    wide = known_spectrum([603, 603.5, 604], [500] * 3, fwhm=0.05, start=600, step=0.001, points=60_000, noise=0)

    def zero_lags_far_above(y):
        level = noise_threshold(noise.mz, y, signal_to_noise=1, smooth_steps=False).threshold[46_000]
        return count_zero_lags(y[43_500:49_500], level, 2250)

    assert zero_lags_far_above(noise.intensity) < 60
    assert zero_lags_far_above(noise.intensity + wide.intensity) > 150


def test_curve_follows_the_noise_and_the_order_of_the_input():
    known = ft_spectrum(clusters=())
    y = known.intensity * np.where(known.mz < 630, 1, 10)
    threshold = noise_threshold(known.mz[::-1], y[::-1]).threshold[::-1]
    assert 2.8 < np.median(threshold[:24_000]) < 4
    assert 28 < np.median(threshold[36_000:]) < 40


@pytest.mark.parametrize(
    ("spectrum", "words"),
    [
        (known_spectrum([1050], [900], fwhm=0.1), "jagged"),
        (known_spectrum([1050], [900], fwhm=4, noise=0), "resolved isotopes"),
        (known_spectrum([3000], [900], fwhm=8, step=1), "resolved isotopes"),
    ],
)
def test_spectra_outside_the_range_get_a_warning(spectrum, words):
    (note,) = noise_threshold(spectrum.mz, spectrum.intensity).notes
    assert words in note
    assert noise_threshold(spectrum.mz, spectrum.intensity, method="rms").notes == ()


@pytest.mark.parametrize("dropped", [False, True])
@pytest.mark.parametrize(
    ("level", "verdict"), [(0, "none"), (2.5, "acceptable"), (3.4, "acceptable"), (12, "too high")]
)
def test_check_of_an_earlier_threshold(level, verdict, dropped):
    known = ft_spectrum()
    above = known.intensity > level
    arrays = (known.mz[above], known.intensity[above]) if dropped else (known.mz, known.intensity * above)
    check = check_threshold(*arrays)
    assert check.verdict == verdict
    assert check.too_high == (level == 12)


def test_check_takes_the_full_width_from_the_residual_tops():
    known = ft_spectrum()
    check = check_threshold(known.mz, np.where(known.intensity > 20, known.intensity, 0))
    assert check.expected_zero_share == pytest.approx(6 * np.sqrt(2) * known.fwhm / 2.355 / 2.25, rel=0.1)


def test_sparse_counts_are_not_taken_for_thresholded_data():
    assert check_threshold(MZ, np.random.default_rng(0).poisson(0.3, len(MZ))).verdict == "none"


def test_coarse_data_cannot_be_judged():
    known = known_spectrum([3000], [900], fwhm=8, step=1)
    assert check_threshold(known.mz, known.intensity * (known.intensity > 50)).verdict == "unknown"


def test_bad_input_is_named():
    with pytest.raises(ParameterError, match="max_lag"):
        noise_threshold(MZ, normal_noise(), window=1)
    with pytest.raises(ParameterError, match="did you mean 'method'"):
        noise_threshold(MZ, normal_noise(), methd="rms")
    with pytest.raises(IncompatibleDataError, match="not 2"):
        check_threshold([1, 2], [1, 2])

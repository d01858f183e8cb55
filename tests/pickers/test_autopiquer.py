import numpy as np
import pytest

from openms_peakplugins import noise_threshold
from openms_peakplugins.pickers.autopiquer import METHOD, AutopiquerSettings
from tests.methods.isotope_spectra import ft_spectrum
from tests.methods.yardstick import f1_on, profiles
from tests.support import known_spectrum, nearest


def test_a_higher_multiplier_leaves_just_the_isotope_peaks():
    known = ft_spectrum()
    peaks = METHOD.run(known.mz, known.intensity, AutopiquerSettings(signal_to_noise=3))
    np.testing.assert_allclose(peaks.mz, known.apexes, rtol=0, atol=known.fwhm / 8)
    assert peaks.snr.min() > 3
    assert peaks.notes == ()


def test_apexes_lie_between_the_points():
    apexes = [1010.007, 1011.013]
    known = known_spectrum(apexes, [900, 500], fwhm=0.1, noise=0, points=1500)
    np.testing.assert_allclose(METHOD.run(known.mz, known.intensity).mz, apexes, rtol=0, atol=0.0005)


def test_weak_peaks_beside_tall_ones_survive_where_n_sigma_loses_them():
    known = ft_spectrum(clusters=((621.2, 4, 3000), (622.6, 6, 25)))

    def found(method):
        mz = METHOD.run(known.mz, known.intensity, AutopiquerSettings(method=method)).mz
        return np.count_nonzero(np.abs(mz[nearest(mz, known.apexes)] - known.apexes) < known.fwhm / 2)

    assert (found("autopiquer"), found("n_sigma")) == (10, 5)


@pytest.mark.parametrize("method", ["autopiquer", "thrash", "n_sigma", "rms"])
def test_peaks_are_the_maxima_above_the_public_curve(method):
    known = ft_spectrum()
    y, threshold = known.intensity, noise_threshold(known.mz, known.intensity, method=method).threshold
    tops = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] > y[2:]) & (y > threshold)[1:-1])
    peaks = METHOD.run(known.mz, y, AutopiquerSettings(method=method))
    np.testing.assert_allclose(peaks.mz, known.mz[tops], rtol=0, atol=0.00051)
    np.testing.assert_array_equal(peaks.curves.threshold, threshold)


def test_thresholded_data_are_picked_and_judged():
    known = ft_spectrum()
    peaks = METHOD.run(known.mz, np.where(known.intensity > 20, known.intensity, 0))
    np.testing.assert_allclose(peaks.mz, known.apexes[known.heights > 20], rtol=0, atol=known.fwhm / 8)
    assert peaks.learned["prior_threshold"] == "too high"
    assert "already thresholded" in peaks.notes[0]


def test_f1_on_dense_top_down_spectra():
    assert f1_on("ftms", METHOD) >= 82


def test_unsmoothed_counts_get_a_warning():
    assert "smooth" in METHOD.run(*profiles("yardstick/sets/reflector.mzML")[0]).notes[0]


def test_maxima_in_the_rounding_error_are_no_peaks():
    known = known_spectrum([1010], [900], fwhm=0.1, noise=0, points=1500)
    known.intensity[1200] = 5e-324
    assert len(METHOD.run(known.mz, known.intensity)) == 1


def test_without_noise_the_faintest_point_stands_in_for_it():
    mz, intensity = 1000 + 0.01 * np.arange(3000), np.zeros(3000)
    intensity[1500:1505] = [4, 50, 100, 50, 4]
    assert METHOD.run(mz, intensity).snr.tolist() == [25]

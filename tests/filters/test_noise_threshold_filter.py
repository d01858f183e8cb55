import numpy as np
import pytest

from openms_peakplugins import noise_threshold
from openms_peakplugins.filters.noise_threshold_filter import METHOD, NoiseThresholdSettings, _with_flanks
from openms_peakplugins.pickers import autopiquer
from tests.methods.isotope_spectra import ft_spectrum
from tests.support import nearest

METHODS = ["autopiquer", "thrash", "n_sigma", "rms"]


@pytest.mark.parametrize("method", METHODS)
def test_keeps_all_above_the_threshold_unchanged_and_reports_the_share(method):
    known = ft_spectrum()
    kept = METHOD.run(known.mz, known.intensity, NoiseThresholdSettings(method=method))
    above = np.flatnonzero(known.intensity > noise_threshold(known.mz, known.intensity, method=method).threshold)
    signal = kept.intensity != 0
    assert np.isin(above, kept.source[signal]).all()
    np.testing.assert_array_equal(kept.intensity[signal], known.intensity[kept.source[signal]])
    assert kept.learned["kept_share"] == len(kept.mz) / len(known.mz)
    assert kept.learned["share_above_threshold"] == len(above) / len(known.mz)


def test_every_gap_is_bounded_by_zeros():
    known = ft_spectrum()
    kept = METHOD.run(known.mz, known.intensity)
    before = np.flatnonzero(np.diff(kept.source) > 1)
    assert len(before) > 15
    assert not kept.intensity[np.r_[before, before + 1]].any()
    assert len(kept.mz) < 0.05 * len(known.mz)


@pytest.mark.parametrize(("keep_flanks", "expected"), [(True, [0, 2, 5, 40, 6, 3, 0]), (False, [0, 40, 0])])
def test_flanks_run_to_the_baseline_or_the_next_valley(keep_flanks, expected):
    y = np.ones(100)
    y[50:56] = 2, 5, 40, 6, 3, 4
    settings = NoiseThresholdSettings(method="n_sigma", keep_flanks=keep_flanks)
    assert METHOD.run(600 + 0.01 * np.arange(100), y, settings).intensity.tolist() == expected


def test_compressed_spectrum_gives_the_same_peaks_and_no_warning():
    known = ft_spectrum()
    kept = METHOD.run(known.mz, known.intensity)
    before, after = (autopiquer.METHOD.run(each.mz, each.intensity) for each in (known, kept))
    first, second = nearest(before.mz, known.apexes), nearest(after.mz, known.apexes)
    np.testing.assert_allclose(after.mz[second], before.mz[first], rtol=0, atol=1e-5)
    np.testing.assert_allclose(after.area[second], known.areas, rtol=0.25)
    assert after.notes == ()


def test_says_when_an_earlier_threshold_was_too_high():
    known = ft_spectrum()
    kept = METHOD.run(known.mz, np.where(known.intensity > 20, known.intensity, 0))
    assert kept.learned["prior_threshold"] == "too high"
    assert "already thresholded" in kept.notes[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [0.0, 7.3])
def test_constant_spectrum_has_nothing_to_keep(method, level):
    kept = METHOD.run(600 + 0.01 * np.arange(1000), np.full(1000, level), NoiseThresholdSettings(method=method))
    assert len(kept.mz) == 0


def test_a_flank_ends_at_the_next_valley_on_either_side():
    y = np.array([1.0, 3, 2, 4, 9, 4, 2, 3, 1])
    assert np.flatnonzero(_with_flanks(y > 5, y, np.zeros(len(y)))).tolist() == [2, 3, 4, 5, 6]

"""What is learned from several scans, and what the self-check says of it."""

import numpy as np
import pytest
import scipy.ndimage

from openms_peakplugins.estimation import first_look
from openms_peakplugins.methods.signal import clean
from openms_peakplugins.pickers.auto import METHOD, checks
from openms_peakplugins.pickers.auto.fitting import SpectrumFit
from tests.support import counted, gaussian, nearest

X = 1000 + 0.02 * np.arange(30_000)
PLACES = np.linspace(1010.003, 1590, 40)


def white(seed):
    return np.random.default_rng(seed).normal(size=len(X))


def row(fwhm=0.12, height=500.0, shift=0.0):
    return sum(gaussian(X, place + shift, fwhm, height * 1.1 ** (k % 9)) for k, place in enumerate(PLACES))


def picked(scans, **settings):
    settings = METHOD.settings(**settings)
    return METHOD.run(X, scans[0], settings, METHOD.learn_from([(X, y) for y in scans], settings))


def test_a_sound_run_passes():
    peaks = picked([50 + row() + white(seed) for seed in range(3)])
    assert (peaks.notes, peaks.learned["self_check"]) == ((), "passed")
    assert peaks["quality"][nearest(peaks.mz, PLACES)].min() > 0.98


@pytest.mark.parametrize(("true", "given"), [(0.6, 0.12), (0.12, 0.7)])
def test_a_given_width_that_the_maxima_contradict_fails(true, given):
    peaks = picked([50 + row(true) + white(0)], fwhm=given)
    assert peaks.learned["self_check"] == "failed"
    (note,) = peaks.notes
    assert float(note.split()[4]) == pytest.approx(given / true, rel=0.1)
    assert "'fwhm'" in note


@pytest.mark.parametrize(("law", "doubt"), [(0.25, checks.BLENDED), (0.6, None)])
def test_the_check_notices_a_law_that_is_too_narrow(law, doubt):
    y = 50 + row(0.6) + white(0)
    response = METHOD.learn_from([(X, 50 + row(law) + white(0))])
    assert checks.doubts_about([SpectrumFit(clean(X, y), response)]) == ((doubt,) if doubt else ())


def test_the_check_notices_weak_peaks_that_do_not_recur():
    def fleeting(seed):
        random = np.random.default_rng(seed)
        return sum(gaussian(X, place, 0.12, random.uniform(10, 40)) for place in random.uniform(1005, 1595, 200))

    assert picked([row() + fleeting(seed) + white(seed) for seed in range(3)]).notes == (checks.FLEETING,)


def test_quality_falls_where_the_fit_misses_the_signal():
    odd = 1300.0
    y = 50 + row(0.5, 5e3) + sum(gaussian(X, odd + 0.2 * k, 0.1, 5e3) for k in range(3)) + white(0)
    peaks = picked([y], fwhm=0.5)
    is_odd = np.abs(peaks.mz - odd) < 1
    np.testing.assert_allclose(peaks.mz[is_odd], odd + 0.2 * np.arange(3), rtol=0, atol=0.02)
    assert peaks["quality"][is_odd].max() < 0.7
    assert peaks["quality"][nearest(peaks.mz, PLACES)].min() > 0.98


def test_a_blank_says_that_its_width_is_a_guess():
    peaks = picked([counted(np.full(len(X), 0.02), 2.5)])
    assert len(peaks) <= 1
    assert peaks.notes == (first_look.NO_PEAKS,)


@pytest.mark.parametrize("fwhm", [1e-6, 1e5])
def test_a_given_width_that_no_peak_can_have_is_named(fwhm):
    assert any("cannot be a peak's" in note for note in picked([row() + white(0)], fwhm=fwhm).notes)


def test_a_background_that_recurs_is_signal_and_one_that_does_not_is_noise():
    def carpet(seed):
        sticks = np.random.default_rng(seed).lognormal(0, 0.7, len(X)) * (
            np.random.default_rng(seed + 1).random(len(X)) < 0.5
        )
        return 40 * scipy.ndimage.gaussian_filter1d(sticks, 6 / 2.3548)

    same = picked([row() + carpet(10) + 8 * white(seed) for seed in range(4)])
    changing = picked([row() + carpet(10 + 2 * seed) + 8 * white(seed) for seed in range(4)])
    assert len(same) > len(changing) + 200
    # How far a peak stands out of the carpet is another fact, and stays.
    assert same.learned["noise"] == pytest.approx(changing.learned["noise"], rel=0.1)


@pytest.mark.parametrize("disturbance", ["noise", "neighbours"])
def test_the_apex_is_read_in_the_way_that_is_steadiest(disturbance):
    """Outer points average noise out, but they are what a neighbour pulls at."""
    points, tops = np.arange(len(X)), np.arange(100, len(X) - 100, 100)

    def scan(seed):
        random, y = np.random.default_rng(seed), np.zeros(len(X))
        for top in tops:
            near = slice(top - 30, top + 30)
            y[near] = gaussian(points[near], top + 0.2, 4.5, 1000)
            if disturbance == "neighbours":
                y[near] += gaussian(points[near], top + 6.5, 4.5, random.uniform(0, 150))
        y += (10 if disturbance == "noise" else 0.01) * white(seed)
        return np.linspace(400**-0.5, 600**-0.5, len(X)) ** -2, np.where(y > 60, y, 0)

    sharpening = METHOD.learn_from(list(map(scan, range(3)))).sharpening
    assert sharpening < 0 if disturbance == "noise" else sharpening > 0


@pytest.mark.parametrize("points", [700, 2083, 3100])
def test_short_scans_share_no_background_by_chance(points):
    clean = 200 + sum(gaussian(X[:points], X[at], 0.19, 3000) for at in (200, 400, 600))
    for seed in range(0, 60, 3):
        scans = [(X[:points], clean + 15 * white(seed + k)[:points]) for k in range(3)]
        assert METHOD.learn_from(scans).colour is None


@pytest.mark.parametrize("drift", [0.8, 1.3])
def test_a_scan_whose_peaks_have_drifted_in_width_keeps_its_weak_areas(drift):
    def scan(fwhm, seed):
        return 50 + sum(gaussian(X, place, fwhm, 12 * 4 ** (k % 5)) for k, place in enumerate(PLACES)) + white(seed)

    peaks = METHOD.run(X, scan(0.16 * drift, 0), None, METHOD.learn_from([(X, scan(0.16, seed)) for seed in (1, 2)]))
    weak = peaks.area[nearest(peaks.mz, PLACES[::5])]
    assert np.median(weak) == pytest.approx(1.0645 * 12 * 0.16 * drift, rel=0.06)

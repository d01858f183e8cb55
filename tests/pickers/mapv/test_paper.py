"""Each step of Wijetunge 2015, on examples that can be worked by hand."""

import numpy as np
import pytest
import scipy

from openms_peakplugins.evaluation import Matching, contender, run_trial, simulate_maldi_tof
from openms_peakplugins.methods.peaks import SHAPE_COLUMNS
from openms_peakplugins.numerics.measures import local_maxima
from openms_peakplugins.numerics.shapes import mapv
from openms_peakplugins.numerics.sure import denoise_by_zeroing
from openms_peakplugins.pickers.mapv import METHOD
from openms_peakplugins.pickers.mapv.paper import smooth_in_sections
from openms_peakplugins.pickers.mapv.settings import SmoothingSettings
from tests.support import gaussian

X = np.arange(800.0)
NOISE = np.random.default_rng(0).normal(size=len(X))


def pick(y, **values):
    return METHOD.run(X, y, METHOD.settings().updated({"variant": "paper", "peak_width": 10} | values))


def smoothed(y):
    return smooth_in_sections(y, SmoothingSettings())


def curve_of(peaks, row):
    return mapv(X, peaks.height[row], peaks.mz[row], *(peaks[column][row] for column in SHAPE_COLUMNS))


def test_four_equal_sections_are_smoothed_apart():
    y = gaussian(X, 195, 10, 100) + NOISE
    np.testing.assert_array_equal(smoothed(y)[200:400], denoise_by_zeroing(y[200:400]))
    other = np.where(X < 200, 50 * NOISE, y)
    np.testing.assert_array_equal(smoothed(other)[200:], smoothed(y)[200:])


def test_the_baseline_follows_the_smoothed_spectrum_down_and_never_up():
    y = 300 - X / 4 + gaussian(X, 500, 200, 150) + NOISE
    expected = [smoothed(y)[: point + 1].min() for point in range(len(X))]
    np.testing.assert_array_equal(pick(y, hpso__iterations=1).curves.baseline, expected)


def test_the_swarm_finds_all_six_parameters():
    peaks = pick(mapv(X, 2000, 300.3, 4, 7, 0.0, 0.6), min_area=1)
    found = [peaks[column][0] for column in ("height", "mz", *SHAPE_COLUMNS)]
    assert len(peaks) == 1
    assert np.all(np.abs(np.subtract(found, [2000, 300.3, 4, 7, 0.0, 0.6])) < [10, 0.1, 0.1, 0.1, 0.02, 0.02])
    assert pick(mapv(X, 2000, 300.3, 4, 7, 0.0, 0.6), min_area=1, hpso__seed=1).height[0] != peaks.height[0]


def test_each_peak_is_fitted_alone_to_the_smoothed_points_between_its_valleys():
    y = gaussian(X, 300, 10, 600) + gaussian(X, 316, 10, 400) + 3 * NOISE
    peaks, corrected = pick(y, signal_to_noise=20), smoothed(y) - np.minimum.accumulate(smoothed(y))
    assert peaks.end[0] == peaks.start[1] == 300 + corrected[300:316].argmin()
    for row in range(2):
        inside = (peaks.start[row] <= X) & (peaks.end[row] >= X)
        squares = np.sum((corrected - curve_of(peaks, row))[inside] ** 2)
        assert peaks["quality"][row] == pytest.approx(1 - squares / (inside.sum() * corrected[inside].var()))
        # Equations 1 and 2, by SciPy.
        start, bounds = [500, peaks.mz[row], 5, 5, 0.5, 0.5], (0, [np.inf] * 4 + [1, 1])
        best, _ = scipy.optimize.curve_fit(mapv, X[inside], corrected[inside], start, bounds=bounds)
        assert squares < 1.1 * np.sum((corrected - mapv(X, *best))[inside] ** 2)


def test_the_area_threshold_is_on_the_area_of_the_fit():
    y = gaussian(X, 100, 10, 600) + gaussian(X, 300, 10, 100) + gaussian(X, 500, 30, 100)
    area_of_the_smallest = 100 * 10 * np.sqrt(np.pi / (4 * np.log(2)))
    kept = [pick(y, min_area=factor * area_of_the_smallest).mz.round().tolist() for factor in (0.95, 1.05)]
    assert kept == [[100, 300, 500], [100, 500]]


def test_snr_is_the_area_in_typical_peaks_that_are_one_noise_level_tall():
    peaks = pick(gaussian(X, 300, 10, 600) + 2 * NOISE, signal_to_noise=100)
    assert peaks.snr == pytest.approx([600 / 2], rel=0.25)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"max_asymmetry": 1000}, [300, 311]),
        ({"max_width": 1000}, [300, 311]),
        ({"max_width": 1000, "max_asymmetry": 1000}, [300]),
    ],
    ids=["broad", "asymmetric", "neither"],
)
def test_a_broad_or_asymmetric_peak_is_split_at_the_valleys_within_it(limits, expected):
    """The valley is 16 deep: the first cut passes over it."""
    y = gaussian(X, 300, 10, 600) + gaussian(X, 311, 10, 480) + NOISE
    peaks = pick(y, signal_to_noise=20, splitting=limits | {"valley_depth": 50, "faint_valley_depth": 1})
    np.testing.assert_allclose(peaks.mz, expected, rtol=0, atol=3)


def test_a_peak_stays_whole_if_none_of_its_pieces_is_large_enough():
    y = gaussian(X, 300, 10, 600) + gaussian(X, 311, 10, 480) + NOISE
    values = {"model": "gaussian", "splitting": {"valley_depth": 50, "faint_valley_depth": 1}}
    pieces = pick(y, min_area=1000, **values)
    assert len(pieces) == 2
    assert pick(y, min_area=1.01 * pieces.area.max(), **values).area == pytest.approx([1080 * 10.64], rel=0.1)


def test_the_second_look_gains_true_peaks_and_the_first_has_few_false_ones():
    """What the paper says of the step."""
    picker = contender("PeakPickerMAPV", variant="paper", optimiser="levenberg_marquardt")
    spectra = [next(simulate_maldi_tof(seed=seed)) for seed in range(3)]
    once, twice = (
        run_trial(each, spectra, Matching(rule="one_percent")).total
        for each in (picker.updated({"splitting": {"max_width": 1000, "max_asymmetry": 1000}}), picker)
    )
    assert twice.sensitivity > once.sensitivity
    assert once.fdr < 15


def test_an_asymmetric_peak_without_a_valley_stays_whole():
    peaks = pick(mapv(X, 900, 300, 3, 12, 0, 0), min_area=1)
    assert peaks["sigma_right"] / peaks["sigma_left"] == pytest.approx([4], rel=0.05)


def test_nothing_is_blurred_or_set_aside_before_the_fit():
    """With no thresholds, each local maximum of the smoothed, corrected spectrum is a peak."""
    y = gaussian(X, 300, 10, 600) + NOISE * np.sqrt(1 + gaussian(X, 300, 10, 10_000))
    maxima = local_maxima(smoothed(y) - np.minimum.accumulate(smoothed(y)))
    peaks = pick(y, signal_to_noise=0, splitting__valley_depth=0, splitting__faint_valley_depth=0, hpso__iterations=20)
    assert len(peaks) == len(maxima) > 30
    assert np.all((peaks.start < maxima) & (maxima < peaks.end))

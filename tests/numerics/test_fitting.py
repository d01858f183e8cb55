import numpy as np
import pytest
from scipy.optimize import least_squares

from openms_peakplugins.numerics.fitting import LevenbergMarquardt, Swarm, default_bounds, fit_peaks, guess_peaks
from openms_peakplugins.numerics.shapes import BETA_LEFT, BETA_RIGHT, MODELS, mapv

X = np.linspace(990, 1010, 161)
WHOLE = np.array([[0, len(X)]])
GUESS = guess_peaks([40], [1000.5], [3])
TRUTHS = {
    "mapv": [50, 1000.1, 0.8, 1.4, 0.1, 0.7],
    "apv": [50, 1000.1, 0.8, 1.4, 0.6, 0.6],
    "bigaussian": [50, 1000.1, 0.8, 1.4, 0, 0],
    "gaussian": [50, 1000.1, 1.1, 1.1, 0, 0],
    "lorentz": [50, 1000.1, 1.1, 1.1, 1, 1],
    "asymmetric_lorentz": [50, 1000.1, 0.8, 1.4, 1, 1],
    "sech2": [50, 1000.1, 0.8, 1.4, 0, 0],
}
Y = mapv(X, *TRUTHS["mapv"])
NOISY = Y + np.random.default_rng(0).normal(size=len(X))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("optimiser", "tolerance"), [(LevenbergMarquardt(12), 1e-6), (Swarm(), 0.05)])
def test_recovers_a_peak_of_each_model(model, optimiser, tolerance):
    y = MODELS[model].curve(X, np.array(TRUTHS[model]))
    fits = fit_peaks(X, y, WHOLE, GUESS, model=model, optimiser=optimiser)
    np.testing.assert_allclose(fits.peaks[0], TRUTHS[model], rtol=0, atol=tolerance)
    assert fits.r_squared[0] > 0.9999


def test_reaches_the_minimum_that_scipy_finds():
    lower, upper = default_bounds(X, NOISY, WHOLE, GUESS, np.array([0]))
    upper[0, BETA_RIGHT] = 0.4
    expected = least_squares(lambda row: mapv(X, *row) - NOISY, GUESS[0], bounds=(lower[0], upper[0]), xtol=1e-14)
    fits = fit_peaks(X, NOISY, WHOLE, GUESS, bounds=(lower, upper))
    assert fits.peaks[0, BETA_RIGHT] == 0.4
    assert fits.residual[0] == pytest.approx(2 * expected.cost, rel=1e-4)


def test_equal_bounds_hold_a_parameter():
    lower, upper = default_bounds(X, Y, WHOLE, GUESS, np.array([0]))
    lower[0, BETA_LEFT] = upper[0, BETA_LEFT] = 0.1
    np.testing.assert_allclose(fit_peaks(X, Y, WHOLE, GUESS, bounds=(lower, upper)).peaks[0], TRUTHS["mapv"])


@pytest.mark.parametrize(("background", "ends"), [("constant", [8, 8]), ("linear", [8, 20])])
def test_overlapping_peaks_on_a_background_in_several_segments(background, ends):
    second = [30, 1003, 1.0, 1.2, 0.3, 0.3]
    under = np.linspace(*ends, len(X))
    x, y = np.r_[X, X + 100], np.r_[Y + mapv(X, *second) + under, Y + under]
    guesses = guess_peaks([45, 35, 45], [1000, 1003.4, 1100], 2.5)
    fits = fit_peaks(x, y, [[0, 161], [161, 322]], guesses, segment_of=[0, 0, 1], background=background)
    np.testing.assert_allclose(fits.peaks[:2], [TRUTHS["mapv"], second], atol=1e-5)
    assert fits.apex[2] == pytest.approx(1100.1)
    np.testing.assert_allclose(fits.background, [ends, ends], atol=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e15])
def test_the_scale_of_intensities_does_not_matter(scale):
    scaled = fit_peaks(X, NOISY * scale, WHOLE, guess_peaks([40 * scale], [1000.5], [3]))
    np.testing.assert_allclose(scaled.area / scale, fit_peaks(X, NOISY, WHOLE, GUESS).area, rtol=1e-6)


def test_swarm_depends_on_its_seed_and_not_on_other_fits():
    def fitted(seed, copies):
        segments, guesses = WHOLE.repeat(copies, axis=0), GUESS.repeat(copies, axis=0)
        return fit_peaks(X, NOISY, segments, guesses, optimiser=Swarm(10, 20, seed)).peaks[-1].tolist()

    assert fitted(1, 1) == fitted(1, 3) != fitted(2, 1)


def test_nothing_to_fit():
    assert len(fit_peaks(X, Y, [], guess_peaks([], [], [])).area) == 0
    assert fit_peaks(X, 0 * Y, WHOLE, GUESS).height.tolist() == [0]


@pytest.mark.parametrize(("segments", "segment_of"), [([[0, 162]], [0]), ([[5, 6]], [0]), ([[0, 9]], [1])])
def test_segments_outside_the_data_are_refused(segments, segment_of):
    with pytest.raises(ValueError, match="segment"):
        fit_peaks(X, Y, segments, GUESS, segment_of=segment_of)

"""Each estimator against a closed form."""

import numpy as np
import pytest

from openms_peakplugins.estimation.first_look import first_look
from openms_peakplugins.estimation.noise import local_scale
from openms_peakplugins.estimation.sampling_law import SamplingLaw, probe
from openms_peakplugins.estimation.summits import thresholded_summits
from openms_peakplugins.estimation.survey import survey
from openms_peakplugins.estimation.width import fit_narrow_side, fit_width_law, knots_between
from openms_peakplugins.methods.signal import clean
from tests.methods.isotope_spectra import ft_spectrum
from tests.support import counted, gaussian

RANDOM = np.random.default_rng(0).normal(size=200_000)
POINTS = np.arange(20_000.0)
ROW = sum(gaussian(POINTS, place, 6, 100) for place in np.arange(100.3, 20_000, 200))


def surveyed(*scans):
    return survey([clean(500 + 0.01 * np.arange(len(y)), y) for y in scans]).peaks


def test_local_scale_ignores_outliers():
    y = 0.002 * RANDOM
    y[::20] = 0.1
    assert np.median(local_scale(y, np.ones(len(y)), 100, 10.0)) == pytest.approx(0.002, rel=0.03)


@pytest.mark.parametrize("fwhm", [4, 9, 33, 150])
def test_survey_measures_a_gaussian(fwhm):
    peaks = surveyed(gaussian(np.arange(10_000), 5001, fwhm, 1.0) + 1e-3 * RANDOM[:10_000])
    assert peaks["place"][0] == pytest.approx(5001, abs=fwhm / 5)
    assert peaks["fwhm"][0] == pytest.approx(fwhm, rel=0.08)


def test_survey_measures_isotopes_and_not_their_envelope():
    y = sum(gaussian(POINTS, 9000 + 8 * k, 6, 1000 * np.exp(-(k**2) / 12)) for k in range(-8, 9))
    assert np.median(surveyed(y + RANDOM[:20_000])["fwhm"]) < 9


def test_survey_measures_peaks_and_not_the_humps_under_them():
    humps = sum(gaussian(POINTS, place, 300, 500) for place in np.arange(500, 20_000, 900))
    assert np.median(surveyed(humps + ROW + RANDOM[:20_000])["fwhm"]) == pytest.approx(6, rel=0.1)


@pytest.mark.parametrize("pulse", [1.0, 3.0])
def test_survey_measures_peaks_and_not_the_single_ions_around_them(pulse):
    rate = 0.01 + sum(gaussian(POINTS, 1000 + 1500 * k, 60, 3 * 1.3**k) for k in range(12))
    assert np.median(surveyed(counted(rate, pulse))["fwhm"]) == pytest.approx(60, rel=0.2)


def test_the_next_scan_tells_peaks_of_one_size_from_single_ions():
    random = np.random.default_rng(0)

    def scattered():
        return sum(gaussian(POINTS, at, 4, random.gamma(8, 10)) for at in random.uniform(50, 19_950, 100))

    same, noise = scattered(), RANDOM[:40_000].reshape(2, -1)
    assert len(surveyed(*(same + noise))) > 100
    assert len(surveyed(same + noise[0], scattered() + noise[1])) == 0


def test_the_law_follows_the_narrow_side_of_many_blends():
    mz = np.linspace(400, 2000, 200)
    measured = 5 * np.exp(0.04 * RANDOM[:200] + np.resize([0, 0.3, 0, 0.45, 0.6], 200))
    np.testing.assert_allclose(
        fit_narrow_side(knots_between(400, 2000), mz, measured, np.full(200, 0.05)).points, 5, rtol=0.08
    )


def test_width_law_ignores_blends():
    mz = np.linspace(20, 50, 80) ** 2
    points = np.exp(2 + 0.04 * np.sqrt(mz))
    measured = points * np.exp(0.05 * RANDOM[:80] + 0.5 * (np.arange(80) % 7 == 0))
    law = fit_width_law(knots_between(400, 2500), mz, measured, np.full(80, 0.01))
    np.testing.assert_allclose(law.at(mz), points, rtol=0.05)
    assert law.scatter == pytest.approx(0.05, rel=0.3)


@pytest.mark.parametrize("sharpening", [-0.2, 0.0, 0.4])
@pytest.mark.parametrize("fwhm", [3.0, 4.5, 12.0, 40.0])
def test_summits_read_a_gaussian(fwhm, sharpening):
    places = 500 + 300.137 * np.arange(20)
    y = sum(gaussian(POINTS, place, fwhm, 100) for place in places)
    summits = thresholded_summits(np.where(y > 5, y, 0), sharpening)[0]
    np.testing.assert_allclose(summits["apex"], places, rtol=0, atol=0.015 * fwhm)
    np.testing.assert_allclose(summits["height"], 100, rtol=0.02)
    np.testing.assert_allclose(summits["fwhm"], fwhm, rtol=0.03)


@pytest.mark.parametrize(
    ("kind", "y"),
    [
        ("trace", 50 + ROW + RANDOM[:20_000]),
        ("trace", np.rint(ROW + RANDOM[:20_000])),
        ("thresholded", np.where(ROW > 10, ROW, 0)),
        ("sparse counts", np.random.default_rng(1).poisson(0.1 + ROW)),
        ("sparse counts", np.random.default_rng(1).poisson(1.0 + ROW)),
        ("clipped", np.maximum(ROW + RANDOM[:20_000], 0)),
    ],
)
def test_kind_of_noise_and_width(kind, y):
    response = first_look([clean(500 + POINTS, y)])[0]
    assert response.noise_kind == kind
    np.testing.assert_allclose(response.width.points, 6, rtol=0.15)


def test_magnitude_noise_is_recognised():
    known = ft_spectrum()
    assert first_look([clean(known.mz, known.intensity)])[0].noise_kind == "magnitude"


@pytest.mark.parametrize(("power", "exponent"), [(1, 0.0), (2, 0.5), (-2, 1.5), (-1, 2.0)])
def test_sampling_law_names_the_analyser_also_with_gaps(power, exponent):
    mz = np.linspace(300.0 ** (1 / power), 2000.0 ** (1 / power), 200_000) ** power
    law = SamplingLaw.through([probe(mz[np.arange(len(mz)) % 500 < 14])])
    assert law.exponent == pytest.approx(exponent, abs=0.01)
    assert law.step_at(mz[5000]) == pytest.approx(mz[5001] - mz[5000], rel=0.01)
    assert law.fits(probe(mz[:3000]))
    assert not law.fits(probe(mz[::2].copy()))


def test_a_peak_list_has_no_sampling_law():
    assert len(probe(np.sort(np.random.default_rng(0).uniform(300, 2000, 900)))) == 0

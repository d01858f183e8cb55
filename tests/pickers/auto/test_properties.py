"""What must hold on any instrument."""

import numpy as np
import pytest

from openms_peakplugins.evaluation import simulate_isotopes
from openms_peakplugins.pickers.auto import METHOD
from openms_peakplugins.pickers.auto.checks import MAY_BE_IONS
from tests.support import gaussian, nearest

SAMPLE = {
    "analyser": "tof",
    "resolution": 5000.0,
    "mass_max": 1500.0,
    "max_charge": 1,
    "mz_min": 1000.0,
    "variability": 0.0,
}
INSTRUMENTS = {
    "electronics alone": {"points_per_fwhm": 5.0},
    "single ions": {
        "points_per_fwhm": 8.0,
        "noise": 0.0,
        "ion_intensity": 150.0,
        "pulse_points": 2.5,
        "background": 0.05,
    },
    "ions in electronics": {"points_per_fwhm": 20.0, "noise": 20.0, "ion_intensity": 400.0, "background": 1.0},
    "many ions": {
        "points_per_fwhm": 6.0,
        "noise": 0.0,
        "ion_intensity": 20.0,
        "pulse_points": 2.0,
        "background": 500.0,
    },
}


@pytest.fixture(params=[(name, seed) for name in INSTRUMENTS for seed in (0, 1)], ids=str)
def simulate(request):
    name, seed = request.param
    return lambda count=1, **changes: list(simulate_isotopes(count, seed, **SAMPLE | INSTRUMENTS[name] | changes))


def assert_keeps_strong_peaks(spectrum, mz, intensity):
    """Those that the plain spectrum gives beyond doubt, and little that is no ion."""
    plain, truth, found = METHOD.run(spectrum.mz, spectrum.intensity), spectrum.truth, METHOD.run(mz, intensity).mz
    strong = plain[(plain["q_value"] < 1e-12) & (plain.mz > mz[0] + 1) & (plain.mz < min(mz[-1], 1550) - 1)]
    assert len(strong) >= 10
    assert np.all(np.abs(found[nearest(found, strong.mz)] - strong.mz) < strong.fwhm / 3)
    assert np.count_nonzero(np.abs(truth.mz[nearest(truth.mz, found)] - found) > 0.15) <= 2 + len(found) / 15


def test_strong_peaks_stay_when_the_spectrum_is_cropped(simulate):
    (spectrum,) = simulate()
    inside = (spectrum.mz > 1100) & (spectrum.mz < 1350)
    assert_keeps_strong_peaks(spectrum, spectrum.mz[inside], spectrum.intensity[inside])


@pytest.mark.parametrize("count", [2, 40])
def test_strong_peaks_stay_when_like_spectra_are_summed(simulate, count):
    spectra = simulate(count)
    assert_keeps_strong_peaks(spectra[0], spectra[0].mz, sum(each.intensity for each in spectra))


def test_strong_peaks_stay_when_the_spectrum_is_scaled(simulate):
    (spectrum,) = simulate()
    assert_keeps_strong_peaks(spectrum, spectrum.mz, 1e-7 * spectrum.intensity)


def test_strong_peaks_stay_when_the_spectrum_is_sampled_twice_as_finely(simulate):
    (spectrum,) = simulate()
    mz = np.interp(np.arange(2 * len(spectrum.mz) - 1) / 2, np.arange(len(spectrum.mz)), spectrum.mz)
    assert_keeps_strong_peaks(spectrum, mz, np.interp(mz, spectrum.mz, spectrum.intensity))


def test_strong_peaks_stay_beside_a_giant_far_away(simulate):
    (spectrum,) = simulate()
    giant = gaussian(spectrum.mz, 1580, 1580 / 5000, 1e5 * spectrum.intensity.max())
    assert_keeps_strong_peaks(spectrum, spectrum.mz, spectrum.intensity + giant)


@pytest.mark.parametrize("pulse", [0.5, 2.5])
@pytest.mark.parametrize("electronics", [0.0, 10.0])
@pytest.mark.parametrize("ions", [0.03, 0.3, 3, 30, 3000])
def test_noise_alone_has_about_the_promised_false_peaks(ions, electronics, pulse):
    """At a rate of 0.02 a blank may have a peak once in 50 times. That is too rare to count, so this asks for 0.3."""
    detector = {"noise": electronics, "ion_intensity": 100.0, "pulse_points": pulse, "background": ions}
    blanks = simulate_isotopes(8, 0, species=0, **SAMPLE, points_per_fwhm=8.0, **detector)
    results = [METHOD.run(each.mz, each.intensity, METHOD.settings(fdr=0.3)) for each in blanks]
    # In a lone scan, rare ions can look like peaks of one size. Then the self-check has to say so.
    fooled = [peaks for peaks in results if len(peaks) > 8]
    assert len(fooled) <= 2
    assert all(MAY_BE_IONS in peaks.notes for peaks in fooled)
    assert sum(map(len, results)) - sum(map(len, fooled)) <= 8

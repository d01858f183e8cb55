import numpy as np
import pytest

from openms_peakplugins.errors import ParameterError
from openms_peakplugins.evaluation import simulate_isotopes


@pytest.mark.parametrize(("analyser", "exponent"), [("tof", 0), ("orbitrap", 0.5), ("fticr", 1)])
def test_resolving_power_and_sampling_follow_the_analyser(analyser, exponent):
    spectrum = next(simulate_isotopes(analyser=analyser, resolution=30000))
    truth = spectrum.truth
    np.testing.assert_allclose(truth.mz / truth.fwhm, 30000 * (400 / truth.mz) ** exponent)
    np.testing.assert_allclose(truth.fwhm / np.interp(truth.mz, spectrum.mz[1:], np.diff(spectrum.mz)), 4, rtol=1e-3)


def test_each_charge_state_decodes_to_the_average_mass():
    truth = next(simulate_isotopes(species=1, mass_min=8000, mass_max=8000.001, mz_min=650)).truth
    clusters = np.split(np.arange(len(truth)), np.flatnonzero(np.diff(truth.mz) > 2) + 1)
    strong = [rows for rows in clusters if truth.height[rows].max() > 0.2 * truth.height.max()]
    assert len(strong) >= 3
    for rows in strong:
        charge = round(1 / np.diff(truth.mz[rows]).mean())
        mass = (np.average(truth.mz[rows], weights=truth.height[rows]) - 1.00728) * charge
        assert mass == pytest.approx(8000 * 111.1254 / 111.0543, abs=0.15)  # averagine: average over monoisotopic


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"resolution": 1e7, "points_per_fwhm": 50}, "points"), ({"mass_min": 9000, "max_charge": 1}, "no ion")],
)
def test_impossible_spectra_are_refused(parameters, message):
    with pytest.raises(ParameterError, match=message):
        simulate_isotopes(**parameters)

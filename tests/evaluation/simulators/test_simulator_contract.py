"""What every simulator does."""

import numpy as np
import pytest

from openms_peakplugins.errors import ParameterError
from openms_peakplugins.evaluation import simulate_isotopes, simulate_maldi_tof, simulate_two_components

# Parameters that give a few peaks, far apart and on nothing.
APART = {
    simulate_maldi_tof: {"proteins": 8, "baseline": 0, "ion_intensity": 0, "instrument__bin_width": 1},
    simulate_two_components: {"spacing": 60, "beta_left": 0, "beta_right": 0, "step": 0.01},
    simulate_isotopes: {"species": 1, "mass_max": 1400, "resolution": 20000, "points_per_fwhm": 30},
}
every_simulator = pytest.mark.parametrize("simulate", APART)


@every_simulator
def test_truth_is_what_the_spectrum_holds(simulate):
    clean = next(simulate(noise=0, **APART[simulate]))
    truth = next(simulate(noise=5, **APART[simulate])).truth
    assert len(truth) >= 2
    for apex, fwhm, height, area, snr in zip(*truth.columns(), strict=True):
        near = np.abs(clean.mz - apex) < 3 * fwhm
        mz, intensity = clean.mz[near], clean.intensity[near]
        step = np.diff(mz).mean()
        assert mz[intensity.argmax()] == pytest.approx(apex, abs=step)
        assert intensity.max() == pytest.approx(height, rel=0.005)
        assert np.count_nonzero(intensity > height / 2) * step == pytest.approx(fwhm, abs=1.1 * step)
        assert np.trapezoid(intensity, mz) == pytest.approx(area, rel=0.002)
        assert np.linalg.norm(intensity) / 5 == pytest.approx(snr, rel=0.002)


@every_simulator
def test_noise_has_the_stated_size(simulate):
    clean, noisy = (next(simulate(noise=noise, **APART[simulate])) for noise in (0, 5))
    assert np.std(noisy.intensity - clean.intensity) == pytest.approx(5, rel=0.03)


@every_simulator
def test_a_spectrum_depends_on_its_seed_and_index_alone(simulate):
    two, three, other = (list(simulate(count, seed, **APART[simulate])) for count, seed in [(2, 7), (3, 7), (2, 8)])
    np.testing.assert_array_equal(two[1].intensity, three[1].intensity)
    assert not np.array_equal(two[1].intensity, two[0].intensity)
    assert not np.array_equal(two[1].intensity, other[1].intensity)


@every_simulator
@pytest.mark.parametrize("wrong", [{"count": 0}, {"seed": -1}, {"noise": -1}, {"nose": 1}])
def test_bad_parameters_are_refused_at_the_call(simulate, wrong):
    with pytest.raises(ParameterError):
        simulate(**wrong)

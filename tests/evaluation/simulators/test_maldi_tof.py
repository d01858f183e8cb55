import numpy as np
import pytest
from scipy import constants, integrate

from openms_peakplugins.errors import ParameterError
from openms_peakplugins.evaluation import simulate_maldi_tof
from openms_peakplugins.evaluation.simulators.instrument import Instrument
from tests.support import shared


def test_flight_time_agrees_with_integrated_motion():
    acceleration = constants.e / (5000 * constants.atomic_mass)

    def motion(time, state):
        field = 2000 / 0.017 if state[0] < 0.017 else 20000 / 0.008 if state[0] < 0.025 else 0
        return state[1], acceleration * field

    def detector(time, state):
        return state[0] - 1.025

    flight = integrate.solve_ivp(motion, (0, 5e-5), (350 * 600e-9, 350), events=detector, rtol=1e-10, atol=1e-12)
    assert Instrument().arrival(np.array([5000.0]), 350)[0] * 4e-9 == pytest.approx(flight.t_events[0][0], rel=1e-5)


def test_response_agrees_with_flying_ions_one_by_one():
    instrument, random, mass = Instrument(broadening=1), np.random.default_rng(0), 8000.0
    masses = mass + random.binomial(1 + int(mass / 15), 0.015, 200_000)
    times = instrument.arrival(masses, random.normal(350, 50, len(masses)))
    counts, edges = np.histogram(times, np.arange(int(times.min()), times.max() + 1), density=True)
    density = instrument.response(mass).density(edges[:-1] + 0.5)
    np.testing.assert_allclose(density, counts, atol=0.03 * counts.max())


def test_noise_and_baseline():
    spectrum = next(simulate_maldi_tof(proteins=0))
    residual = spectrum.intensity - 5000 * np.exp(-np.arange(len(spectrum.mz)) / 1500)
    assert (residual.mean(), residual.std()) == pytest.approx((0, 66), abs=1.5)
    assert len(spectrum.truth) == 0


def test_variance_on_a_peak_grows_with_the_signal():
    quiet = {"noise": 0, "baseline": 0}
    signal = next(simulate_maldi_tof(ion_intensity=0, **quiet)).intensity
    counted = next(simulate_maldi_tof(**quiet)).intensity
    on_peak = signal > 200
    assert np.mean((counted - signal)[on_peak] ** 2 / signal[on_peak]) == pytest.approx(85, rel=0.1)


def test_population_has_the_published_statistics():
    truths = [next(simulate_maldi_tof(seed=seed)).truth for seed in range(8)]
    mass, height = (np.concatenate([getattr(truth, name) for truth in truths]) for name in ("mz", "height"))
    assert len(mass) / 8 == pytest.approx(75, abs=8)
    assert (np.log(mass).mean(), np.log(mass).std()) == pytest.approx((8.87, 0.7), abs=0.1)
    assert (np.log2(height).mean(), np.log2(height).std()) == pytest.approx((9.8, 1.9), abs=0.25)


def test_samples_share_their_population():
    first, second = (set(each.truth.mz) for each in simulate_maldi_tof(2))
    assert first != second
    assert len(first & second) > 0.5 * len(first)


@pytest.mark.parametrize("mass", [3406, 5451, 8130, 20559])
def test_sampling_and_widths_are_those_of_the_published_spectrum(mass):
    mz, intensity = np.loadtxt(shared("spectra/morris/noisy7.txt"), skiprows=1).T
    intensity = intensity - 5000 * np.exp(-np.arange(len(mz)) / 1500)
    ours = next(simulate_maldi_tof(proteins=400))
    fwhm = np.interp(mass, ours.truth.mz, ours.truth.fwhm)
    near = np.abs(mz / mass - 1) < 0.008
    apex = mz[near][intensity[near].argmax()]
    near = np.abs(mz - apex) < 1.3 * fwhm
    spread = np.sqrt(np.cov(mz[near], aweights=intensity[near].clip(0)))
    assert 2.355 * spread == pytest.approx(fwhm, rel=0.2)
    assert np.interp(mass, ours.mz[1:], np.diff(ours.mz)) == pytest.approx(
        np.interp(mass, mz[1:], np.diff(mz)), rel=0.03
    )


@pytest.mark.parametrize("parameters", [{"mz_min": 5000, "mz_max": 4000}, {"mz_min": 5000, "mz_max": 5100}])
def test_range_must_have_room(parameters):
    with pytest.raises(ParameterError, match="mz_max"):
        simulate_maldi_tof(**parameters)

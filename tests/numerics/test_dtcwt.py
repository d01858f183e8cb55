import dtcwt as reference
import numpy as np
import pytest

from openms_peakplugins.numerics import dtcwt


@pytest.mark.parametrize("length", [1, 2, 7, 64, 101, 1000, 4097])
@pytest.mark.parametrize("levels", [1, 2, 6])
def test_reconstruction_is_perfect_at_any_length(length, levels):
    y = np.random.default_rng(length).normal(size=length)
    np.testing.assert_allclose(dtcwt.inverse(dtcwt.forward(y, levels)), y, rtol=0, atol=1e-12)


def test_coefficients_are_those_of_the_dtcwt_package(monkeypatch):
    monkeypatch.setattr(np, "asfarray", lambda a, dtype=float: np.asarray(a, dtype=dtype), raising=False)
    monkeypatch.setattr(np, "issubsctype", lambda a, kind: np.issubdtype(a.dtype, kind), raising=False)
    y = np.random.default_rng(0).normal(size=640)
    expected = reference.Transform1d(dtcwt.FIRST_LEVEL_FILTERS, dtcwt.QSHIFT_FILTERS).forward(y, 6)
    pyramid = dtcwt.forward(y, 6)
    np.testing.assert_allclose(pyramid.approximation, expected.lowpass.ravel(), atol=1e-12)
    for ours, theirs in zip(pyramid.details, expected.highpasses, strict=True):
        np.testing.assert_allclose(ours, theirs.ravel(), atol=1e-12)


def test_energy_of_a_level_hardly_depends_on_a_shift():
    steps = [(np.arange(512) > 250 + shift).astype(float) for shift in range(16)]
    energies = [np.sum(np.abs(dtcwt.forward(step, 4).details[3]) ** 2) for step in steps]
    assert np.ptp(energies) < 0.2 * np.mean(energies)


def test_standard_power_of_white_noise_is_chi_squared():
    pyramid = dtcwt.forward(np.random.default_rng(0).normal(size=2**17), 5)
    for level, detail in enumerate(pyramid.details):
        power = dtcwt.standard_power(detail, level)
        assert (power.mean(), np.median(power)) == pytest.approx((2, 2 * np.log(2)), rel=0.06)

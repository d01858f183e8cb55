import numpy as np
import pytest

from openms_peakplugins.errors import ParameterError
from openms_peakplugins.evaluation import simulate_two_components
from openms_peakplugins.evaluation.simulators.two_components import TwoComponentSettings


def test_design_has_the_size_of_the_papers():
    assert TwoComponentSettings().combinations == 2700


def test_each_combination_comes_once_per_round():
    fixed = {"asymmetry": 1, "first_fwhm": 1, "second_fwhm": 1, "beta_left": 0, "beta_right": 0}
    spectra = simulate_two_components(12, spacing=[2, 3, 4], height_ratio=[1, 2], **fixed)
    seen = [(np.ptp(each.truth.mz), each.truth.height[1]) for each in spectra]
    assert sorted(seen[:6]) == sorted(seen[6:]) == [(gap, height) for gap in (2, 3, 4) for height in (1000, 2000)]


def test_asymmetry_is_the_ratio_of_the_half_widths():
    pair = next(simulate_two_components(asymmetry=2, spacing=100, noise=0, step=0.002))
    top = pair.mz[(pair.intensity > 500) & (pair.mz < 1010)] - 1000
    assert top[-1] / -top[0] == pytest.approx(2, rel=0.02)


def test_a_factor_needs_a_level():
    with pytest.raises(ParameterError, match="'spacing' needs"):
        simulate_two_components(spacing=[])

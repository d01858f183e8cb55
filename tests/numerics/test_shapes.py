import numpy as np
import pytest
from scipy.integrate import quad

from openms_peakplugins.numerics.shapes import MODELS

PEAK = np.array([7.0, 3.0, 0.5, 1.25, 0.2, 0.9])


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_area_is_the_integral(model):
    halves = [quad(lambda x: model.curve(np.array(x), PEAK), *ends)[0] for ends in ((-np.inf, 3), (3, np.inf))]
    assert model.area(PEAK) == pytest.approx(sum(halves))


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_sigma_is_the_half_width_at_half_maximum(model):
    np.testing.assert_allclose(model.curve(np.array([2.5, 3.0, 4.25]), PEAK), [3.5, 7.0, 3.5])

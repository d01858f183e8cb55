import numpy as np
import pytest

from openms_peakplugins.numerics.cwt import BEST_SCALE_PER_FWHM
from openms_peakplugins.numerics.ridges import ridge_lines
from tests.support import gaussian

POINTS = np.arange(2000.0)


def test_each_peak_has_one_ridge_that_is_strongest_at_its_width():
    y = gaussian(POINTS, 500, 10, 100) + gaussian(POINTS, 1400, 25, 40)
    ridges = ridge_lines(y, np.arange(41), min_amplitude=0.001)
    np.testing.assert_array_equal(ridges.position[ridges.finest], [500, 1400])
    np.testing.assert_array_equal(ridges.scale[ridges.coarsest], [40, 40])
    np.testing.assert_allclose(ridges.scale[ridges.strongest()[0]], BEST_SCALE_PER_FWHM * np.array([10, 25]), atol=0.6)


def test_ridge_of_a_small_neighbour_ends_where_the_two_blend():
    y = gaussian(POINTS, 500, 10, 100) + gaussian(POINTS, 540, 10, 50)
    ridges = ridge_lines(y, np.arange(41), min_amplitude=0.001)
    np.testing.assert_array_equal(ridges.position[ridges.finest], [500, 540])
    tall, small = ridges.scale[ridges.coarsest]
    assert tall == 40
    assert 10 < small < 25
    assert ridges.strongest(from_scale=30)[1][1] == 0


@pytest.mark.parametrize(("max_gap", "lines"), [(0, 2), (30, 1)])
def test_ridge_bridges_scales_at_which_it_is_too_faint(max_gap, lines):
    spike_on_hump = gaussian(POINTS, 1000, 3, 140) + gaussian(POINTS, 1000, 120, 42)
    assert len(ridge_lines(spike_on_hump, np.arange(2, 61, 2), min_amplitude=0.5, max_gap=max_gap)) == lines


def test_flat_signal_has_no_ridges():
    assert len(ridge_lines(np.full(3000, 1e6), [1, 2, 4, 8])) == 0

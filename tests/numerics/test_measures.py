import numpy as np
import pytest
from scipy.signal import argrelmax

from openms_peakplugins.numerics.measures import local_maxima, measure
from tests.support import gaussian


@pytest.mark.parametrize("reach", [1, 3, 40])
def test_local_maxima_agree_with_scipy(reach):
    y = np.random.default_rng(0).normal(size=3000)
    np.testing.assert_array_equal(local_maxima(y, reach), argrelmax(y, order=reach)[0])


def test_plateaus_count_once_and_ends_never():
    assert local_maxima(np.array([9.0, 1, 4, 4, 4, 2, 3, 3, 5, 5])).tolist() == [3]


def test_of_equal_neighbours_the_first_counts():
    assert local_maxima(np.array([0.0, 4, 0, 4, 0, 0, 0, 4, 0]), 2).tolist() == [1, 7]


def test_gaussian_on_an_uneven_axis():
    x = np.linspace(30, 33, 2000) ** 2
    y = gaussian(x, 1000.037, 1.2, 50)
    found = measure(x, y, local_maxima(y))
    assert found.apex == pytest.approx([1000.037], abs=0.002)
    np.testing.assert_allclose(np.ravel([found.height, found.fwhm, found.area]), [50, 1.2, 63.868], rtol=0.003)


def test_neighbours_share_their_valley_and_the_whole_area():
    x = np.arange(200.0)
    y = gaussian(x, 90, 12, 100) + gaussian(x, 104, 12, 100)
    found = measure(x, y, local_maxima(y))
    assert found.last[0] == found.first[1] == 97
    assert found.area.sum() == pytest.approx(y.sum(), rel=1e-3)
    np.testing.assert_allclose(found.fwhm, 12, rtol=0.1)


def test_area_does_not_run_on_along_an_offset():
    x = np.arange(5000.0)
    y = gaussian(x, 2500, 10, 100) + 1
    assert measure(x, y, np.array([2500])).area == pytest.approx([1064.5 + 65], rel=0.01)

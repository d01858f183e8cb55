import io

import numpy as np

from openms_peakplugins.report.images import PixelSpool
from tests.report.support import peaks_of


def test_a_pixel_has_the_heights_in_range_and_a_missing_one_is_nan():
    spool = PixelSpool(io.BytesIO())
    spool.add(5, 2, peaks_of([100, 200, 200.1], [1, 2, 4]))
    spool.add(7, 2, peaks_of([], []))
    spool.add(6, 3, peaks_of(100, 8))
    images = spool.images(np.array([99, 199]), np.array([101, 201]))
    assert (images.first_x, images.first_y, images.binning) == (5, 2, 1)
    expected = [[[1, np.nan, 0], [np.nan, 8, np.nan]], [[6, np.nan, 0], [np.nan, 0, np.nan]]]
    np.testing.assert_array_equal(images.values, expected)


def test_a_huge_extent_is_binned_by_the_mean():
    spool = PixelSpool(io.BytesIO())
    for x, y, height in [(1, 1, 2), (2, 1, 4), (1_000_000, 500_000, 9)]:
        spool.add(x, y, peaks_of(100, height))
    [values] = spool.images(np.array([0]), np.array([200])).values
    assert values.size < 70_000
    assert (values[0, 0], values[-1, -1], np.isfinite(values).sum()) == (3, 9, 2)

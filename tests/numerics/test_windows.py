import numpy as np

from openms_peakplugins.numerics.smoothing import moving_average
from openms_peakplugins.numerics.windows import odd_window, segment_edges, with_window


def test_odd_window():
    assert [odd_window(points) for points in (1, 1.9, 2, 10, 11, 11.9)] == [1, 1, 3, 11, 11, 11]


def test_each_point_gets_its_own_window():
    """A moving average over w points lifts a parabola by (w^2 - 1) / 12."""
    points = np.arange(4000.0)
    window = 60 + 50 * np.sin(points / 300)
    lift = with_window(moving_average, points**2, window) - points**2
    np.testing.assert_allclose(np.sqrt(12 * lift[100:-100] + 1), window[100:-100], rtol=0.01)


def test_segments_follow_the_window():
    assert segment_edges(np.repeat([10.0, 50.0], [30, 100])).tolist() == [0, 10, 20, 30, 80, 130]
    assert segment_edges(np.full(7, 100.0)).tolist() == [0, 7]

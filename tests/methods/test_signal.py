import numpy as np
import pytest

from openms_peakplugins.errors import IncompatibleDataError
from openms_peakplugins.methods.signal import MAX_POINTS, clean


def test_sorts_and_averages_duplicates():
    signal = clean([3, 1, 2, 2], [30, 10, 15, 25])
    assert signal.mz.tolist() == [1, 2, 3]
    assert signal.intensity.tolist() == [10, 20, 30]
    assert signal.source.tolist() == [1, 2, 0]


def test_a_lost_intensity_is_interpolated_and_marked():
    signal = clean([1, 2, 3, 4], [10, np.nan, 30, 40])
    assert signal.intensity.tolist() == [10, 20, 30, 40]
    assert signal.measured.tolist() == [True, False, True, True]


def test_short_gaps_are_filled_and_long_ones_padded():
    signal = clean([0, 1, 2, 6, 7, 8, 100, 101, 102], np.ones(9), gap_padding=2)
    assert signal.mz.tolist() == [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 98, 99, 100, 101, 102]
    assert np.array_equal(signal.intensity, signal.measured)
    assert signal.step_at(np.array([10, 11])).tolist() == [1, 1]


def test_a_hole_in_a_trace_is_filled_with_its_background():
    mz = np.r_[np.arange(400), np.arange(900, 1300)]
    assert np.all(clean(mz, np.full(800, 50.0)).intensity == 50)


def test_a_drop_out_on_a_peak_is_closed_by_a_line():
    mz = np.r_[np.arange(400), np.arange(404, 800)]
    signal = clean(mz, 50 + 10 * np.maximum(50 - abs(mz - 420), 0))
    assert signal.intensity[~signal.measured] == pytest.approx([350, 360, 370, 380])


def test_a_time_of_flight_axis_through_zero_has_no_gaps():
    time = np.arange(-200.3, 3000)
    assert clean(np.sign(time) * time**2, np.ones(len(time))).measured.all()


def test_unequal_arrays_are_refused():
    with pytest.raises(IncompatibleDataError, match=r"\(3,\) and \(2,\)"):
        clean([1, 2, 3], [1, 2])


def test_too_many_points_are_refused_before_any_copy():
    huge = np.broadcast_to(1.0, MAX_POINTS + 1)
    with pytest.raises(IncompatibleDataError, match="exceeds the limit"):
        clean(huge, huge)

"""Counts of references are left out only where nothing can be freed too early, or never."""

from typing import NamedTuple

import numpy as np
import pytest
from numba.core.runtime import _nrt_python, rtsys

from openms_peakplugins.numerics.arrays import kernel, subkernel


class Pair(NamedTuple):
    first: np.ndarray
    second: np.ndarray


@subkernel
def tail_of_second(pair):
    _, second = pair
    return second[1:]


@subkernel
def renewed(values, times):
    for _ in range(times):
        values = values + 1
    return values


@subkernel
def either(pair, choice):
    chosen = pair.first[:2] if choice else pair.second * 2
    return chosen[:]


@subkernel
def picked(values, rows):
    return values[rows]


@subkernel
def last_row(table):
    for row in table:
        last = row
    return last


@subkernel
def rewrapped(pair):
    return Pair(pair.second, pair.first)


@kernel
def parts_of_temporaries(size):
    return (
        tail_of_second(Pair(np.zeros(size), np.arange(size) + 0.0)),
        renewed(np.ones(size), size - size),
        renewed(np.ones(size), size),
        either(Pair(np.ones(size), np.ones(size)), size > 0),
        either(Pair(np.ones(size), np.ones(size)), size < 0),
        picked(np.arange(size) * 3.0, np.arange(2)),
        last_row(np.arange(2.0 * size).reshape(2, size)),
        rewrapped(Pair(np.zeros(size), np.ones(size))).first,
    )


@pytest.fixture
def live_arrays():
    was_enabled = _nrt_python.memsys_stats_enabled()
    _nrt_python.memsys_enable_stats()
    yield lambda: (counts := rtsys.get_allocation_stats()).mi_alloc - counts.mi_free
    if not was_enabled:
        _nrt_python.memsys_disable_stats()


def test_parts_of_arguments_outlive_the_call_and_are_freed_with_their_last_user(live_arrays):
    parts_of_temporaries(3)
    before = live_arrays()
    parts = parts_of_temporaries(3)
    assert live_arrays() == before + len(parts)
    expected = [[1, 2], [1, 1, 1], [4, 4, 4], [1, 1], [2, 2, 2], [0, 3], [3, 4, 5], [1, 1, 1]]
    assert [each.tolist() for each in parts] == expected
    del parts
    assert live_arrays() == before


@pytest.mark.parametrize("threshold", [-np.inf, 10])
def test_picking_leaves_no_array_behind(live_arrays, threshold):
    from openms_peakplugins import PeakPickerAuto
    from tests.support import known_spectrum

    known = known_spectrum([1020.0, 1020.3, 1070.0], [500.0, 300.0, 900.0])
    intensity = np.where(known.intensity > threshold, known.intensity, 0)
    PeakPickerAuto.method.run(known.mz, intensity)
    before = live_arrays()
    assert len(PeakPickerAuto.method.run(known.mz, intensity)) >= 2
    assert live_arrays() == before

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from openms_peakplugins.formats.results.numbers import shortest_texts


@given(st.lists(st.floats()))
def test_doubles_read_back(values):
    np.testing.assert_equal([float(text) for text in shortest_texts(np.array(values, float))], values)


@pytest.mark.parametrize("kind", ["i1", ">i4", "<u8"])
def test_integers_in_any_layout(kind):
    assert shortest_texts(np.arange(6, dtype=kind)[::-2]) == ["5", "3", "1"]

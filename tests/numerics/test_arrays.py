import math
import subprocess
import sys

import numpy as np
import pytest

from openms_peakplugins.numerics.arrays import kernel, subkernel


@subkernel
def square(value):
    return value * value


@kernel
def sum_of_squares(count):
    total = 0
    for value in range(count + 1):
        total += square(value)
    return total


def test_a_kernel_calls_a_subkernel_but_python_may_not():
    assert sum_of_squares(10) == 10 * 11 * 21 // 6
    with pytest.raises(TypeError, match="only kernels"):
        square(3)


@kernel
def extremes(first, second):
    return min(first, second), max(first, second), max(first, 1, second)


@pytest.mark.parametrize("pair", [(2, -3), (-2.5, 3), (math.nan, 1.0), (1.0, math.nan), (-math.inf, True)])
def test_min_and_max_are_pythons(pair):
    np.testing.assert_equal(extremes(*pair)[:2], (min(pair), max(pair)))
    assert math.isnan(sum(pair)) or extremes(*pair)[2] == max(*pair, 1)


def test_loading_every_method_does_not_import_numba():
    code = """
import sys
from openms_peakplugins.methods import registry
for entry in (registry.PICKERS | registry.FILTERS).values():
    entry.load()
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

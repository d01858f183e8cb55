import subprocess
import sys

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


def test_loading_every_method_does_not_import_numba():
    code = """
import sys
from openms_peakplugins.methods import registry
for entry in (registry.PICKERS | registry.FILTERS).values():
    entry.load()
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

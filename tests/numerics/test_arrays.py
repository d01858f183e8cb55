import os
import subprocess
import sys
from pathlib import Path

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


def test_a_signal_during_a_kernel_raises_its_handlers_exception_and_does_not_crash(tmp_path):
    (tmp_path / "interrupted.py").write_text("""
import collections, signal, sys, threading
import numpy as np
from openms_peakplugins.numerics.arrays import kernel

Pair = collections.namedtuple("Pair", "first second")

@kernel
def wait(flags):
    flags[0] = 1
    while np.copy(flags)[1] == 0:
        np.random.random()  # a call that the compiler cannot see through, so the flag is read again
    return Pair(np.zeros(2), np.ones(2))

def interrupt():
    while not flags[0]:
        pass
    signal.raise_signal(number)
    flags[1] = 1

for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, signal.default_int_handler)
    flags = np.zeros(2)
    threading.Thread(target=interrupt).start()
    try:
        wait(flags)
    except KeyboardInterrupt:
        continue
    sys.exit("the signal was lost")
""")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, tmp_path / "interrupted.py"], env=environment, check=False, timeout=120)
    assert done.returncode == 0


def test_loading_every_method_does_not_import_numba():
    code = """
import sys
from openms_peakplugins.methods import registry
for entry in (registry.PICKERS | registry.FILTERS).values():
    entry.load()
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

"""NUMBA_DISABLE_JIT=1, with which people debug and measure coverage."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from openms_peakplugins.methods import registry
from tests.support import known_spectrum

METHODS = registry.PICKERS | registry.FILTERS


def results(names):
    known = known_spectrum([1005.0, 1010.0], [500.0, 900.0], points=800, level=20)
    found = {}
    for name in names:
        method = METHODS[name].load()
        short = {"iterations": 500, "min_iterations_per_peak": 0} if name == "PeakPickerLARK" else {}
        found[name] = method.run(known.mz, known.intensity, method.settings().updated(short)).mz.tolist()
    return found


def test_a_method_gives_in_python_what_it_gives_compiled():
    names = list(METHODS)
    code = f"import json; from {__name__} import results; print(json.dumps(results({names})))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {name: pytest.approx(mz, abs=1e-3) for name, mz in results(names).items()}

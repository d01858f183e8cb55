"""Each run is a process of its own, on a small package whose kernel takes a constant from two imports away."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import openms_peakplugins

MODULES = {
    "__init__": "",
    "constants": "FACTOR = 2\n",
    "unrelated": "OTHER = 1\n",
    "inner": """
from openms_peakplugins.numerics.arrays import subkernel
from .constants import (  # (a comment)
    FACTOR,
)

@subkernel
def scaled(value):
    return FACTOR * value
""",
    "outer": """
from openms_peakplugins.numerics.arrays import kernel
from . import inner

@kernel
def entry(value):
    return inner.scaled(value)
""",
}
RUN = """
from openms_peakplugins_toy.outer import entry
{before}
print(entry(10))
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "openms_peakplugins_toy"
    folder.mkdir()
    for name, text in MODULES.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(package, before="", **variables):
    """The kernel's result, and what the user was told."""
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(Path(openms_peakplugins.__file__).parents[1]), **variables}
    command = [sys.executable, "-B", "-c", RUN.format(before=before)]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True)
    return int(done.stdout), done.stderr


def test_a_kernel_is_compiled_again_exactly_when_a_source_that_it_imports_changes(package):
    result, said = run(package)
    assert (result, "only on the first run" in said) == (20, True)
    (package / "unrelated.py").write_text("OTHER = 2\n")
    upgrade_while_running = f"open({str(package / 'constants.py')!r}, 'w').write('FACTOR = 3')"
    assert run(package, before=upgrade_while_running) == (20, "")
    assert run(package)[0] == 30
    assert [path.suffix for path in (package / "__pycache__").iterdir()] == [".nbc"]


def test_a_damaged_cache_is_replaced(package):
    run(package)
    for cached in (package / "__pycache__").iterdir():
        content = cached.read_bytes()
        cached.write_bytes(content[:512] + bytes(2048) + content[2560:])  # still a valid pickle
    result, said = run(package)
    assert (result, "Compiling" in said) == (20, True)
    assert run(package) == (20, "")


def test_code_that_another_numba_compiled_is_not_loaded(package):
    run(package, before="import numba; numba.__version__ += '.other'")
    assert "Compiling" in run(package)[1]


def test_the_users_process_is_left_as_it_was(package):
    check = """
import gc, signal, numba
from numba.experimental import jitclass
state = lambda: (gc.get_threshold(), signal.getsignal(signal.SIGINT))
before = state()
entry(1)
assert state() == before
jitclass([("n", numba.int64)])(type("Own", (), {"__init__": lambda self: None}))()
"""
    run(package)
    assert run(package, before=check) == (20, "")


def test_kernels_run_as_python_when_numba_is_told_not_to_compile(package):
    assert run(package, NUMBA_DISABLE_JIT="1") == (20, "")


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache folder by XDG_CACHE_HOME")
def test_without_a_home_the_cache_is_in_a_private_temporary_folder_or_the_remedy_is_named(package, tmp_path):
    (package / "__pycache__").touch()  # a file in the folder's place stops even root
    homeless = {"XDG_CACHE_HOME": str(package / "__pycache__"), "TMPDIR": str(tmp_path)}
    run(package, **homeless)
    assert run(package, **homeless) == (20, "")
    (tmp_path / f"openms-peakplugins-{os.getuid()}").chmod(0o777)
    result, said = run(package, **homeless)
    assert result == 20
    assert "on every run" in said
    assert "NUMBA_CACHE_DIR" in said

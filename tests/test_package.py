import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import openms_peakplugins
from openms_peakplugins.methods import registry
from openms_peakplugins.topp import catalog, scripts

ROOT = Path(__file__).parents[1]


def test_importing_loads_no_heavy_library():
    code = "import sys, openms_peakplugins; print(sorted({'numba', 'pyopenms', 'numpy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_type_checkers_see_exactly_the_public_names():
    tree = ast.parse(Path(openms_peakplugins.__file__).read_text(encoding="utf-8"))
    classes = {node.name: node.bases[0].id for node in ast.walk(tree) if isinstance(node, ast.ClassDef)}
    imported = {alias.asname for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for alias in node.names}
    assert classes == dict.fromkeys(registry.PICKERS, "PeakPicker") | dict.fromkeys(registry.FILTERS, "SpectrumFilter")
    assert set(classes) | imported - {None, "__version__"} == set(openms_peakplugins.__all__)


@pytest.mark.parametrize("name", openms_peakplugins.__all__)
def test_each_public_name_is_one_object_of_that_name(name):
    assert getattr(openms_peakplugins, name) is getattr(openms_peakplugins, name)
    assert getattr(openms_peakplugins, name).__name__ == name


def test_unknown_name_is_an_attribute_error():
    assert not hasattr(openms_peakplugins, "PeakPickerHiRes")


def test_scripts_are_the_tools():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]
    assert declared == {name: f"{scripts.__name__}:{name}" for name in ("peakplugins", *catalog.tool_summaries())}

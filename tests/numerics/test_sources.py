from pathlib import Path

import grimp

import openms_peakplugins
from openms_peakplugins.numerics.compiler.sources import sources_of

ROOT = Path(openms_peakplugins.__file__).parents[1]


def file_of(module):
    path = ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if (path / "__init__.py").exists() else path.with_suffix(".py")


def test_the_sources_of_every_module_are_those_that_import_linter_finds():
    graph = grimp.build_graph("openms_peakplugins", cache_dir=None)
    assert len(graph.modules) > 100
    for module in graph.modules:
        expected = {file_of(each) for each in (module, *graph.find_upstream_modules(module))}
        assert {file for file in sources_of(file_of(module)) if file.exists()} == expected, module

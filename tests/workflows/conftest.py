import os
import shutil
import sysconfig
from pathlib import Path

import pytest

from tests.workflows.support import python


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """A folder with `spectra/`, `run.mzML` and their truth tables."""
    folder = tmp_path_factory.mktemp("simulated")
    python("workflows/simulate.py", "maldi", folder / "spectra")
    python("workflows/simulate.py", "lcms", folder / "run.mzML")
    return folder


@pytest.fixture
def tools_on_path(monkeypatch):
    """As in an activated environment."""
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)


@pytest.fixture
def openms(tmp_path):
    """A copy of the system's OpenMS, so that no test registers anything with the real one."""
    engine = shutil.which("ExecutePipeline")
    data = engine and Path(engine).resolve().parents[1] / "share" / "openms"
    if not data or not data.is_dir():
        pytest.skip("needs OpenMS's ExecutePipeline (Debian: topp)")
    copy = tmp_path / "Open MS"
    (copy / "bin").mkdir(parents=True)
    shutil.copytree(data / "TOOLS", copy / "share/OpenMS/TOOLS")
    for path in data.iterdir():
        if path.name != "TOOLS":
            (copy / "share/OpenMS" / path.name).symlink_to(path)
    for name in ("ExecutePipeline", "FileFilter", "FeatureLinkerUnlabeledQT", "FeatureFinderMetabo", "TextExporter"):
        shutil.copy(shutil.which(name), copy / "bin")
    return copy

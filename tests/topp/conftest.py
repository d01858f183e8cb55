import pytest

from tests import toys


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with `run.mzML` in it."""
    monkeypatch.chdir(tmp_path)
    toys.stored(tmp_path / "run.mzML", toys.mixed_run())
    return tmp_path

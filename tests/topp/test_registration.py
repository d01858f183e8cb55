"""On made-up installations; tests/workflows runs pipelines on a copy of a real one."""

import subprocess

import pytest
from lxml import etree

from openms_peakplugins.topp import registration
from openms_peakplugins.topp.catalog import tool_summaries
from openms_peakplugins.topp.launcher import launch


@pytest.fixture
def openms(tmp_path):
    (tmp_path / "share/OpenMS/TOOLS").mkdir(parents=True)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/ExecutePipeline").write_bytes(b"engine")
    return tmp_path


def command(name, path):
    return launch([name, "-openms", str(path)])


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def launcher(openms, name):
    [path] = [path for path in (openms / "bin").iterdir() if path.stem == name]
    return path


@pytest.mark.parametrize("named", [".", "bin", "bin/ExecutePipeline"])
def test_unregistering_leaves_the_installation_as_it_was(openms, named):
    before = contents(openms)
    assert command("register", openms / named) == 0
    registered = contents(openms)
    listed = etree.parse(str(openms / "share/OpenMS/TOOLS/INTERNAL/openms-peakplugins.ttd")).xpath("//name/text()")
    assert listed == list(tool_summaries())
    assert (command("register", openms), contents(openms)) == (0, registered)
    assert (command("unregister", openms), contents(openms)) == (0, before)
    assert command("unregister", openms) == 0


def test_a_registered_tool_runs_and_a_recent_openms_gets_a_table(openms):
    (openms / "share/OpenMS/TOOLS/OpenMS.tsv").touch()
    assert command("register", openms) == 0
    assert subprocess.check_output([launcher(openms, "PeakPickerLMS"), "--version"]).startswith(b"PeakPickerLMS")
    lines = (openms / "share/OpenMS/TOOLS/openms-peakplugins.tsv").read_text(encoding="utf-8").splitlines()
    assert [line.split("\t") for line in lines] == [[name, "Peak picking plugins"] for name in tool_summaries()]


def test_a_file_that_is_not_ours_is_neither_removed_nor_replaced(openms, capsys):
    command("register", openms)
    changed = launcher(openms, "SmoothingFilter")
    changed.write_bytes(b"mine")
    assert command("unregister", openms) == 0
    assert "so it stays" in capsys.readouterr().err
    before = contents(openms)
    assert before[changed] == b"mine"
    assert (command("register", openms), contents(openms)) == (5, before)
    assert changed.name in capsys.readouterr().err


def test_tools_that_are_installed_in_the_same_folder_stay(openms, monkeypatch):
    (own := openms / "bin/PeakPickerAuto").write_bytes(b"from pip")
    monkeypatch.setattr(registration, "_launchers", lambda: [own])
    assert (command("register", openms), command("unregister", openms)) == (0, 0)
    assert own.read_bytes() == b"from pip"


def test_faults_are_named(openms, capsys):
    assert command("register", openms / "share") == 1
    assert "is no OpenMS installation" in capsys.readouterr().err
    assert launch(["register", "-no_progress"]) == 7
    (openms / "bin/.openms-peakplugins.json").write_bytes(b"[")
    assert command("unregister", openms) == 3

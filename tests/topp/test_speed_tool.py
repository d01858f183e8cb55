"""That the benchmark runs and that its figures agree with each other; how large they are is no matter for a test."""

import shutil
import subprocess
import sys

import pytest

from openms_peakplugins.topp.catalog import load_tool
from tests import toys

SMALL = ["-pickers", "PeakPickerLMS", "-seconds", "0.05", "-pixels", "7", "-gigabytes", "0.002", "-threads", "2"]


@pytest.fixture
def measure(tmp_path, capsys):
    def rows(*flags):
        (tmp_path / "scratch").mkdir()
        assert load_tool("speed")([*SMALL, "-folder", str(tmp_path / "scratch"), *flags]) == 0
        assert not list((tmp_path / "scratch").iterdir())
        lines = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
        return {line[0]: line[1:] for line in lines}

    return rows


def test_pickers_are_timed_as_ratios_to_their_peers(measure, tmp_path):
    rows = measure("-parts", "pickers", "-in", str(toys.stored(tmp_path / "a.mzML", toys.mixed_run())))
    ours, hires = (
        [float(cell.replace(",", "")) for cell in rows[name]] for name in ("PeakPickerLMS", "PeakPickerHiRes")
    )
    assert (hires[1], hires[-1]) == (1, 3)
    assert ours[1] == pytest.approx(ours[0] / hires[0], rel=0.16)
    probe = ["Rscript", "-e", "library(MALDIquant)"]
    has_maldiquant = bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0
    assert ("MALDIquant" in rows) == has_maldiquant


def test_only_markdown_is_printed(tmp_path):
    path = toys.stored(tmp_path / "a.mzML", toys.mixed_run())
    command = [sys.executable, "-m", "openms_peakplugins", "speed", *SMALL, "-parts", "pickers", "-in", str(path)]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-1] == "|"


def test_scaling_sees_the_memory_of_ten_times_the_points(measure):
    assert float(measure("-parts", "scaling")["PeakPickerLMS"][1].split(" / ")[1]) == pytest.approx(10, rel=0.3)


def test_threads_are_checked_for_the_same_peaks(measure):
    assert measure("-parts", "threads")["PeakPickerLMS"][-1] == "yes"


def test_large_runs_report_their_memory(measure):
    rows = measure("-parts", "image", "memory")
    assert all(50 < float(rows[f"{run}, 2 threads"][-1]) < 2000 for run in ("to imzML", "to mzML", "mean spectrum"))


def test_a_thresholded_run_is_timed_from_file_to_file(measure, monkeypatch):
    monkeypatch.setattr("openms_peakplugins.evaluation.speed.lcms._REPEATS", 1)
    rows = measure("-parts", "lcms", "-scans", "5")
    assert 50 < float(rows["PeakPickerLMS"][-1]) < 2000
    assert ("PeakPickerHiRes" in rows) == bool(shutil.which("PeakPickerHiRes"))

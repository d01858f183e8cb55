"""Each example runs as a user runs it, and what it prints is checked against what it simulated."""

import re

import numpy as np
import pytest

from openms_peakplugins.evaluation import simulate_plate
from tests import toys
from tests.report.support import data_of
from tests.workflows.support import ROOT, python, rows_of

NUMBER = r"(\d+\.?\d*)"


@pytest.fixture
def example(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")

    def printed(name, *arguments):
        text = python(f"examples/{name}.py", *arguments, cwd=tmp_path)
        assert "Warning" not in text
        return text

    return printed


def numbers(pattern, text):
    """What stands in the places of # in the pattern."""
    return np.array(re.findall(pattern.replace("#", NUMBER), text), dtype=float)


def test_the_index_names_every_example():
    linked = re.findall(r"\]\((\w+\.py)\)", (ROOT / "examples/README.md").read_text(encoding="utf-8"))
    assert sorted(linked) == sorted(path.name for path in (ROOT / "examples").glob("*.py"))


def test_swap_hires(example, tmp_path):
    (_, _, hires_false), (count, found, false) = numbers(
        "# peaks; #% of the true ones, #% false", example("swap_hires")
    )
    assert found > 90
    assert false < 10 < hires_false
    assert toys.loaded(tmp_path / "PeakPickerAuto.mzML")[0].size() == count


def test_maldi_profiling_finds_the_markers_alone(example, tmp_path):
    plate = simulate_plate(samples=20, replicates=2, peaks=40)
    assert numbers("m/z # differs", example("maldi_profiling")) == pytest.approx(plate.mz[plate.is_marker], rel=5e-4)
    assert (tmp_path / "study.html").exists()


def test_second_plate_names_every_species(example):
    assert numbers("# of # spots", example("second_plate")).tolist() == [[12, 12]]


def test_top_down_finds_the_eight_masses_in_a_file_of_a_twentieth(example):
    printed = example("top_down")
    assert numbers("compressed to #%", printed)[0] < 5
    masses = numbers("# Da", printed)
    drawn = np.exp(np.random.default_rng(1).uniform(np.log(1000), np.log(4000), 8))
    errors = np.abs(masses[:, None] - drawn)
    assert errors.min(axis=0).max() < 0.02
    assert errors.min(axis=1).max() < 1.02  # a faint charge state may lack its first isotope


def test_imaging_finds_the_spot(example, tmp_path):
    inside = sum(x * x + y * y < 16 for x in range(-4, 5) for y in range(-4, 5))
    assert numbers("is in # pixels", example("imaging")) == pytest.approx([inside], abs=1)
    ions = data_of((tmp_path / "section.html").read_bytes())[0]["images"]["ions"]
    assert [ion["mz"] for ion in ions[1:3]] == pytest.approx([782.567, 760.585], abs=0.002)


def test_raman_finds_the_bands_of_polystyrene(example):
    bands = [620.9, 795.8, 1001.4, 1031.8, 1155.3, 1450.5, 1583.1, 1602.3]
    shift, height = numbers("# 1/cm: height #,", example("raman")).T
    # The noise has a standard deviation of 5, and MSPD reports a peak of it in about one such spectrum of three.
    assert shift[height > 30] == pytest.approx(bands, abs=0.6)
    assert len(shift) <= len(bands) + 1


def test_own_picker_is_a_class_and_a_tool(example, tmp_path):
    assert numbers("F1 #%", example("own_picker"))[0] > 75
    toys.stored(tmp_path / "a.mzML", toys.run_of(toys.profile(noise=2)))
    example("own_picker", "-in", "a.mzML", "-out_tsv", "a.tsv", "-algorithm:prominence", 10)
    assert [float(row["mz"]) for row in rows_of(tmp_path / "a.tsv")] == pytest.approx(toys.APEXES, abs=0.01)
